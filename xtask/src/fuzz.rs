//! `cargo xtask fuzz`: validates generated programs.

use anyhow::Result;
use fastrand::Rng;
use fencepost::optimize::{self, Checks};

use crate::campaign::setting::{self, AUTO, Setting};
use crate::campaign::trial::Trial;
use crate::campaign::{self, Campaign};
use crate::generator::Generator;

/// Validates generated programs under each domain, and shrinks those that show a fault
#[derive(clap::Args)]
pub(crate) struct Fuzz {
    /// How many programs to generate
    #[arg(long, default_value_t = 20_000)]
    programs: u64,
    /// Analyse each program with this domain: `auto`, a SPEC in which D is any domain, or `every`.
    /// May be repeated [default: auto, and one more domain or combinator in turn]
    #[arg(long = "domain", value_name = "SPEC")]
    domains: Vec<String>,
    /// Also compare one program in this many with the C compiler and with its fully checked form,
    /// and run the mid-end after every domain, not only the first; 0 for none
    #[arg(long, default_value_t = 10, value_name = "N")]
    thorough_every: u64,
    /// Remove every check, to see that a campaign does catch that
    #[arg(long)]
    unsound: bool,
    /// Print the programs and their inputs, and do not try them
    #[arg(long)]
    show: bool,
    #[command(flatten)]
    campaign: campaign::Options,
}

impl Fuzz {
    /// The inputs that the validator makes up, which reach values that a case's own do not.
    const RUNS: usize = 3;

    pub(crate) fn execute(&self) -> Result<()> {
        if self.show { self.show() } else { self.campaign()?.finish() }
    }

    fn show(&self) -> Result<()> {
        let generator = Generator::new()?;
        for seed in self.seeds() {
            let case = generator.case(seed)?;
            print!("{}", case.source);
            case.inputs
                .iter()
                .for_each(|input| println!("// input: {}", String::from_utf8_lossy(input)));
        }
        Ok(())
    }

    fn campaign(&self) -> Result<Campaign> {
        let generator = Generator::new()?;
        let mut campaign = Campaign::new(&self.campaign, self.programs)?;
        for seed in self.seeds() {
            campaign.try_case(seed, &generator.case(seed)?, &self.trials(seed)?)?;
        }
        Ok(campaign)
    }

    fn seeds(&self) -> impl Iterator<Item = u64> {
        (0..self.programs).map(|index| self.campaign.seed.wrapping_add(index))
    }

    fn trials(&self, seed: u64) -> Result<Vec<Trial>> {
        let mut every = setting::families();
        let families = if self.domains.is_empty() {
            vec![AUTO.into(), every.swap_remove(seed as usize % every.len())]
        } else {
            let meant =
                |spec: &String| if spec == "every" { every.clone() } else { vec![spec.clone()] };
            self.domains.iter().flat_map(meant).collect()
        };
        let is_thorough = seed.checked_rem(self.thorough_every) == Some(0);
        let trial = |(index, family): (usize, &String)| {
            let checks = if self.unsound { Checks::None } else { Checks::Auto };
            let mut optimization = optimize::Options::new(checks);
            // The mid-end takes most of the time, and does not know which domain ran.
            optimization.mid_end = index == 0 || is_thorough;
            Ok(Trial {
                setting: Setting::draw(family, &mut Rng::with_seed(seed))?,
                optimization,
                fully_checked: index == 0 && is_thorough,
                include_folders: Vec::new(),
                runs: Self::RUNS,
                compiler: (index == 0 && is_thorough).then(|| self.campaign.cc.clone()),
            })
        };
        families.iter().enumerate().map(trial).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use clap::Parser;

    use super::*;
    use crate::Task;

    fn campaign_with(options: &str, out: &Path) -> Campaign {
        let words = ["xtask", "fuzz", "--cc", "cc", "--out", out.to_str().unwrap()];
        let Task::Fuzz(fuzz) = Task::parse_from(words.into_iter().chain(options.split(' '))) else {
            panic!("`fuzz` is another task");
        };
        fuzz.campaign().unwrap()
    }

    #[test]
    fn generated_programs_show_no_fault() {
        let out = tempfile::tempdir().unwrap();
        let Campaign { faults, tally, .. } = campaign_with("--programs 51 --shrink 0", out.path());
        assert!(faults.is_empty(), "{faults:?}");
        assert_eq!(tally.families.len(), setting::families().len() + 1);
        assert!(tally.totals["C compiler: programs that agree"] > 0);
        assert!(2 * tally.totals["checks removed and reached"] > tally.totals["checks removed"]);
    }

    #[test]
    fn a_removed_check_is_caught_and_its_program_shrunk() {
        let out = tempfile::tempdir().unwrap();
        let options = "--programs 3 --unsound --domain constant --thorough-every 0 --shrink 40";
        let faults = campaign_with(options, out.path()).faults;
        let seed = faults.values().next().expect("no fault was found")[0];
        let kept = fs::read_to_string(out.path().join(format!("{seed}.c"))).unwrap();
        let (shrunk, _notes) = kept.split_once("\n\n//").unwrap();
        assert!(shrunk.len() < Generator::new().unwrap().case(seed).unwrap().source.len() - 1);
    }
}
