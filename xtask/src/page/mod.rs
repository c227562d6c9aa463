//! `cargo xtask page`: uses the page of `explain --html` in headless Chromium.
//!
//! A copy of the page gets one more script, which presses its controls and records what it finds
//! in the document. Chromium prints that document, so no driver is needed.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::tools::{self, output};

const SMALL: &str = include_str!("small.c");
const DRIVER: &str = include_str!("driver.js");

/// Markup in a name, which the page must show as text.
const SMALL_NAME: &str = "<img src=x onerror=alert(1)>.c";

/// Test the page of `explain --html` in headless Chromium
#[derive(Args)]
pub(crate) struct Page {
    /// The browser
    #[arg(long, default_value = "chromium")]
    chromium: PathBuf,

    /// Also save a picture of each view in this folder
    #[arg(long, value_name = "FOLDER")]
    screenshots: Option<PathBuf>,
}

impl Page {
    pub(crate) fn execute(&self) -> Result<()> {
        let fencepost = tools::fencepost()?;
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        for (suite, name, source) in [("small", SMALL_NAME, SMALL), ("large", "large.c", &large())]
        {
            fs::write(folder.join(name), source)?;
            let mut explain = Command::new(&fencepost);
            let page = output(explain.current_dir(folder).args(["explain", name, "--html", "-"]))?;
            let page = String::from_utf8(page.stdout)?;
            self.test(folder, &page, suite).with_context(|| format!("the {suite} page"))?;
            self.photograph(folder, &page, suite)?;
        }
        Ok(())
    }

    fn test(&self, folder: &Path, page: &str, suite: &str) -> Result<()> {
        let script = format!("{DRIVER}\nrunSuite({suite:?});");
        let done = self.open(folder, page, &script, "--dump-dom")?;
        let log = String::from_utf8_lossy(&done.stderr);
        let console: Vec<&str> = log.lines().filter(|line| line.contains(":CONSOLE")).collect();
        ensure!(console.is_empty(), "the console is not empty:\n{}", console.join("\n"));
        let document = String::from_utf8_lossy(&done.stdout);
        let (_, results) = document.rsplit_once("<pre id=\"results\">").context("no test ran")?;
        let results = results.split("</pre>").next().unwrap_or_default();
        println!("{results}");
        ensure!(results.lines().all(|line| line.starts_with("ok ")), "a test failed");
        Ok(())
    }

    fn photograph(&self, folder: &Path, page: &str, suite: &str) -> Result<()> {
        let Some(pictures) = &self.screenshots else { return Ok(()) };
        fs::create_dir_all(pictures)?;
        for control in ["tab-source", "tab-totals", "tab-graph", "tab-ssa", "theme"] {
            let picture = std::path::absolute(pictures.join(format!("{suite}-{control}.png")))?;
            let script = format!("document.getElementById({control:?}).click();");
            self.open(folder, page, &script, &format!("--screenshot={}", picture.display()))?;
        }
        Ok(())
    }

    /// Loads `page`, runs `script` after the page's own, and then does `action`.
    fn open(&self, folder: &Path, page: &str, script: &str, action: &str) -> Result<Output> {
        let file = folder.join("page.html");
        fs::write(&file, format!("{page}<script type=\"module\">{script}</script>"))?;
        let mut chromium = Command::new(&self.chromium);
        chromium.args(["--headless", "--disable-gpu", "--no-first-run", "--disable-sync"]);
        chromium.args(["--disable-background-networking", "--disable-component-update"]);
        chromium.args(["--enable-logging=stderr", "--window-size=1400,900", action]);
        // Chromium's sandbox does not start as root, which CI often is.
        if file.metadata()?.uid() == 0 {
            chromium.arg("--no-sandbox");
        }
        output(
            chromium.arg(format!("--user-data-dir={}", folder.join("profile").display())).arg(file),
        )
    }
}

/// A library of 2,000 lines, in which every tenth function keeps a check.
fn large() -> String {
    let function = |number: usize| {
        let limit = if number % 10 == 9 { "<=" } else { "<" };
        format!(
            "// Counts the elements above {number}.\n\
             unsigned above{number}(int n, int a[n]) {{\n    \
                 unsigned count = 0;\n    \
                 for (long i = 0; i {limit} n; i++) {{\n        \
                     if (a[i] > {number})\n            \
                         count++;\n    \
                 }}\n    \
                 return count;\n\
             }}\n\n"
        )
    };
    (0..200).map(function).collect()
}
