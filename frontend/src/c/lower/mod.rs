//! Lowers a checked program to SSA, with a check before every operation that could go wrong.
//!
//! The module gets only what the entry points reach, and only there is an unsupported feature an
//! error. Other functions are lowered just for their sites, which then read as unreachable.

mod arithmetic;
mod body;
mod call;
mod condition;
mod emit;
mod entry;
mod expression;
mod global;
mod library;
mod local;
mod place;
mod pointer;
mod statement;

use std::collections::VecDeque;

use fencepost_ir::{self as ir, FuncId, Function, GlobalId, Module, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use self::body::Body;
use super::feature::Feature;
use super::tree::{ObjectId, Program, RoutineId};
use super::types::{Arity, Kind, Type};
use crate::diagnostic::Diagnostics;
use crate::source::{Sources, Span};
use crate::token::Interner;

/// Lowers `program`, which has no errors, and reports what it cannot.
pub(super) fn program(
    program: &Program,
    names: &Interner,
    sources: &Sources,
    observe: bool,
    errors: &mut Diagnostics,
) -> Module {
    let context = Context { program, names, sources, observe };
    let mut defined = program.routines.values().filter(|routine| routine.definition.is_some());
    let defines_scanf = defined.any(|routine| names[routine.name].ends_with("scanf"));
    let mut output = Output { defines_scanf, ..Output::default() };
    entry::add_entries(context, &mut output);
    output.lower_pending(context);
    let mut reported = FxHashSet::default();
    for refusal in std::mem::take(&mut output.refusals) {
        // One use of a feature mostly brings others, which would say nothing new.
        if reported.insert(refusal.message.clone()) {
            errors.error(refusal.span, refusal.message);
        }
    }
    output.add_unreached_sites(context)
}

/// Why some part of a valid program cannot be lowered.
#[derive(Debug)]
struct Refusal {
    span: Span,
    message: String,
}

type Lowered<T> = Result<T, Box<Refusal>>;

fn refusal(span: Span, message: impl ToString) -> Box<Refusal> {
    Box::new(Refusal { span, message: message.to_string() })
}

/// What lowering reads.
#[derive(Clone, Copy)]
struct Context<'a> {
    program: &'a Program,
    names: &'a Interner,
    sources: &'a Sources,
    observe: bool,
}

/// The types of a function's parameters and results in the IR.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Shape {
    params: Vec<ir::Type>,
    results: Vec<ir::Type>,
}

impl Shape {
    /// A struct goes by the address of a copy. For a result, the caller passes that first.
    fn new(params: impl IntoIterator<Item = Type>, result: Type) -> Self {
        let (destination, results) = match result.is_record() {
            true => (parts(result), Vec::new()),
            false => (Vec::new(), parts(result)),
        };
        Self {
            params: destination.into_iter().chain(params.into_iter().flat_map(parts)).collect(),
            results,
        }
    }
}

/// The values that carry a `ty`.
fn parts(ty: Type) -> Vec<ir::Type> {
    match ty.kind {
        Kind::Pointer(_) => pointer::Pointer::TYPES.into(),
        Kind::Record(_) => vec![ir::Type::Ptr],
        _ => ty.ir().into_iter().collect(),
    }
}

/// The module so far, and what it still needs.
#[derive(Default)]
struct Output {
    module: Module,
    /// A function that is not defined has one entry for each way in which it is called.
    functions: FxHashMap<(RoutineId, Shape), FuncId>,
    globals: SecondaryMap<ObjectId, Option<GlobalId>>,
    pending_functions: VecDeque<(RoutineId, FuncId)>,
    pending_globals: Vec<(ObjectId, GlobalId)>,
    is_lowered: SecondaryMap<RoutineId, bool>,
    refusals: Vec<Refusal>,
    /// Whether the program has a `scanf` of its own, which may keep the addresses that it is given.
    defines_scanf: bool,
}

impl Output {
    /// The function that a call at `span` refers to.
    fn function(
        &mut self,
        context: Context<'_>,
        id: RoutineId,
        shape: Shape,
        span: Span,
    ) -> FuncId {
        *self.functions.entry((id, shape)).or_insert_with_key(|(_, shape)| {
            let routine = &context.program[id];
            let is_defined = routine.definition.is_some();
            let position = context.sources.position(if is_defined { routine.span } else { span });
            let Shape { params, results } = shape.clone();
            let function =
                Function::new(context.names[routine.name].into(), position, params, results);
            let function = self.module.functions.push(function);
            self.pending_functions.extend(is_defined.then_some((id, function)));
            function
        })
    }

    fn lower_pending(&mut self, context: Context<'_>) {
        while let Some((routine, id)) = self.pending_functions.pop_front() {
            if let Some(function) = self.lower_routine(context, routine) {
                self.module.functions[id] = function;
            }
        }
        while let Some((object, id)) = self.pending_globals.pop() {
            if let Err(refusal) = self.initialize_global(context, object, id) {
                self.refusals.push(*refusal);
            }
        }
    }

    fn lower_routine(&mut self, context: Context<'_>, id: RoutineId) -> Option<Function> {
        let routine = &context.program[id];
        let definition = routine.definition.as_ref()?;
        self.is_lowered[id] = true;
        let types = &context.program.types;
        let is_variadic = types.signature(routine.ty).is_some_and(|it| it.arity == Arity::Variadic);
        let unsupported =
            is_variadic.then_some(Feature::Varargs).or(types.unsupported(definition.result));
        self.refusals.extend(unsupported.map(|feature| *refusal(routine.span, feature)));
        let shape = entry::shape_of(context, definition);
        Some(Body::new(context, self, id, shape).function(definition))
    }

    /// Lowers the remaining functions, keeps only their sites, and gives the module.
    fn add_unreached_sites(mut self, context: Context<'_>) -> Module {
        let functions = std::mem::take(&mut self.module.functions);
        let globals = std::mem::take(&mut self.module.globals);
        for id in context.program.routines.keys() {
            if !self.is_lowered[id] && !library::is_replaced(context, id) {
                self.lower_routine(Context { observe: false, ..context }, id);
            }
        }
        (self.module.functions, self.module.globals) = (functions, globals);
        self.module
    }
}
