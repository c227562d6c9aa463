//! `cargo xtask csmith`: holds Csmith's programs (Yang, Chen, Eide and Regehr, 2011) to gcc.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use fastrand::Rng;
use fencepost::optimize;

use crate::campaign::setting::{AUTO, Setting};
use crate::campaign::trial::Trial;
use crate::campaign::{self, Campaign};
use crate::generator::Case;
use crate::tools;

/// What keeps Csmith inside the language.
const FLAGS: &str =
    "--no-structs --no-unions --no-argc --no-pointers --max-funcs 3 --max-block-depth 3";

/// Compares Csmith's programs with gcc (needs csmith and its headers)
#[derive(clap::Args)]
pub(crate) struct Csmith {
    /// How many programs to generate
    #[arg(long, default_value_t = 500)]
    programs: u64,
    /// The folder of csmith.h
    #[arg(long, default_value = "/usr/include/csmith")]
    headers: PathBuf,
    #[command(flatten)]
    campaign: campaign::Options,
}

impl Csmith {
    pub(crate) fn execute(&self) -> Result<()> {
        let header = self.headers.join("csmith.h");
        ensure!(
            header.is_file(),
            "{} is missing: install libcsmith-dev, or give --headers",
            header.display()
        );
        let trial = [Trial {
            setting: Setting::draw(AUTO, &mut Rng::with_seed(0))?,
            optimization: optimize::Options::default(),
            fully_checked: false,
            include_folders: vec![self.headers.clone()],
            runs: 0,
            compiler: Some(self.campaign.cc.clone()),
        }];
        let mut campaign = Campaign::new(&self.campaign, self.programs)?;
        for seed in (0..self.programs).map(|index| self.campaign.seed.wrapping_add(index)) {
            campaign.try_case(seed, &generate(seed)?, &trial)?;
        }
        campaign.finish()
    }
}

fn generate(seed: u64) -> Result<Case> {
    // Csmith leaves a file in its working folder.
    let folder = tempfile::tempdir()?;
    let mut command = Command::new("csmith");
    command.args(FLAGS.split(' ')).args(["--seed", &seed.to_string()]).current_dir(&folder);
    let source = String::from_utf8(tools::output(&mut command)?.stdout)?;
    Ok(Case { source, inputs: vec![Vec::new()], is_beyond_c: false, may_fail: false })
}
