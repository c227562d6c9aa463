//! Assertions that are only just true, or only just false.
//!
//! A draft is first run with each probe printing its expression. A probe then becomes, say,
//! `assert(e < 7)` where 7 was the most that it printed. The input that printed 7 fails it, so an
//! analysis that is off by one there is caught, and the check stays open through every stage of
//! escalation. The first input selects the one probe that is armed, so the others stop no run.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::expand::Draft;

/// Each open check costs an escalation of the analysis, and so costs a campaign time.
const MOST_ASSERTIONS: usize = 3;

/// What stands for probe `index` in the text of a draft.
pub(super) fn marker(index: usize) -> String {
    format!("`{index}`")
}

fn replace_markers(draft: &Draft, statement: impl Fn(usize) -> String) -> String {
    (0..draft.probes.len())
        .fold(draft.text.clone(), |text, index| text.replace(&marker(index), &statement(index)))
}

/// The draft with probes that print.
pub(super) fn printing(draft: &Draft) -> String {
    replace_markers(draft, |index| {
        format!(r#"printf("\n`{index} %ld\n", (long)({}));"#, draft.probes[index])
    })
}

/// For each probe that was reached, the values that it had, each with an input that gives it.
#[derive(Default)]
pub(super) struct Readings(BTreeMap<usize, BTreeMap<i64, usize>>);

impl Readings {
    /// Reads what the [`printing`] program wrote on the input numbered `input`.
    pub(super) fn record(&mut self, output: &[u8], input: usize) {
        let reading = |line: &str| {
            let (index, value) = line.strip_prefix('`')?.split_once(' ')?;
            index.parse().ok().zip(value.parse().ok())
        };
        for (index, value) in String::from_utf8_lossy(output).lines().filter_map(reading) {
            self.0.entry(index).or_default().entry(value).or_insert(input);
        }
    }

    /// The draft with probes that assert. Adds to `inputs` one that arms each.
    pub(super) fn asserting(
        self,
        draft: &Draft,
        inputs: &mut Vec<Vec<i128>>,
        rng: &mut Rng,
    ) -> String {
        let mut statements = BTreeMap::new();
        for (index, values) in rng.choose_multiple(self.0, MOST_ASSERTIONS) {
            let (reading, comparison) = match rng.u8(..10) {
                0..3 => (values.last_key_value(), "<"),
                3..6 => (values.first_key_value(), ">"),
                6..8 => (rng.choice(&values), "!="),
                8 => (values.last_key_value(), "<="),
                _ => (values.first_key_value(), ">="),
            };
            let Some((value, &input)) = reading else { continue };
            let (selector, condition) =
                (index + 1, format!("({}) {comparison} {value}", draft.probes[index]));
            let statement = match rng.u8(..6) {
                _ if matches!(comparison, "<=" | ">=") => format!("assert({condition});"),
                0 => format!("if (!({condition})) hash += {selector};"),
                1 => format!("assert(probe != {selector} || {condition});"),
                _ => format!("if (probe == {selector}) assert({condition});"),
            };
            if statement.contains("probe") {
                inputs.push([&[selector as i128], &inputs[input][1..]].concat());
            }
            statements.insert(index, statement);
        }
        replace_markers(draft, |index| statements.get(&index).cloned().unwrap_or(";".into()))
    }
}
