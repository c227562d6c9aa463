//! Checks where control may go within a function: labels, `case`s, `break` and `return`.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Checker, Name, settle};
use crate::c::constant::Constant;
use crate::c::tree::{Cases, ExprId, LabelId, LocalId, ObjectId, StmtKind};
use crate::c::types::Type;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::token::Symbol;

/// What is known of the function being checked.
#[derive(Default)]
pub(super) struct Flow {
    /// Its name and result; `None` outside a function.
    pub(super) function: Option<(Symbol, Type)>,
    /// The objects of static storage that it names.
    pub(super) objects: Vec<ObjectId>,
    /// The variables of the open blocks.
    pub(super) locals: Vec<LocalId>,
    labels: BTreeMap<Symbol, Label>,
    label_count: u32,
    gotos: Vec<Name>,
    /// How many labels, and how many `case`s of open switches, have been placed.
    placed: usize,
    loops: usize,
    switches: Vec<Switch>,
    /// Each stretch that no jump may enter, as the numbers of the `goto`s inside it: the scope
    /// of a variable-length array, or a statement expression.
    barriers: Vec<Range<usize>>,
    open_barriers: Vec<usize>,
}

struct Label {
    id: LabelId,
    /// Where it stands, and the innermost barrier around that.
    place: Option<(Span, Option<usize>)>,
}

struct Switch {
    ty: Type,
    cases: Cases,
    placed: usize,
    barrier: Option<usize>,
}

/// The state at the start of a block.
pub(in crate::c) struct BlockStart {
    locals: usize,
    placed: usize,
    barriers: usize,
}

const BARRED: &str = "the scope of a variable-length array or a statement expression";

impl Flow {
    fn new_label(&mut self) -> LabelId {
        self.label_count += 1;
        LabelId(self.label_count)
    }

    fn label(&mut self, symbol: Symbol) -> &mut Label {
        let id = self.new_label();
        self.labels.entry(symbol).or_insert(Label { id, place: None })
    }
}

impl Checker<'_> {
    pub(in crate::c) fn begin_function(&mut self, name: Symbol, result: Type) {
        self.flow = Flow { function: Some((name, result)), ..Flow::default() };
    }

    pub(in crate::c) fn is_in_function(&self) -> bool {
        self.flow.function.is_some()
    }

    /// Checks the function's jumps, and gives the objects that it names.
    pub(in crate::c) fn end_function(&mut self) -> Vec<ObjectId> {
        let Flow { labels, gotos, barriers, mut objects, .. } = std::mem::take(&mut self.flow);
        for (number, label) in gotos.into_iter().enumerate() {
            match labels.get(&label.symbol).and_then(|label| label.place) {
                None if self.excuse(label.symbol) => {
                    let message = format!("there is no label `{}`", &self.names[label.symbol]);
                    self.errors.error(label.span, message);
                }
                Some((span, Some(barrier))) if !barriers[barrier].contains(&number) => {
                    let error = Diagnostic::new(label.span, format!("this jumps into {BARRED}"));
                    self.errors.push(error.with_label(span, "the label"));
                }
                _ => {}
            }
        }
        objects.sort_unstable();
        objects.dedup();
        objects
    }

    pub(in crate::c) fn begin_block(&self) -> BlockStart {
        let Flow { locals, placed, open_barriers, .. } = &self.flow;
        BlockStart { locals: locals.len(), placed: *placed, barriers: open_barriers.len() }
    }

    pub(in crate::c) fn end_block(&mut self, start: BlockStart) {
        let flow = &mut self.flow;
        for local in flow.locals.drain(start.locals..) {
            self.program.locals[local].is_beside_label = flow.placed > start.placed;
        }
        for barrier in flow.open_barriers.drain(start.barriers..) {
            flow.barriers[barrier].end = flow.gotos.len();
        }
    }

    /// Lets no jump from outside into the rest of the current block.
    pub(in crate::c) fn bar_jumps(&mut self) {
        if !self.is_in_function() {
            return;
        }
        let flow = &mut self.flow;
        flow.open_barriers.push(flow.barriers.len());
        flow.barriers.push(flow.gotos.len()..usize::MAX);
    }

    pub(in crate::c) fn label(&mut self, name: Name) -> StmtKind {
        let place = (name.span, self.flow.open_barriers.last().copied());
        self.flow.placed += 1;
        let label = self.flow.label(name.symbol);
        let id = label.id;
        if let Some((earlier, _)) = label.place.replace(place) {
            self.clash(name, "is already a label", earlier);
        }
        StmtKind::Label(id)
    }

    pub(in crate::c) fn goto(&mut self, label: Name) -> StmtKind {
        self.flow.gotos.push(label);
        StmtKind::Goto(self.flow.label(label.symbol).id)
    }

    pub(in crate::c) fn begin_loop(&mut self) {
        self.flow.loops += 1;
    }

    pub(in crate::c) fn end_loop(&mut self) {
        self.flow.loops -= 1;
    }

    pub(in crate::c) fn break_statement(&mut self, span: Span) -> StmtKind {
        if self.flow.loops == 0 && self.flow.switches.is_empty() {
            self.errors.error(span, "`break` is outside any loop or `switch`");
        }
        StmtKind::Break
    }

    pub(in crate::c) fn continue_statement(&mut self, span: Span) -> StmtKind {
        if self.flow.loops == 0 {
            self.errors.error(span, "`continue` is outside any loop");
        }
        StmtKind::Continue
    }

    /// Opens a `switch`, and gives its promoted value.
    pub(in crate::c) fn begin_switch(&mut self, value: ExprId) -> ExprId {
        let value = self.operand(value, "`switch` needs an integer", Type::is_integer);
        let value = settle(value.and_then(|value| self.promote(value)));
        let (ty, barrier) = (self.type_of(value), self.flow.open_barriers.last().copied());
        self.flow.switches.push(Switch { ty, cases: Cases::default(), placed: 0, barrier });
        value
    }

    pub(in crate::c) fn end_switch(&mut self) -> Cases {
        let Some(switch) = self.flow.switches.pop() else { return Cases::default() };
        // Its labels do not let control pass a declaration that is outside it.
        self.flow.placed -= switch.placed;
        switch.cases
    }

    /// A `case` for the values from the first expression to the second, or else `default`.
    pub(in crate::c) fn case(&mut self, range: Option<[ExprId; 2]>, span: Span) -> StmtKind {
        let id = self.flow.new_label();
        let range = range.map(|ends| ends.map(|end| self.constant_integer(end, "a `case`")));
        let result = match self.flow.switches.last_mut() {
            None => Err("this label is outside any `switch`".into()),
            Some(switch) if switch.barrier != self.flow.open_barriers.last().copied() => {
                Err(format!("the `switch` jumps into {BARRED}"))
            }
            Some(switch) => switch.add(range, id),
        };
        self.flow.placed += 1;
        result.unwrap_or_else(|message| self.errors.error(span, message));
        StmtKind::Label(id)
    }

    pub(in crate::c) fn return_statement(&mut self, value: Option<ExprId>, span: Span) -> StmtKind {
        let result = self.flow.function.map_or(Type::ERROR, |(_, result)| result);
        StmtKind::Return(value.map(|value| match self.type_of(value).kind {
            kind if !result.is_void() || kind == result.kind || kind == Type::ERROR.kind => {
                settle(self.convert_implicitly(value, result))
            }
            _ => self.invalid(span, "a `void` function cannot return a value"),
        }))
    }
}

impl Switch {
    /// The most values of one `case a ... b`, each of which becomes a case.
    const RANGE_VALUES: i128 = 1024;

    fn add(&mut self, range: Option<[Option<i128>; 2]>, label: LabelId) -> Result<(), String> {
        self.placed += 1;
        let Some(range) = range else {
            let earlier = self.cases.default.replace(label);
            return earlier.map_or(Ok(()), |_| Err("this `switch` already has a `default`".into()));
        };
        let converted = |end| Constant::Int(end?).convert(self.ty.ir()?)?.int();
        let [Some(first), Some(last)] = range.map(converted) else { return Ok(()) };
        if last - first >= Self::RANGE_VALUES {
            return Err(format!("a `case` may have at most {} values", Self::RANGE_VALUES));
        }
        match (first..=last).find(|&value| self.cases.values.insert(value, label).is_some()) {
            Some(value) => Err(format!("this `switch` already has a case for {value}")),
            None => Ok(()),
        }
    }
}
