//! Which domains run, in what order and at what cost.

use fencepost_domains::{
    AnyDomain, Congruence, Disjunction, Interval, KnownBits, Lifted, Operator, Polyhedra, Product,
    Zone,
};

use super::stage::Stage;
use super::{Allowance, Study};
use crate::engine::Iteration;
use crate::plan::Split;
use crate::procedure::{Meaning, Procedure};
use crate::prove::Reach;
use crate::{Options, ThresholdChoice, induction};

/// For a domain that runs over everything. It is a guard against a hang, and rarely met.
const GENEROUS: Allowance = Allowance { fixed: 60_000_000, per_instruction: 4_000 };

/// For a domain that runs on a slice: a few tenths of a second at most, for a small program.
const MODEST: Allowance = Allowance { fixed: 4_000_000, per_instruction: 300 };

/// Runs of one domain, where each can use the sums and stores that the last one bounded.
const MAX_REPEATS: usize = 3;

/// Iterations that one run unrolls on request. Each leaves its states in the findings, which costs
/// far more than its steps, and the steps are needed to solve what is left of the loops.
const MAX_UNROLLED: u64 = 30_000;

/// Enough for the sizes of small tables, and for the values of a byte.
const WIDEST_IN_POLYHEDRA: u128 = 300;

impl Iteration {
    /// The user's settings, and else these.
    fn or_options(self, options: &Options) -> Self {
        Self {
            delay: options.widening_delay.unwrap_or(self.delay),
            thresholds: options.thresholds.clone().or(self.thresholds),
            narrowing: options.narrowing.unwrap_or(self.narrowing),
            unroll: options.unroll.unwrap_or(self.unroll),
            unroll_in_all: MAX_UNROLLED * u64::from(options.effort.max(1)),
            backward: options.backward,
            trace: options.trace,
        }
    }
}

impl Study<'_> {
    /// Runs one domain with the textbook's iteration.
    pub(super) fn run_alone(&mut self, name: &str, domain: &AnyDomain) {
        let textbook = Iteration {
            thresholds: Some(ThresholdChoice::None),
            narrowing: 2,
            ..Iteration::default()
        };
        let stage = Stage {
            name: name.into(),
            domain: domain.clone(),
            iteration: textbook.or_options(self.options),
            is_whole: true,
            follows_memory: false,
            has_limits: true,
            split: Split::None,
            widest: u128::MAX,
            is_shown: true,
            allowance: GENEROUS,
        };
        self.run_stage(&stage);
        self.repeat(&stage);
    }

    /// Runs cheap domains everywhere, and costly ones only for the checks that are still open.
    pub(super) fn escalate(&mut self) {
        let intervals = Stage {
            is_whole: true,
            follows_memory: false,
            allowance: GENEROUS,
            ..self.stage("interval", AnyDomain::new(Lifted::<Interval>::default()), 0, 0)
        };
        self.run_stage(&intervals);
        self.deduce_exact_sums();
        self.infer_inductions();
        self.deduce_checks(&"linear arithmetic".into(), Reach::Near);
        self.repeat(&intervals);
        self.deduce_checks(&"linear arithmetic".into(), Reach::Far);
        let observes = self.procedures.values().any(|procedure| procedure.shape.is_observed());
        for stage in self.slice_stages() {
            // A stage that goes by cases costs more than the one before it.
            let is_wanted =
                if stage.has_limits { self.has_goals() } else { self.has_goals_in_reach() };
            if is_wanted || observes && stage.is_shown {
                self.run_stage(&stage);
                self.infer_inductions();
                self.deduce_checks(&stage.name, Reach::Far);
            }
        }
        self.deduce_checks(&"backward pass".into(), Reach::Paths);
        self.deduce_branches();
    }

    fn slice_stages(&self) -> Vec<Stage> {
        let with_congruences =
            |domain| AnyDomain::new(Product::new(domain, Lifted::<Congruence>::default()));
        let polyhedra = || AnyDomain::new(Polyhedra::default());
        let lean = |stage| Stage { widest: WIDEST_IN_POLYHEDRA, ..stage };
        // Cases cost many times as much, and seldom bound a sum.
        let by_cases = |stage| Stage { is_shown: false, has_limits: false, ..lean(stage) };
        let bits = Product::new(Lifted::<Interval>::default(), Lifted::<KnownBits>::default());
        let bits = Stage {
            is_shown: false,
            follows_memory: false,
            ..self.stage("interval*bits", AnyDomain::new(bits), 1, 0)
        };
        let parts =
            self.stage("partitioned polyhedra*congruence", with_congruences(polyhedra()), 1, 0);
        let powerset = AnyDomain::new(Disjunction::powerset(with_congruences(polyhedra())));
        let powerset = self.stage("powerset(polyhedra*congruence)", powerset, 2, 1);
        let unrolled = Stage {
            split: Split::ByIterations,
            is_shown: false,
            follows_memory: false,
            ..self.stage("unrolled interval", AnyDomain::new(Lifted::<Interval>::default()), 0, 0)
        };
        let stages = [
            unrolled,
            self.stage("zone*congruence", with_congruences(AnyDomain::new(Zone::default())), 1, 0),
            lean(self.stage("polyhedra", polyhedra(), 1, 0)),
            Stage { split: Split::ByCases, ..by_cases(parts) },
            Stage { follows_memory: false, ..by_cases(powerset) },
        ];
        self.procedures.values().any(tests_bits).then_some(bits).into_iter().chain(stages).collect()
    }

    fn stage(&self, name: &str, domain: AnyDomain, delay: u32, unroll: u32) -> Stage {
        Stage {
            name: name.into(),
            domain,
            iteration: Iteration { delay, unroll, narrowing: 2, ..Iteration::default() }
                .or_options(self.options),
            is_whole: false,
            follows_memory: true,
            has_limits: true,
            split: Split::None,
            widest: u128::MAX,
            is_shown: true,
            allowance: MODEST,
        }
    }

    /// Runs `stage` again while checks are open and it would start from more than it last did.
    fn repeat(&mut self, stage: &Stage) {
        for _ in 1..MAX_REPEATS {
            if !self.has_goals() || !self.has_new_inputs() {
                break;
            }
            self.observations.pop();
            self.iterates.clear();
            self.run_stage(stage);
            if self.options.domain.is_none() {
                self.infer_inductions();
            }
        }
    }

    /// Whether a sum has turned out exact, or a load to have a narrower range, since this was asked.
    fn has_new_inputs(&mut self) -> bool {
        let mut found = false;
        for (&id, Procedure { shape, known, .. }) in &mut self.procedures {
            found |= std::mem::take(&mut known.has_new_sums);
            found |= shape.function.values.keys().any(|load| {
                known.is_defined(load) && !known.range(load).is_within(self.memory.range(id, load))
            });
        }
        found
    }

    fn infer_inductions(&mut self) {
        for procedure in self.procedures.values_mut() {
            procedure.refresh();
            induction::infer(procedure);
        }
    }
}

/// Whether an open check is directly about the result of a bitwise operation.
fn tests_bits(procedure: &Procedure) -> bool {
    let is_bitwise = |atom| {
        use Operator::{And, Or, Xor};
        matches!(procedure.terms.meaning(atom), Meaning::Applied(And | Or | Xor, ..))
    };
    procedure
        .goals(false)
        .any(|number| procedure.obligations[number].atoms(procedure).any(is_bitwise))
}
