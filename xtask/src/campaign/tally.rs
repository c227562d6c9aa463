//! What a campaign really exercised.

use std::collections::BTreeMap;
use std::fmt;

use fencepost::validate::Report;

/// Counts, by section and then by row and column.
#[derive(Default)]
pub(crate) struct Tally {
    /// By family of domain: programs, their checks, and the checks that were removed.
    pub(crate) families: BTreeMap<String, [usize; 3]>,
    /// By pass, the programs that it changed.
    pub(crate) passes: BTreeMap<&'static str, usize>,
    pub(crate) totals: BTreeMap<&'static str, usize>,
}

impl Tally {
    pub(crate) fn add_family(&mut self, family: &str, checks: usize, removed: usize) {
        self.families.insert(family.into(), [1, checks, removed]);
    }

    pub(crate) fn add_validation(&mut self, report: &Report) {
        self.totals.extend([
            ("runs", report.runs),
            ("runs compared with native code", report.compared),
            ("checks removed", report.removed),
            ("checks removed and reached", report.reached),
            ("facts", report.facts),
            ("facts tested", report.facts_tested),
        ]);
    }

    pub(crate) fn add_passes(&mut self, passes: impl IntoIterator<Item = &'static str>) {
        self.passes.extend(passes.into_iter().map(|pass| (pass, 1)));
    }

    pub(crate) fn add_comparison(&mut self, runs: usize) {
        self.totals.extend([
            ("C compiler: programs that agree", usize::from(runs > 0)),
            ("C compiler: runs that agree", runs),
        ]);
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        for (family, counts) in other.families {
            let sums = self.families.entry(family).or_default();
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        for (sums, counts) in [(&mut self.passes, other.passes), (&mut self.totals, other.totals)] {
            counts.into_iter().for_each(|(name, count)| *sums.entry(name).or_default() += count);
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:32} {:>10} {:>10} {:>10}", "Domain", "programs", "checks", "removed")?;
        for (family, [programs, checks, removed]) in &self.families {
            writeln!(f, "{family:32} {programs:>10} {checks:>10} {removed:>10}")?;
        }
        for (title, unit, counts) in
            [("Pass", "programs", &self.passes), ("Validation", "total", &self.totals)]
        {
            writeln!(f, "\n{title:32} {unit:>10}")?;
            counts.iter().try_for_each(|(name, count)| writeln!(f, "{name:32} {count:>10}"))?;
        }
        Ok(())
    }
}
