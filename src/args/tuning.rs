//! The options that choose domains and iteration.

use std::str::FromStr;

use anyhow::{Result, bail};
use clap::{Args, value_parser};
use fencepost::analysis::{Options, ThresholdChoice};
use fencepost::domains::{AnyDomain, SpecError};
use fencepost::ir::Module;

use super::row::Row;

#[derive(Args)]
#[command(next_help_heading = "Analysis")]
pub(crate) struct Tuning {
    /// Run this domain alone, such as `zone` or `powerset(interval*parity)`; see `fencepost domains`
    #[arg(long, value_name = "SPEC", default_value = "auto")]
    domain: DomainChoice,

    /// Multiply every step budget by this
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u32).range(1..=1000))]
    effort: u32,

    /// Join this many times at a loop head before widening [with --domain: 0]
    #[arg(long, value_name = "N", value_parser = iterations())]
    widening_delay: Option<u32>,

    /// Where widening may stop: `none`, `auto`, or a list such as `-1,0,64` [with --domain: none]
    #[arg(long, value_name = "WHERE", value_parser = thresholds, allow_hyphen_values = true)]
    thresholds: Option<ThresholdChoice>,

    /// Make this many decreasing passes after widening [with --domain: 2]
    #[arg(long, value_name = "N", value_parser = iterations())]
    narrowing: Option<u32>,

    /// Analyse this many iterations of each loop apart [with --domain: 0]
    #[arg(long, value_name = "N", value_parser = iterations())]
    unroll: Option<u32>,

    /// Search backwards from each open check for a contradiction
    #[arg(long)]
    backward: bool,

    /// Give the template domain these rows, such as `x + 2*y, i - n`
    #[arg(long, value_name = "SUMS", value_delimiter = ',', allow_hyphen_values = true)]
    rows: Vec<Row>,
}

impl Tuning {
    pub(crate) fn options(&self) -> Options {
        self.options_with(&self.domain)
    }

    /// The options, with another choice of domain.
    pub(crate) fn options_with(&self, choice: &DomainChoice) -> Options {
        let mut options = Options::default();
        options.domain = choice.domain().ok().flatten().map(|domain| (choice.name.clone(), domain));
        options.effort = self.effort;
        options.widening_delay = self.widening_delay;
        options.thresholds = self.thresholds.clone();
        options.narrowing = self.narrowing;
        options.unroll = self.unroll;
        options.backward = self.backward;
        options.rows = self.rows.iter().map(|row| row.0.clone()).collect();
        options
    }

    /// Refuses a row with a misspelled variable, which would otherwise do nothing.
    pub(super) fn check_rows(&self, module: &Module) -> Result<()> {
        for (name, _) in self.rows.iter().flat_map(|row| &row.0) {
            let mut values =
                module.functions.values().flat_map(|function| function.values.values());
            if !values.any(|value| value.name.as_deref() == Some(name)) {
                bail!("--rows names `{name}`, but the program computes no such variable");
            }
        }
        Ok(())
    }
}

/// A valid `SPEC`. It is kept as text, since an argument must be `Send` and a domain is not.
#[derive(Clone)]
pub(crate) struct DomainChoice {
    pub(crate) name: String,
}

impl DomainChoice {
    /// The domain, or `None` for `auto`.
    fn domain(&self) -> Result<Option<AnyDomain>, SpecError> {
        (self.name != "auto").then(|| self.name.parse()).transpose()
    }
}

impl FromStr for DomainChoice {
    type Err = SpecError;

    fn from_str(spec: &str) -> Result<Self, SpecError> {
        let choice = Self { name: spec.trim().to_owned() };
        choice.domain().map(|_| choice)
    }
}

fn iterations() -> clap::builder::RangedI64ValueParser<u32> {
    value_parser!(u32).range(..=10_000)
}

fn thresholds(text: &str) -> Result<ThresholdChoice, &'static str> {
    match text {
        "none" => Ok(ThresholdChoice::None),
        "auto" => Ok(ThresholdChoice::Auto),
        list => {
            let values = list.split(',').map(|value| value.trim().parse().ok());
            let values = values.collect::<Option<_>>();
            values
                .map(ThresholdChoice::List)
                .ok_or("expected `none`, `auto` or integers with commas")
        }
    }
}
