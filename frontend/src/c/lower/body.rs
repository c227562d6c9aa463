//! The state of lowering one function, with its start and its end.

use fencepost_ir::{
    Block, Builder, CheckKind, Function, Position, SecondaryMap, Terminator, Value, Variable,
};
use rustc_hash::FxHashMap;

use super::expression::Operand;
use super::place::Place;
use super::{Context, Lowered, Output, Shape};
use crate::c::tree::{Definition, LabelId, LocalId, ObjectId, Program, RoutineId};
use crate::c::type_table::Types;
use crate::c::types::Type;
use crate::source::Span;

/// A function that is being lowered.
pub(super) struct Body<'a> {
    pub(super) context: Context<'a>,
    pub(super) program: &'a Program,
    pub(super) types: &'a Types,
    pub(super) output: &'a mut Output,
    pub(super) builder: Builder,
    pub(super) name: &'a str,
    pub(super) result: Type,
    /// Where a struct result goes.
    pub(super) destination: Option<Value>,
    pub(super) locals: FxHashMap<LocalId, Place>,
    /// The variables in scope, and the globals that the function names, for observing.
    pub(super) visible: Vec<LocalId>,
    pub(super) objects: &'a [ObjectId],
    pub(super) labels: FxHashMap<LabelId, Block>,
    pub(super) break_to: Option<Block>,
    pub(super) continue_to: Option<Block>,
    /// Whether the innermost loop has had a `continue`, and so needs a block for it.
    pub(super) is_continued: bool,
    /// The labels so far, to which a `goto` may come back.
    pub(super) passed_labels: FxHashMap<LabelId, Span>,
    /// The values that are known to be these integers, which spares address arithmetic.
    pub(super) integers: FxHashMap<Value, i128>,
    /// The last read of each variable that has not been written since.
    pub(super) last_reads: SecondaryMap<Variable, Option<Value>>,
    /// The length of the string literal that each of these bases is.
    pub(super) literal_lengths: FxHashMap<Value, usize>,
    /// The newest load. If a variable takes it, the variable's name is the better one.
    pub(super) last_load: Option<Value>,
    /// Whether checks are assumptions, as where a library's arguments are made.
    pub(super) assumes_checks: bool,
}

impl<'a> Body<'a> {
    /// Starts a function that has the name and position of `routine`.
    pub(super) fn new(
        context: Context<'a>,
        output: &'a mut Output,
        routine: RoutineId,
        shape: Shape,
    ) -> Self {
        let program = context.program;
        let (name, position) = (
            &context.names[program[routine].name],
            context.sources.position(program[routine].span),
        );
        Self {
            context,
            program,
            types: &program.types,
            output,
            builder: Builder::new(Function::new(
                name.into(),
                position,
                shape.params,
                shape.results,
            )),
            name,
            result: Type::VOID,
            destination: None,
            locals: FxHashMap::default(),
            visible: Vec::new(),
            objects: &[],
            labels: FxHashMap::default(),
            break_to: None,
            continue_to: None,
            is_continued: false,
            passed_labels: FxHashMap::default(),
            integers: FxHashMap::default(),
            last_reads: SecondaryMap::new(),
            literal_lengths: FxHashMap::default(),
            last_load: None,
            assumes_checks: false,
        }
    }

    pub(super) fn function(mut self, definition: &'a Definition) -> Function {
        (self.result, self.objects) = (definition.result, &definition.objects);
        let mut values = self.builder.params().to_vec().into_iter();
        self.destination = self.result.is_record().then(|| values.next()).flatten();
        for param in &definition.params {
            let argument = self.assemble(self.program[param.local].ty, &mut values);
            self.recovering(|body| body.receive(param.local, argument));
        }
        for &extent in definition.params.iter().flat_map(|param| &param.extents) {
            self.recovering(|body| body.effect(extent));
        }
        for &condition in &definition.requires {
            let site = self.site(CheckKind::Assume, self.program[condition].span);
            self.recovering(|body| body.require(condition, site));
        }
        definition.body.iter().for_each(|&statement| self.statement(statement));
        self.observe(definition.end);
        let results = self.missing_result();
        self.builder.finish(Terminator::Return(results))
    }

    /// The results of a function that gives no value: zero for `main`, and otherwise any.
    pub(super) fn missing_result(&mut self) -> Vec<Value> {
        let operand = match self.result.ir() {
            Some(ty) if self.name == "main" => Operand::Number(self.zero(ty)),
            _ => self.uninitialized(self.result),
        };
        operand.values().to_vec()
    }

    /// Runs one step, and notes its refusal so that the next may be tried.
    pub(super) fn recovering(&mut self, step: impl FnOnce(&mut Self) -> Lowered<()>) {
        if let Err(refusal) = step(self) {
            self.output.refusals.push(*refusal);
        }
    }

    pub(super) fn spell(&self, ty: Type) -> String {
        self.types.spell(ty, self.context.names)
    }

    pub(super) fn position(&self, span: Span) -> Position {
        self.context.sources.position(span)
    }
}
