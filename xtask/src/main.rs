//! Benchmarks, long campaigns and the suites that need more than Rust: `cargo xtask --help`.

mod bench;
mod campaign;
mod cross;
mod csmith;
mod fuzz;
mod generator;
mod kernels;
mod page;
mod reasons;
mod tools;

use clap::Parser;

/// Fencepost's benchmarks, long campaigns and the suites that need other tools.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Bench(bench::Bench),
    Cross(cross::Cross),
    Csmith(csmith::Csmith),
    Fuzz(fuzz::Fuzz),
    Page(page::Page),
    Reasons(reasons::Reasons),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(task) => task.execute(),
        Task::Cross(task) => task.execute(),
        Task::Csmith(task) => task.execute(),
        Task::Fuzz(task) => task.execute(),
        Task::Page(task) => task.execute(),
        Task::Reasons(task) => task.execute(),
    }
}
