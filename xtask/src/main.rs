//! Benchmarks, long campaigns and the suites that need more than Rust: `cargo xtask --help`.

mod campaign;
mod csmith;
mod fuzz;
mod generator;
mod page;
mod reasons;
mod tools;

use clap::Parser;

/// Fencepost's benchmarks, long campaigns and the suites that need other tools.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Csmith(csmith::Csmith),
    Fuzz(fuzz::Fuzz),
    Page(page::Page),
    Reasons(reasons::Reasons),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Csmith(task) => task.execute(),
        Task::Fuzz(task) => task.execute(),
        Task::Page(task) => task.execute(),
        Task::Reasons(task) => task.execute(),
    }
}
