//! A second opinion from a solver: conditions in SMT-LIB that the facts are inductive and imply
//! each removal.
//!
//! Each function of the [`Evidence`] is cut at the heads of its loops, as in Floyd's method. A
//! fact at a head must hold on every edge into it, and may then be assumed there. Every other
//! fact and removed check must follow from what comes before it. A condition asks for a
//! counterexample, so `unsat` confirms it.

mod encode;
mod floats;
mod operations;
mod solver;
mod term;

use std::fmt;

use fencepost_analysis::{Analysis, Basis, Evidence, Fact};
use fencepost_ir::{CallGraph, FuncId, Point, SecondaryMap, SiteId};

use crate::describe::{self, Describer};
use crate::{Error, claims};
use encode::Encoding;
pub use solver::Solver;
use solver::{Answer, METHODS};
use term::Theory;

/// The conditions for one analysis.
#[derive(Debug)]
pub struct Conditions<'a> {
    evidence: &'a Evidence,
    analysis: &'a Analysis,
    facts: SecondaryMap<FuncId, Vec<Fact>>,
    /// Each function that can run, over the integers.
    encodings: Vec<(FuncId, Encoding)>,
}

/// What a solver made of the [`Conditions`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Opinion {
    /// How many conditions hold.
    pub confirmed: usize,
    /// The conditions that have a counterexample, each as `FILE:LINE:COLUMN: claim, with values`.
    /// The claim is false, or the facts before it are too weak to show it.
    pub refuted: Vec<String>,
    /// The conditions on which the solver gave up.
    pub undecided: Vec<String>,
    /// How many facts about memory and calls were assumed.
    pub assumed: usize,
}

impl fmt::Display for Opinion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (refuted, undecided) = (self.refuted.len(), self.undecided.len());
        let confirmed = self.confirmed;
        writeln!(
            f,
            "conditions      {confirmed} confirmed, {refuted} refuted, {undecided} undecided"
        )?;
        write!(f, "assumed         {} of the facts, about memory and calls", self.assumed)
    }
}

/// What a condition is about.
#[derive(Clone, Copy, Debug)]
enum Topic {
    /// The fact with this place among its function's.
    Fact(usize),
    /// That fact, at the head of a loop, on an edge that enters the loop.
    Established(usize),
    /// That fact, on an edge that goes round the loop.
    Preserved(usize),
    /// The removal of a check.
    Removal(SiteId),
}

impl<'a> Conditions<'a> {
    /// The conditions that `evidence` is inductive, and implies the verdicts of `analysis`.
    pub fn new(evidence: &'a Evidence, analysis: &'a Analysis) -> Self {
        let mut facts: SecondaryMap<FuncId, Vec<Fact>> = SecondaryMap::new();
        let decided = claims::decided_branches(&evidence.module, analysis);
        for fact in evidence.facts.iter().cloned().chain(decided) {
            facts[fact.function].push(fact);
        }
        let mut conditions = Self { evidence, analysis, facts, encodings: Vec::new() };
        let calls = CallGraph::new(&evidence.module);
        let defined = calls.bottom_up().filter(|&id| evidence.module.functions[id].is_defined());
        conditions.encodings =
            defined.map(|id| (id, conditions.encode(id, Theory::Integers))).collect();
        conditions
    }

    /// How many conditions there are.
    pub fn count(&self) -> usize {
        self.encodings.iter().map(|(_, encoding)| encoding.goals.len()).sum()
    }

    /// All the conditions as one script, which prints each one's claim and then `unsat` if it
    /// holds. A function is over the integers if they can say all that it does, and otherwise
    /// over bit-vectors.
    pub fn script(&self) -> String {
        let mut script = String::from("(set-logic ALL)\n");
        for (id, integers) in &self.encodings {
            let bits = (!integers.is_exact).then(|| self.encode(*id, Theory::BitVectors));
            let encoding = bits.as_ref().unwrap_or(integers);
            let describer = Describer::new(&self.evidence.module, *id);
            script += &format!("(push 1)\n{}", encoding.definitions);
            for goal in &encoding.goals {
                let claim = self.describe(*id, &describer, goal.topic);
                let claim = claim.escape_default().to_string().replace('"', "\"\"");
                script += &format!("(echo \"{claim}\")\n{}(pop 1)\n", goal.query("(check-sat)"));
            }
            script += "(pop 1)\n";
        }
        script
    }

    /// Has `solver` decide each condition: over the integers, which is usually much the faster,
    /// and then over bit-vectors if that settles nothing. `progress` is called after each.
    pub fn decide(&self, solver: &Solver, mut progress: impl FnMut()) -> Result<Opinion, Error> {
        let mut conversation = solver.start()?;
        let mut opinion = Opinion::default();
        for (id, integers) in &self.encodings {
            let mut answers = vec![Answer::Unknown; integers.goals.len()];
            for method in &METHODS {
                if answers.contains(&Answer::Unknown) {
                    let other = (method.theory != Theory::Integers)
                        .then(|| self.encode(*id, method.theory));
                    let encoding = other.as_ref().unwrap_or(integers);
                    conversation.settle(method, encoding, &mut answers, &mut progress)?;
                }
            }
            let describer = Describer::new(&self.evidence.module, *id);
            for (goal, answer) in integers.goals.iter().zip(answers) {
                let claim = || self.describe(*id, &describer, goal.topic);
                match answer {
                    Answer::Holds => opinion.confirmed += 1,
                    Answer::Counterexample(values) => {
                        opinion.refuted.push(claim() + &describer.with(&values))
                    }
                    Answer::Unknown => {
                        opinion.undecided.push(claim());
                        progress();
                    }
                }
            }
            let facts = self.facts[*id].iter();
            opinion.assumed += facts.filter(|fact| fact.basis != Basis::Inductive).count();
        }
        Ok(opinion)
    }

    fn encode(&self, id: FuncId, theory: Theory) -> Encoding {
        encode::function(
            &self.evidence.module.functions[id],
            &self.facts[id],
            self.analysis,
            theory,
        )
    }

    fn describe(&self, id: FuncId, describer: &Describer<'_>, topic: Topic) -> String {
        let module = &self.evidence.module;
        let (number, when) = match topic {
            Topic::Fact(number) => (number, ""),
            Topic::Established(number) => (number, " on entering the loop"),
            Topic::Preserved(number) => (number, " after each iteration"),
            Topic::Removal(site) => {
                let place = describe::place(module, module.sites[site].position);
                let status = self.analysis.status(site);
                return format!("{place}: {} is {status}", describe::check(module, site));
            }
        };
        let fact = &self.facts[id][number];
        let position = describer.position(Point { block: fact.block, after: fact.after });
        format!("{}: {}{when}", describe::place(module, position), describer.claim(fact))
    }
}
