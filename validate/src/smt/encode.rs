//! The conditions for one function.
//!
//! Without the edges that go round its loops, a function has no cycle, so each point has a
//! formula that says how execution gets there (Flanagan and Saxe, *Avoiding Exponential
//! Explosion*, 2001). The parameters of a loop's head are anything that its facts allow.

use fencepost_analysis::{Analysis, Basis, Claim, Fact, Status};
use fencepost_ir::{
    Block, Cfg, Dominators, Edge, Function, Loops, Op, Point, SecondaryMap, Terminator, Value,
};
use rustc_hash::FxHashMap;

use super::Topic;
use super::operations::Values;
use super::term::{Theory, all, any, not};
use crate::describe;

/// A function in one theory. Its goals are in the same order in each.
#[derive(Debug)]
pub(super) struct Encoding {
    /// Commands that define the names that the goals use.
    pub(super) definitions: String,
    pub(super) goals: Vec<Goal>,
    /// Whether a model is a counterexample, since no operation on integers was approximated.
    pub(super) is_exact: bool,
}

/// One condition.
#[derive(Debug)]
pub(super) struct Goal {
    pub(super) topic: Topic,
    /// Holds if execution gets to the point, and the claim is false there.
    violation: String,
    /// The values that the claim is about, with their terms.
    pub(super) subjects: Vec<(Value, String)>,
    /// Whether the claim itself could be encoded.
    pub(super) is_exact: bool,
}

impl Goal {
    /// Commands that open a scope, and look for a counterexample by `check`.
    pub(super) fn query(&self, check: &str) -> String {
        format!("(push 1)\n(assert {})\n{check}\n", self.violation)
    }
}

pub(super) fn function(
    function: &Function,
    facts: &[Fact],
    analysis: &Analysis,
    theory: Theory,
) -> Encoding {
    let cfg = Cfg::new(function);
    let (loops, dominators) = (Loops::new(function, &cfg), Dominators::new(&cfg));
    let mut facts_at: FxHashMap<Point, Vec<usize>> = FxHashMap::default();
    for (number, fact) in facts.iter().enumerate() {
        let is_of_edge = matches!(fact.claim, Claim::NeverTaken(_));
        let after = if is_of_edge { function.blocks[fact.block].insts.len() } else { fact.after };
        facts_at.entry(Point { block: fact.block, after }).or_default().push(number);
    }
    let mut encoder = Encoder {
        function,
        analysis,
        facts,
        facts_at: &facts_at,
        loops: &loops,
        values: Values::new(function, theory),
        at_end: SecondaryMap::new(),
        goals: Vec::new(),
    };
    for &block in loops.order() {
        encoder.enter(block, &cfg, &dominators);
        encoder.body(block);
    }
    for (_, cycle) in loops.iter() {
        cfg.incoming(cycle.head).iter().for_each(|&edge| encoder.induction(edge));
    }
    let Values { definitions, is_exact, .. } = encoder.values;
    Encoding { definitions, goals: encoder.goals, is_exact }
}

struct Encoder<'a> {
    function: &'a Function,
    analysis: &'a Analysis,
    facts: &'a [Fact],
    facts_at: &'a FxHashMap<Point, Vec<usize>>,
    loops: &'a Loops,
    values: Values<'a>,
    /// For each block so far, the formula for getting to its terminator.
    at_end: SecondaryMap<Block, String>,
    goals: Vec<Goal>,
}

impl<'a> Encoder<'a> {
    /// Notes how execution gets to the start of `block`.
    fn enter(&mut self, block: Block, cfg: &Cfg, dominators: &Dominators) {
        let params = &self.function.blocks[block].params;
        params.iter().for_each(|&param| self.values.declare(param));
        let arrival = match self.loops.headed_by(block).map(|id| &self.loops[id]) {
            None if block == Function::ENTRY => return,
            None => any(cfg.incoming(block).iter().map(|&edge| self.arrival(edge, params))),
            // Nothing before a loop is defined again while execution stays inside it.
            Some(cycle) if cycle.is_natural => {
                any(cycle.entries.iter().map(|&edge| self.taken(edge)))
            }
            Some(_) => all(dominators.parent(block).map(|above| self.at_end[above].clone())),
        };
        self.values.known.push(arrival);
    }

    fn body(&mut self, block: Block) {
        let insts = &self.function.blocks[block].insts;
        for after in 0..=insts.len() {
            let point = Point { block, after };
            self.numbers_at(point).for_each(|number| self.fact(number, point));
            let Some(inst) = insts.get(after) else { break };
            let Op::Check(site, check) = inst.op else {
                self.values.define(inst);
                continue;
            };
            let condition = self.values.condition(check);
            let (topic, operands) = (Topic::Removal(site), inst.op.operands());
            match self.analysis.status(site) {
                Status::Proved => self.prove(topic, condition, &operands),
                Status::Unreachable => self.prove(topic, Some("false".into()), &[]),
                _ => self.values.known.extend(condition),
            }
        }
        self.at_end[block] = self.reached();
        self.values.known.clear();
    }

    fn fact(&mut self, number: usize, point: Point) {
        let fact = &self.facts[number];
        let formula = match fact.claim {
            Claim::AnyOf(ref cases) => Some(self.values.any_of(cases, |value| value)),
            Claim::Exact(value) => Some(self.values.is_unwrapped(value)),
            Claim::NeverTaken(index) => {
                Some(not(&self.condition(Edge { from: point.block, index })))
            }
            _ => None,
        };
        let is_at_head = point.after == 0 && self.loops.headed_by(point.block).is_some();
        let is_invariant = is_at_head && matches!(fact.claim, Claim::AnyOf(_));
        if fact.basis == Basis::Inductive && !is_invariant {
            self.prove(Topic::Fact(number), formula, &describe::subjects(&fact.claim));
        } else {
            self.values.known.extend(formula);
        }
    }

    /// The goals that the facts at a loop's head hold on an `edge` into it.
    fn induction(&mut self, edge: Edge) {
        let target = edge.target(self.function);
        let params = self.function.blocks[target.block].params.iter().copied();
        let arguments: FxHashMap<Value, Value> = params.zip(target.args.iter().copied()).collect();
        let goes_back = self.loops.place(edge.from) >= self.loops.place(target.block);
        let passed = |value| arguments.get(&value).copied().unwrap_or(value);
        for number in self.numbers_at(Point { block: target.block, after: 0 }) {
            let Fact { claim, basis, .. } = &self.facts[number];
            if let (Claim::AnyOf(cases), Basis::Inductive) = (claim, basis) {
                let topic = if goes_back { Topic::Preserved } else { Topic::Established }(number);
                let violation = all([self.taken(edge), not(&self.values.any_of(cases, passed))]);
                let subjects = describe::subjects(claim).into_iter();
                let subjects = subjects.map(|it| (it, self.values.term(passed(it)).text)).collect();
                self.goals.push(Goal { topic, violation, subjects, is_exact: true });
            }
        }
    }

    /// Makes `claim` a goal here, and assumes it from here on. `None` could not be encoded.
    fn prove(&mut self, topic: Topic, claim: Option<String>, subjects: &[Value]) {
        let violation = all([self.reached()].into_iter().chain(claim.as_deref().map(not)));
        let integers = subjects.iter().filter(|&&it| !self.function.type_of(it).is_float());
        let subjects = integers.map(|&it| (it, self.values.term(it).text)).collect();
        self.goals.push(Goal { topic, violation, subjects, is_exact: claim.is_some() });
        self.values.known.extend(claim);
    }

    /// A name for the formula for getting to the current point.
    fn reached(&mut self) -> String {
        let known = all(std::mem::take(&mut self.values.known));
        let name = self.values.name("Bool", Some(&known));
        self.values.known.push(name.clone());
        name
    }

    fn numbers_at(&self, point: Point) -> impl Iterator<Item = usize> + use<'a> {
        self.facts_at.get(&point).into_iter().flatten().copied()
    }

    /// The formula for taking `edge` and giving its arguments to `params`.
    fn arrival(&self, edge: Edge, params: &[Value]) -> String {
        let pairs = params.iter().zip(&edge.target(self.function).args);
        let numbers = pairs.filter(|&(&param, _)| !self.function.type_of(param).is_float());
        let values = &self.values;
        let equal =
            numbers.map(|(&to, &from)| values.theory.equal(&values.term(to), &values.term(from)));
        all(std::iter::once(self.taken(edge)).chain(equal))
    }

    fn taken(&self, edge: Edge) -> String {
        all([self.at_end[edge.from].clone(), self.condition(edge)])
    }

    /// What makes a terminator choose `edge`.
    fn condition(&self, edge: Edge) -> String {
        match &self.function.blocks[edge.from].terminator {
            Terminator::Branch(test, ..) if edge.index == 0 => self.values.is_true(*test),
            Terminator::Branch(test, ..) => not(&self.values.is_true(*test)),
            Terminator::Switch(value, cases, _) => {
                let is = |&case: &i128| self.values.theory.is(&self.values.term(*value), case);
                cases.get(edge.index).map_or_else(|| not(&any(cases.iter().map(is))), is)
            }
            _ => "true".into(),
        }
    }
}
