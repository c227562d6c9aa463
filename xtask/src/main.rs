//! Benchmarks, long campaigns and the suites that need more than Rust: `cargo xtask --help`.

mod page;
mod tools;

use clap::Parser;

/// Fencepost's benchmarks, long campaigns and the suites that need other tools.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Page(page::Page),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Page(task) => task.execute(),
    }
}
