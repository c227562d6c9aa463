//! A checked program: every name is resolved, every expression typed and every conversion explicit.
//!
//! Nodes live in tables and refer to each other by id, so a deep tree drops without recursion.

use std::collections::BTreeMap;
use std::ops::Index;

use cranelift_entity::entity_impl;
use fencepost_ir::{BinaryOp, Comparison, PrimaryMap};

use super::constant::Constant;
use super::feature::Feature;
use super::type_table::Types;
use super::types::Type;
use crate::source::Span;
use crate::token::Symbol;

macro_rules! tables {
    ($($(#[$doc:meta])* $table:ident: $id:ident => $node:ty,)*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub(super) struct $id(u32);
            entity_impl!($id, "#");

            impl Index<$id> for Program {
                type Output = $node;

                fn index(&self, id: $id) -> &$node {
                    &self.$table[id]
                }
            }
        )*

        /// All the files of a program, linked.
        #[derive(Debug, Default)]
        pub(super) struct Program {
            $(pub(super) $table: PrimaryMap<$id, $node>,)*
            pub(super) types: Types,
            /// Whether a pointer to a member is ever made. If not, pointers into one object have
            /// one base.
            pub(super) points_to_members: bool,
        }
    };
}

tables! {
    /// An expression. Ids ascend in the order of the source.
    exprs: ExprId => Expr,
    /// A statement.
    stmts: StmtId => Stmt,
    /// A parameter or an automatic variable.
    locals: LocalId => Local,
    /// An object of static storage.
    objects: ObjectId => Object,
    /// A function.
    routines: RoutineId => Routine,
}

/// A label or a `case`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LabelId(pub(super) u32);

#[derive(Debug)]
pub(super) struct Expr {
    pub(super) kind: ExprKind,
    pub(super) ty: Type,
    pub(super) span: Span,
    /// Its value, if it is an arithmetic constant expression.
    pub(super) constant: Option<Constant>,
}

#[derive(Debug)]
pub(super) enum ExprKind {
    /// What an error left behind.
    Invalid,
    Unsupported(Feature),
    /// A number with no operation to check: a literal, an enumerator or a size.
    Literal(Constant),
    Null,
    Local(LocalId),
    Object(ObjectId),
    Routine(RoutineId),
    /// An element of an array or through a pointer: `a[i]`, or `*a` without an index.
    Element(ExprId, Option<ExprId>),
    /// The member at this byte offset of a record.
    Member(ExprId, u64),
    /// A compound literal in a function.
    Compound(Initializer),
    /// `&x`, or an array that decays.
    AddressOf(ExprId),
    Convert(ExprId),
    Negate(ExprId),
    Complement(ExprId),
    Not(ExprId),
    /// Arithmetic on two numbers of its own type, but for the amount of a shift.
    Binary(BinaryOp, ExprId, ExprId),
    /// A pointer plus or minus an integer. A sum has them in either order.
    Advance(BinaryOp, ExprId, ExprId),
    /// One pointer less another.
    Difference(ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Logical(Connective, ExprId, ExprId),
    Conditional(ExprId, ExprId, ExprId),
    Comma(ExprId, ExprId),
    Assign(ExprId, ExprId),
    Update(Update),
    Call(RoutineId, Vec<ExprId>),
    /// `({ … })`, with the expression that gives its value.
    Block(Vec<StmtId>, Option<ExprId>),
    /// Checks the length of a variable-length array, and keeps it in a hidden variable.
    SetExtent(LocalId, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
}

/// A compound assignment, an increment or a decrement.
#[derive(Clone, Copy, Debug)]
pub(super) struct Update {
    pub(super) target: ExprId,
    pub(super) op: BinaryOp,
    pub(super) operand: ExprId,
    /// The type in which the operation is done.
    pub(super) through: Type,
    pub(super) form: UpdateForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum UpdateForm {
    Assignment,
    Prefix,
    Postfix,
}

/// Values to store at byte offsets of an object, in order. The rest of it is zero.
pub(super) type Initializer = Vec<(u64, ExprId)>;

#[derive(Debug)]
pub(super) struct Stmt {
    pub(super) kind: StmtKind,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum StmtKind {
    Expr(ExprId),
    Declare(LocalId, Option<Initializer>),
    /// Statements that share a scope. An empty statement has none.
    Block(Vec<StmtId>),
    /// The conditions and bodies of a chain of `else if`, and the last `else`.
    If(Vec<(ExprId, StmtId)>, Option<StmtId>),
    Loop(Loop),
    Switch(ExprId, Cases, StmtId),
    Label(LabelId),
    Goto(LabelId),
    Break,
    Continue,
    Return(Option<ExprId>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Loop {
    pub(super) condition: Option<ExprId>,
    pub(super) step: Option<ExprId>,
    pub(super) body: StmtId,
    /// False for `do`.
    pub(super) tests_first: bool,
    /// Whether the first clause of a `for` runs just before it.
    pub(super) follows_start: bool,
}

#[derive(Debug, Default)]
pub(super) struct Cases {
    pub(super) values: BTreeMap<i128, LabelId>,
    pub(super) default: Option<LabelId>,
}

#[derive(Debug)]
pub(super) struct Local {
    /// Empty for a hidden variable or an unnamed parameter.
    pub(super) name: Symbol,
    pub(super) ty: Type,
    pub(super) span: Span,
    /// How often its address is taken.
    pub(super) addressed: u32,
    /// How many of those addresses are arguments of `scanf`, which keeps none.
    pub(super) scanned: u32,
    /// Whether a label in its block lets control pass its declaration, or come back to it.
    pub(super) is_beside_label: bool,
}

#[derive(Debug)]
pub(super) struct Object {
    pub(super) name: Symbol,
    pub(super) ty: Type,
    pub(super) span: Span,
    pub(super) is_external: bool,
    pub(super) contents: Contents,
}

/// What an object of static storage starts with.
#[derive(Debug)]
pub(super) enum Contents {
    /// It is only declared.
    Undefined,
    /// Zero, unless a later definition says otherwise.
    Tentative,
    Values(Initializer),
    /// The bytes of a string literal, without the final zero.
    Text(Vec<u8>),
}

#[derive(Debug)]
pub(super) struct Routine {
    pub(super) name: Symbol,
    /// The type of its definition, or else of its first declaration.
    pub(super) ty: Type,
    pub(super) span: Span,
    pub(super) is_external: bool,
    pub(super) definition: Option<Definition>,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub(super) params: Vec<Param>,
    pub(super) result: Type,
    /// The conditions of `//@ requires`.
    pub(super) requires: Vec<ExprId>,
    pub(super) body: Vec<StmtId>,
    /// The objects of static storage that it names.
    pub(super) objects: Vec<ObjectId>,
    /// Its closing brace.
    pub(super) end: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Param {
    pub(super) local: LocalId,
    /// The [`ExprKind::SetExtent`]s of its type.
    pub(super) extents: Vec<ExprId>,
    /// The `n` of a parameter that is written `a[n]`.
    pub(super) length: Option<ExprId>,
}

impl Program {
    /// The string literal that `expr` is or points to.
    pub(super) fn text(&self, mut expr: ExprId) -> Option<&[u8]> {
        loop {
            match self[expr].kind {
                ExprKind::Convert(inner) | ExprKind::AddressOf(inner) => expr = inner,
                ExprKind::Object(object) => {
                    let Contents::Text(bytes) = &self[object].contents else { return None };
                    return Some(bytes);
                }
                _ => return None,
            }
        }
    }

    /// That [literal](Program::text) as a string, which ends at its first zero.
    pub(super) fn string(&self, expr: ExprId) -> Option<&[u8]> {
        self.text(expr)?.split(|&byte| byte == 0).next()
    }

    /// The variable `x`, if `expr` is `&x`.
    pub(super) fn addressed_local(&self, expr: ExprId) -> Option<LocalId> {
        let ExprKind::AddressOf(inner) = self[expr].kind else { return None };
        if let ExprKind::Local(local) = self[inner].kind { Some(local) } else { None }
    }

    /// Whether `expr` is a null pointer constant, or one converted to a pointer.
    pub(super) fn is_null(&self, expr: ExprId) -> bool {
        matches!(self[expr].kind, ExprKind::Null) || self[expr].constant == Some(Constant::Int(0))
    }
}
