//! Turns what is known of the expanded module into results about the original one.

mod evidence;
mod explain;
mod invariants;
mod names;
pub(crate) mod notation;
mod verdicts;

use fencepost_ir::Module;

use crate::Analysis;
use crate::study::Study;

pub(crate) fn report(original: &Module, study: &Study) -> Analysis {
    let mut analysis = Analysis {
        statuses: verdicts::statuses(original, study),
        decided: verdicts::decided(study),
        facts: verdicts::facts(study),
        evidence: study.options.evidence.then(|| evidence::evidence(study)),
        invariants: invariants::invariants(original, study),
        trace: invariants::trace(study),
        steps: study.steps,
        lost_precision: study.lost_precision(),
        ..Analysis::default()
    };
    if study.options.explain {
        explain::explain(original, study, &mut analysis);
    }
    analysis
}
