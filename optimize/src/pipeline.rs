//! The order of the passes.

use fencepost_analysis::Analysis;
use fencepost_ir::memory::{Calls, promote};
use fencepost_ir::{FuncId, Function, Module, Op, SecondaryMap};

use crate::alias::Aliases;
use crate::body::{Body, Notes};
use crate::passes::{
    addresses, apply, carry, dead_code, extend, flow, hoist, if_convert, inline, merge_checks,
    number, parameters, reuse, rotate, sink, sink_stores, thread, unroll, vectorize, version,
    widen,
};
use crate::{Checks, Report};

/// Each round of simplification can enable another, but little is left after this many.
const MAX_ROUNDS: usize = 4;

/// Past this many instructions a function outgrows the processor's cache, and a pass costs twice as
/// much for each. It is simplified one round at a time, and its loops are not tuned.
const LARGE: usize = 20_000;

/// A module between passes.
pub(crate) struct Pipeline {
    module: Module,
    notes: SecondaryMap<FuncId, Notes>,
    /// The functions that have changed since they were last simplified.
    is_changed: SecondaryMap<FuncId, bool>,
    skips_large: bool,
    checks: Checks,
    report: Report,
}

impl Pipeline {
    pub(crate) fn new(module: Module, checks: Checks) -> Self {
        let (notes, is_changed) = (SecondaryMap::new(), SecondaryMap::with_default(true));
        Self { module, notes, is_changed, skips_large: false, checks, report: Report::default() }
    }

    pub(crate) fn apply(&mut self, analysis: &Analysis) {
        let checks = self.checks;
        if checks != Checks::All {
            self.pass("apply", |body, module| apply::run(body, module, analysis, checks));
        }
        self.simplify();
    }

    pub(crate) fn mid_end(&mut self) {
        self.whole("inline", inline::run);
        self.whole("promote", |module, _| promote(module, Calls::Reload).into());
        self.whole("parameters", |module, _| parameters::run(module));
        self.with_aliases("reuse", reuse::run);
        self.local("thread", thread::run);

        // Widening needs the promises of exactness, which moving an operation gives up. Before
        // rotation, it would leave a narrow copy of each counter to go round the loop as well.
        self.local("rotate", rotate::run);
        self.local("widen", widen::run);
        self.local("unroll-whole", unroll::whole);
        self.with_aliases("reuse", reuse::run);
        if self.checks != Checks::All {
            self.hoist_checks();
            self.local("merge-checks", merge_checks::run);
        }
        self.local("if-convert", if_convert::run);
        self.with_aliases("hoist", hoist::run);
        self.tune_loops();

        // Simplifying would undo these.
        self.pass("extend", |body, _| extend::run(body));
        self.pass("sink", |body, _| sink::run(body));
    }

    fn tune_loops(&mut self) {
        self.skips_large = true;
        self.with_aliases("carry", carry::run);
        self.with_aliases("sink-stores", sink_stores::run);
        self.local("addresses", addresses::run);
        self.with_aliases("hoist", hoist::run);
        self.with_aliases("vectorize", vectorize::run);
        let mut room = unroll::ROOM;
        self.local("unroll", |body| unroll::run(body, &mut room));
        self.skips_large = false;
    }

    /// Versions loops. A load that was behind a check can then be hoisted, and may be the
    /// invariant that another check was waiting for, as in `a[starts[i] + j]`.
    pub(crate) fn hoist_checks(&mut self) {
        let mut hoisted = std::mem::take(&mut self.report.hoisted);
        for _ in 0..2 {
            let has_checks = |f: &Function| f.insts().any(|inst| matches!(inst.op, Op::Check(..)));
            if !self.module.functions.values().any(has_checks) {
                break;
            }
            self.with_aliases("hoist", hoist::run);
            if self.local("version", |body| version::run(body, &mut hoisted)) == 0 {
                break;
            }
        }
        self.report.hoisted = hoisted;
    }

    pub(crate) fn finish(self) -> (Module, Report) {
        (self.module, self.report)
    }

    /// Runs a pass over the whole module, and simplifies.
    pub(crate) fn whole(
        &mut self,
        name: &'static str,
        pass: impl FnOnce(&mut Module, &mut SecondaryMap<FuncId, Notes>) -> usize,
    ) {
        let count = pass(&mut self.module, &mut self.notes);
        if count > 0 {
            self.is_changed = SecondaryMap::with_default(true);
        }
        self.record(name, count);
        self.simplify();
    }

    /// Runs a pass over each function, and simplifies. Gives the pass's number of changes.
    pub(crate) fn local(
        &mut self,
        name: &'static str,
        mut pass: impl FnMut(&mut Body) -> usize,
    ) -> usize {
        let count = self.pass(name, |body, _| pass(body));
        self.simplify();
        count
    }

    /// Runs a pass that asks about memory over each function, and simplifies.
    pub(crate) fn with_aliases(
        &mut self,
        name: &'static str,
        pass: fn(&mut Body, &Aliases) -> usize,
    ) {
        let points_to = Aliases::analyze(&self.module);
        self.pass(name, |body, module| pass(body, &Aliases::new(module, &points_to)));
        self.simplify();
    }

    /// Runs a pass over each function. The module that it sees lacks that function's body.
    pub(crate) fn pass(
        &mut self,
        name: &'static str,
        mut pass: impl FnMut(&mut Body, &Module) -> usize,
    ) -> usize {
        let mut total = 0;
        for id in self.module.functions.keys() {
            if self.skips_large && self.module.functions[id].size() > LARGE {
                continue;
            }
            let count = self.edit(id, &mut pass);
            self.is_changed[id] |= count > 0;
            total += count;
        }
        self.record(name, total);
        total
    }

    pub(crate) fn simplify(&mut self) {
        let keeps_checks = self.checks == Checks::All;
        let mut total = 0;
        for id in self.module.functions.keys() {
            if std::mem::take(&mut self.is_changed[id]) {
                total += self.edit(id, |body, _| simplify(body, keeps_checks));
            }
        }
        self.record("simplify", total);
    }

    fn edit(&mut self, id: FuncId, pass: impl FnOnce(&mut Body, &Module) -> usize) -> usize {
        let slot = &mut self.module.functions[id];
        if !slot.is_defined() {
            return 0;
        }
        let stand_in = Function::new(String::new(), slot.position, Vec::new(), Vec::new());
        let mut function = std::mem::replace(slot, stand_in);
        let sizes = |function: &Function| (function.blocks.len(), function.values.len());
        let before = sizes(&function);
        let mut body = Body::new(id, &mut function, &mut self.notes[id]);
        let count = pass(&mut body, &self.module);
        if count > 0 || sizes(body.function) != before {
            body.finish();
        }
        self.module.functions[id] = function;
        count
    }

    fn record(&mut self, name: &'static str, count: usize) {
        if count > 0 {
            *self.report.fired.entry(name).or_default() += count;
        }
        if cfg!(debug_assertions)
            && let Err(error) = fencepost_ir::verify(&self.module)
        {
            panic!("the pass `{name}` broke the module: {error}");
        }
    }
}

/// Cleans up after another pass.
fn simplify(body: &mut Body, keeps_checks: bool) -> usize {
    let rounds = if body.function.size() > LARGE { 1 } else { MAX_ROUNDS };
    let mut total = flow::run(body);
    for _ in 0..rounds {
        if total > 0 {
            body.settle();
        }
        let values = body.function.values.len();
        total += number::run(body, keeps_checks);
        body.define_constants();
        total += dead_code::run(body.function);
        let reshaped = flow::run(body);
        total += reshaped;
        // What folding has added is not numbered yet.
        if reshaped == 0 && body.function.values.len() == values {
            break;
        }
    }
    total
}
