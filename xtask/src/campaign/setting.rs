//! The ways of analysing a program that a campaign tries.

use std::fmt::Write;

use anyhow::Result;
use fastrand::Rng;
use fencepost::analysis::{Options, ThresholdChoice};
use fencepost::domains::{Entry, catalogue};

/// The name of the default analysis.
pub(crate) const AUTO: &str = "auto";

/// A domain and a way of iterating.
#[derive(Clone)]
pub(crate) struct Setting {
    /// What a campaign counts it under: `auto`, `zone`, `paths(D)` or `D*D`.
    pub(crate) family: String,
    /// How to ask `fencepost` for it.
    pub(crate) flags: String,
    pub(crate) options: Options,
}

/// Every domain and every combinator, with `D` standing for any domain.
pub(crate) fn families() -> Vec<String> {
    catalogue().iter().map(Entry::usage).chain(["D*D".into()]).collect()
}

impl Setting {
    /// Draws a domain for each `D` in `family`, and some of the iteration options.
    pub(crate) fn draw(family: &str, rng: &mut Rng) -> Result<Self> {
        let mut setting =
            Self { family: family.into(), flags: String::new(), options: Options::default() };
        setting.options.evidence = true;
        if family != AUTO {
            let spec = fill(family, rng);
            write!(setting.flags, " --domain '{spec}'")?;
            setting.options.domain = Some((spec.clone(), spec.parse()?));
            setting.draw_iteration(rng)?;
        }
        Ok(setting)
    }

    fn draw_iteration(&mut self, rng: &mut Rng) -> Result<()> {
        let Self { flags, options, .. } = self;
        let counts = [
            ("--widening-delay", &mut options.widening_delay),
            ("--narrowing", &mut options.narrowing),
            ("--unroll", &mut options.unroll),
        ];
        for (flag, count) in counts {
            if rng.u8(..4) == 0 {
                write!(flags, " {flag} {}", count.insert(rng.u32(..3)))?;
            }
        }
        if rng.u8(..4) == 0 {
            options.thresholds = Some(ThresholdChoice::Auto);
            flags.push_str(" --thresholds auto");
        }
        if rng.u8(..4) == 0 {
            options.backward = true;
            flags.push_str(" --backward");
        }
        Ok(())
    }
}

/// `family` with a domain for each `D`: mostly a plain one, and sometimes a combination.
fn fill(family: &str, rng: &mut Rng) -> String {
    let mut spec = family.to_owned();
    while spec.contains('D') {
        let may_combine = spec == family && rng.u8(..4) == 0;
        let mut choices = families();
        choices.retain(|choice| choice.contains('D') == may_combine);
        spec = spec.replacen('D', &choices[rng.usize(..choices.len())], 1);
    }
    spec
}
