//! Gives the parser's phrases their meaning: resolves names, checks types and builds the tree.
//!
//! An expression that is wrong, or that cannot be typed, has [`Type::ERROR`]. An operation on it
//! gives that same expression back, so one mistake draws one message.

mod call;
mod convert;
mod declare;
mod derive;
mod flow;
mod initializer;
mod link;
mod operand;
mod operator;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::declare::{Declaration, Storage};
pub(super) use self::derive::TagUse;
pub(super) use self::initializer::{Cursor, Slot, Values};
pub(super) use self::operator::{Infix, Prefix};
use super::constant::{self, Constant, NotStatic};
use super::feature::Feature;
use super::tree::{
    Expr, ExprId, ExprKind, Local, LocalId, ObjectId, Program, RoutineId, Stmt, StmtId, StmtKind,
};
use super::types::Type;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Span;
use crate::token::{Interner, Symbol};

/// A new expression, or the one of [`Type::ERROR`] that stands in for it.
pub(super) type Checked = Result<ExprId, ExprId>;

/// The expression, whether or not it is a stand-in.
pub(super) fn settle(checked: Checked) -> ExprId {
    checked.unwrap_or_else(|stand_in| stand_in)
}

/// A name, where it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name {
    pub(super) symbol: Symbol,
    pub(super) span: Span,
}

/// What an ordinary identifier stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Entity {
    Typedef,
    Enumerator(i128),
    Local(LocalId),
    Static(ObjectId),
    Linked(Linked),
}

/// What may be declared many times.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Linked {
    Object(ObjectId),
    Routine(RoutineId),
}

/// One declaration of a name.
#[derive(Clone, Copy, Debug)]
struct Binding<T> {
    entity: T,
    ty: Type,
    span: Span,
}

/// The names that one block, parameter list or file declares.
#[derive(Debug, Default)]
pub(super) struct Scope {
    ordinary: FxHashMap<Symbol, Binding<Entity>>,
    /// Each with whether it has had a body.
    tags: FxHashMap<Symbol, Binding<bool>>,
}

/// What is known of the translation unit being checked.
#[derive(Default)]
struct Unit {
    number: usize,
    file_scope: Scope,
    /// The scopes inside that one, from the outermost.
    scopes: Vec<Scope>,
    /// The names with linkage, in whichever scope they were declared.
    linked: FxHashMap<Symbol, Binding<Linked>>,
    /// The functions that it declares at file scope, before or after the current point.
    own_functions: FxHashSet<Symbol>,
    /// Names that may be undeclared only because of an error that is already reported.
    excused: FxHashSet<Symbol>,
    /// Where it first calls each function that it had not declared.
    implicit: FxHashMap<Symbol, Span>,
    /// The objects that it defines without an initialiser.
    tentative: Vec<ObjectId>,
    defined: FxHashSet<RoutineId>,
}

/// The state of checking one program.
pub(super) struct Checker<'a> {
    pub(super) program: Program,
    pub(super) names: &'a mut Interner,
    pub(super) errors: &'a mut Diagnostics,
    externals: FxHashMap<Symbol, Linked>,
    /// Each declaration of an external object, to be held against its definition.
    external_declarations: Vec<Binding<ObjectId>>,
    inline_routines: FxHashSet<RoutineId>,
    unit: Unit,
    /// The [`ExprKind::SetExtent`]s of the types being read, until their phrase takes them.
    extents: Vec<ExprId>,
    flow: flow::Flow,
}

impl<'a> Checker<'a> {
    pub(super) fn new(names: &'a mut Interner, errors: &'a mut Diagnostics) -> Self {
        Self {
            program: Program::default(),
            names,
            errors,
            externals: FxHashMap::default(),
            external_declarations: Vec::new(),
            inline_routines: FxHashSet::default(),
            unit: Unit::default(),
            extents: Vec::new(),
            flow: flow::Flow::default(),
        }
    }

    pub(super) fn begin_unit(&mut self, own_functions: FxHashSet<Symbol>) {
        self.unit = Unit { number: self.unit.number + 1, own_functions, ..Unit::default() };
        // gcc has these built in, where the headers of other compilers define them.
        for (spelling, ty) in [
            ("_Float32", Type::FLOAT),
            ("_Float32x", Type::DOUBLE),
            ("_Float64", Type::DOUBLE),
            ("_Float64x", Type::LONG_DOUBLE),
            ("_Float128", Type::LONG_DOUBLE),
        ] {
            let symbol = self.names.intern(spelling);
            self.bind(Name { symbol, span: Span::default() }, Entity::Typedef, ty);
        }
    }

    pub(super) fn push_scope(&mut self, scope: Scope) {
        self.unit.scopes.push(scope);
    }

    pub(super) fn pop_scope(&mut self) -> Scope {
        self.unit.scopes.pop().unwrap_or_default()
    }

    pub(super) fn is_at_file_scope(&self) -> bool {
        self.unit.scopes.is_empty()
    }

    fn scope(&mut self) -> &mut Scope {
        self.unit.scopes.last_mut().unwrap_or(&mut self.unit.file_scope)
    }

    /// The scopes, from the innermost.
    fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.unit.scopes.iter().rev().chain([&self.unit.file_scope])
    }

    fn look_up(&self, symbol: Symbol) -> Option<Binding<Entity>> {
        self.scopes().find_map(|scope| scope.ordinary.get(&symbol)).copied()
    }

    pub(super) fn is_declared(&self, symbol: Symbol) -> bool {
        self.look_up(symbol).is_some()
    }

    /// The type that `symbol` names here, if it is a `typedef`.
    pub(super) fn typedef(&self, symbol: Symbol) -> Option<Type> {
        self.look_up(symbol).filter(|found| found.entity == Entity::Typedef).map(|found| found.ty)
    }

    /// Keeps `symbol` from being reported as undeclared. Returns whether that is news.
    pub(super) fn excuse(&mut self, symbol: Symbol) -> bool {
        self.unit.excused.insert(symbol)
    }

    /// Declares `name` in the current scope, where only the same `typedef` or linked name may be.
    fn bind(&mut self, name: Name, entity: Entity, ty: Type) {
        let binding = Binding { entity, ty, span: name.span };
        let Some(earlier) = self.scope().ordinary.insert(name.symbol, binding) else { return };
        let may_repeat = match entity {
            Entity::Typedef => self.program.types.compatible(earlier.ty, ty),
            _ => matches!(entity, Entity::Linked(_)),
        };
        if !(may_repeat && earlier.entity == entity) {
            self.clash(name, "is already declared in this scope", earlier.span);
        }
    }

    /// Reports that `name` does not agree with an earlier declaration.
    fn clash(&mut self, name: Name, problem: &str, earlier: Span) {
        let message = format!("`{}` {problem}", &self.names[name.symbol]);
        self.errors
            .push(Diagnostic::new(name.span, message).with_label(earlier, "the earlier one"));
    }

    pub(super) fn type_of(&self, expr: ExprId) -> Type {
        self.program[expr].ty
    }

    fn spell(&self, ty: Type) -> String {
        self.program.types.spell(ty, self.names)
    }

    pub(super) fn expr(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        let constant = constant::fold(&self.program, &kind, ty);
        self.program.exprs.push(Expr { kind, ty, span, constant })
    }

    pub(super) fn stmt(&mut self, kind: StmtKind, span: Span) -> StmtId {
        self.program.stmts.push(Stmt { kind, span })
    }

    pub(super) fn integer(&mut self, value: i128, ty: Type, span: Span) -> ExprId {
        self.expr(ExprKind::Literal(Constant::Int(value)), ty, span)
    }

    fn local(&mut self, name: Name, ty: Type) -> LocalId {
        let Name { symbol, span } = name;
        let local =
            Local { name: symbol, ty, span, addressed: 0, scanned: 0, is_beside_label: false };
        self.program.locals.push(local)
    }

    /// Reports an error, and gives the expression that stands in for its subject.
    pub(super) fn invalid(&mut self, span: Span, message: impl Into<String>) -> ExprId {
        self.errors.error(span, message);
        self.expr(ExprKind::Invalid, Type::ERROR, span)
    }

    /// An expression that cannot be typed, and is refused if the program reaches it.
    pub(super) fn unsupported(&mut self, feature: Feature, span: Span) -> ExprId {
        self.expr(ExprKind::Unsupported(feature), Type::ERROR, span)
    }

    /// The value of `expr`, which as `subject` must be an integer constant expression.
    pub(super) fn constant_integer(&mut self, expr: ExprId, subject: &str) -> Option<i128> {
        let value = self.program[expr].constant.and_then(Constant::int);
        if value.is_none() {
            match constant::obstacle(&self.program, expr) {
                NotStatic::Variable => {
                    let message = format!("{subject} must be an integer constant");
                    self.errors.error(self.program[expr].span, message);
                }
                NotStatic::Refused(part, Some(feature)) => {
                    self.errors.error(self.program[part].span, feature.to_string());
                }
                NotStatic::Refused(_, None) => {}
            }
        }
        value
    }
}
