//! Runs IR text as native code.

mod arithmetic;
mod building;
mod input;
mod memory;

use fencepost_codegen::{End, Invocation, Limits, Program};
use fencepost_ir::Module;

fn module(source: &str) -> Module {
    fencepost_ir::parse_file("t.ssa", source).unwrap_or_else(|error| panic!("{error} in\n{source}"))
}

/// A program whose `main` has these instructions, which `;` may separate, and then returns 0.
fn main_of(body: &str) -> Module {
    module(&format!("fn @main() -> i32 {{\n{}\nreturn 0\n}}", body.replace(';', "\n")))
}

/// How a run ends, and what it writes to standard output and standard error.
fn run(module: &Module, input: &str) -> (End, String, String) {
    run_within(32 << 20, module, input)
}

fn run_within(memory: u64, module: &Module, input: &str) -> (End, String, String) {
    let mut limits = Limits::default();
    (limits.memory, limits.output) = (memory, 16 << 20);
    let program = Program::compile(module).unwrap();
    let outcome = program.run_isolated(&Invocation::default(), input.as_bytes(), &limits).unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (outcome.end, text(outcome.stdout), text(outcome.stderr))
}

#[test]
fn a_failed_check_flushes_output_and_reports_its_values() {
    let body = r#"n: i32 = print_text out "before"(); i: i64 = input(); check index i, 10 at 7:9"#;
    let (end, stdout, stderr) = run(&main_of(body), "-3");
    assert_eq!((end, stdout.as_str()), (End::Status(70), "before"));
    let message = "t.ssa:7:9: runtime error[bounds]: index -3 is out of bounds for length 10";
    assert!(stderr.starts_with(message), "{stderr}");
}

#[test]
fn a_percent_sign_in_the_source_is_no_conversion() {
    let mut module = main_of("x: i32 = input(); check divisor x");
    module.sites.values_mut().for_each(|site| site.text = "1 %n %s\x1b".into());
    assert!(run(&module, "0").2.ends_with("division by zero in `1 %n %s\\u{1b}`\n"));
}

#[test]
fn a_false_assumption_blames_the_input() {
    let (end, _, stderr) = run(&main_of("c: bool = input(); check holds c as assume"), "0");
    assert_eq!(end, End::Status(65));
    assert!(stderr.contains("input error: assumption is false"), "{stderr}");
}

#[test]
fn an_isolated_run_is_stopped_at_its_limits() {
    let spin =
        |body| module(&format!("fn @main() -> i32 {{\njump spin\nspin:\n{body}\njump spin\n}}"));
    let mut limits = Limits::default();
    limits.output = 1000;
    let end = |body, limits: &Limits| {
        let program = Program::compile(&spin(body)).unwrap();
        program.run_isolated(&Invocation::default(), b"", limits).unwrap().end
    };
    assert_eq!(end(r#"n: i32 = print_text out "y"()"#, &limits), End::TooMuchOutput);
    assert_eq!(end("p: ptr = null\nstore [p], p", &limits), End::Signal(libc::SIGSEGV));
    limits.cpu_time = std::time::Duration::from_millis(20);
    assert_eq!(end("", &limits), End::TimedOut);
}
