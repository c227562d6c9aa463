//! The solver must refute what is planted, and confirm what is true. These need Z3 on PATH.

mod support;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use fencepost_analysis::{Analysis, Claim, Evidence};
use fencepost_ir::interpret::{End, Interpreter};
use fencepost_validate::smt::{Conditions, Opinion, Solver};
use support::{COUNT, analysis_of, between, compile, planted};

fn opinion(evidence: &Evidence, analysis: &Analysis) -> Opinion {
    Conditions::new(evidence, analysis).decide(&Solver::default(), || ()).unwrap()
}

/// What is refuted of a claim about `name` in `text`. Nothing may be left undecided.
fn refuted(text: &str, name: &str, claim: impl Fn(fencepost_ir::Value) -> Claim) -> Vec<String> {
    let opinion = opinion(&planted(&compile(text), name, claim), &Analysis::default());
    assert_eq!(opinion.undecided, [""; 0], "{text}");
    assert!(opinion.confirmed + opinion.refuted.len() > 0);
    opinion.refuted
}

#[test]
fn a_wrong_invariant_is_refuted() {
    assert_eq!(refuted(COUNT, "i", between(0, 1000)), [""; 0]);
    let late = "test.ssa:7:3: `i >= 0 && 999 >= i` after each iteration, with i = 1000";
    assert_eq!(refuted(COUNT, "i", between(0, 999)), [late]);
    let early = "test.ssa:7:3: `i >= 1 && 1000 >= i` on entering the loop, with i = 0";
    assert_eq!(refuted(COUNT, "i", between(1, 1000)), [early]);
}

#[test]
fn a_wrong_claim_of_any_kind_is_refuted() {
    assert_eq!(refuted(COUNT, "twice", Claim::Exact).len(), 1);
    assert_eq!(refuted(COUNT, "small", |_| Claim::NeverTaken(1)).len(), 1);
    assert_eq!(refuted(COUNT, "twice", |_| Claim::AnyOf(Vec::new())).len(), 1);
}

#[test]
fn a_loop_with_two_entries_hides_no_path() {
    let text = "fn @main() -> i32 {
        c: bool = input
        branch c, left(0), right(7)
    left(x: i32):
        jump right(x)
    right(y: i32):
        d: bool = input
        branch d, left(y), done
    done:
        z: i32 = copy y
        return z
    }";
    assert_eq!(refuted(text, "z", between(0, 0)).len(), 1);
    assert_eq!(refuted(text, "z", between(7, 7)).len(), 1);
}

#[test]
fn a_removal_that_the_facts_do_not_imply_is_refuted() {
    let source = "int a[10]; int main(void) { int i = input(); return i > 0 && i < 10 && a[i]; }";
    let (safe, off_by_one) = (compile(source), compile(&source.replace("i < 10", "i < 11")));
    let opinion = opinion(analysis_of(&off_by_one).evidence().unwrap(), &analysis_of(&safe));
    assert_eq!(opinion.refuted, ["test.c:1:72: the bounds check of `a[i]` is proved, with i = 10"]);
}

/// The operands are inputs that assumptions fix, so that the encoder cannot fold them.
#[test]
fn operations_mean_what_they_do_in_the_interpreter() {
    let operands = [("i8", -128, 3), ("i8", -7, -2), ("u8", 201, 7), ("i64", i64::MAX, 5)];
    let operations = ["add", "sub", "mul", "div", "rem", "shl", "shr", "and", "or", "xor"];
    for ((ty, a, b), op) in operands.into_iter().flat_map(|it| operations.map(|op| (it, op))) {
        for second in ["b", &b.to_string()] {
            let text = format!(
                "fn @main() -> i32 {{\n a: {ty} = input\n b: {ty} = input
                p: bool = eq a, {a}\n q: bool = eq b, {b}\n check holds p\n check holds q
                c: {ty} = {op} a, {second}\n d: {ty} = not c\n e: u16 = convert d
                r: i32 = convert e\n return r\n}}"
            );
            let run = Interpreter::new(&compile(&text)).run_on(format!("{a} {b}").as_bytes());
            let End::Exit(result) = run.end else { continue };
            let result = result.into();
            assert_eq!(refuted(&text, "r", between(result, result)), [""; 0], "{text}");
            assert_eq!(refuted(&text, "r", between(result + 1, 1 << 20)).len(), 1, "{text}");
        }
    }
}

#[test]
fn the_script_stands_alone() {
    let evidence = planted(&compile(COUNT), "i", between(0, 999));
    let script = Conditions::new(&evidence, &Analysis::default()).script();
    let mut command = Command::new("z3");
    let mut z3 = command.arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    z3.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let output = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
    assert!(output.contains("on entering the loop\nunsat\n"), "{output}");
    assert!(output.contains("after each iteration\nsat\n"), "{output}");
}

#[test]
fn nothing_is_refuted_in_the_test_programs() {
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/programs");
    let mut confirmed = 0;
    for folder in ["idioms", "kernels", "missed", "textbook", "wrong"] {
        for path in fs::read_dir(programs.join(folder)).unwrap().map(|entry| entry.unwrap().path())
        {
            let program = fencepost_frontend::compile(&[&path], &Default::default()).unwrap();
            let analysis = analysis_of(&program.module);
            let opinion = opinion(analysis.evidence().unwrap(), &analysis);
            assert_eq!(opinion.refuted, [""; 0]);
            confirmed += opinion.confirmed;
        }
    }
    assert!(confirmed > 0);
}
