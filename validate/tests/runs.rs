//! Validation must find what is planted, and nothing where nothing is wrong.

mod support;

use fencepost_analysis::{Analysis, Claim, Evidence};
use fencepost_ir::Module;
use fencepost_optimize::{Checks, optimize};
use fencepost_validate::{Mismatch, MismatchKind, Options, Report, Subject, Verdict};
use fencepost_validate::{validate, witnesses};
use support::{COUNT, analysis_of, between, compile, planted};

fn report_on(subject: &Subject<'_>, inputs: &[&str], runs: usize) -> Report {
    let mut options = Options::default();
    options.inputs = inputs.iter().map(|input| input.as_bytes().to_vec()).collect();
    (options.runs, options.steps) = (runs, 20_000);
    validate(subject, &options, || ()).unwrap()
}

/// The report on `source` as the whole pipeline compiles it.
fn report(source: &str, checks: Checks, inputs: &[&str], runs: usize) -> Report {
    let module = compile(source);
    let analysis = analysis_of(&module);
    let (optimized, _) = optimize(&module, &analysis, &fencepost_optimize::Options::new(checks));
    report_on(&Subject::new(&module, &analysis, &optimized), inputs, runs)
}

fn with_evidence(module: &Module, evidence: &Evidence) -> Option<Mismatch> {
    let nothing = Analysis::default();
    let mut subject = Subject::new(module, &nothing, module);
    subject.evidence = Some(evidence);
    report_on(&subject, &[], 100).mismatch
}

/// The mismatch when `source` is given the analysis of a twin, which has `safe` for `actual`.
fn with_twins_analysis(source: &str, actual: &str, safe: &str) -> Mismatch {
    let (module, analysis) =
        (compile(source), analysis_of(&compile(&source.replace(actual, safe))));
    let mut subject = Subject::new(&module, &analysis, &module);
    subject.evidence = None;
    report_on(&subject, &[], 100).mismatch.unwrap()
}

#[test]
fn a_false_fact_is_shown_with_its_place_and_its_smallest_input() {
    let module = compile(COUNT);
    assert_eq!(with_evidence(&module, &planted(&module, "i", between(0, 1000))), None);
    let mismatch = with_evidence(&module, &planted(&module, "i", between(0, 999))).unwrap();
    let expected = "test.ssa:7:3: a fact is false: `999 >= i`, with i = 1000\n  input: \"1000\"";
    assert_eq!(mismatch.to_string(), expected);
}

#[test]
fn every_kind_of_claim_is_tested() {
    let module = compile(COUNT);
    let input = |name, claim: fn(_) -> Claim| {
        let mismatch = with_evidence(&module, &planted(&module, name, claim))?;
        Some(String::from_utf8(mismatch.input).unwrap().parse::<i64>().unwrap())
    };
    assert_eq!(input("next", Claim::Exact), None);
    assert!(matches!(input("twice", Claim::Exact), Some(1073741824 | -1073741825)));
    assert_eq!(input("small", |_| Claim::NeverTaken(1)), Some(1001));
    assert_eq!(input("more", |_| Claim::AnyOf(Vec::new())), Some(0));
}

#[test]
fn a_fact_may_not_lean_on_an_uninitialised_zero() {
    let size = "n: i32 = int 4\n p: ptr = alloc heap arbitrary n";
    for definition in
        ["x: i32 = uninit", "x: i32 = opaque 0", &format!("{size}\n x: i32 = load [p]")]
    {
        let module = compile(&format!("fn @main() -> i32 {{\n {definition}\n return 0\n}}"));
        let mismatch = with_evidence(&module, &planted(&module, "x", between(0, 0))).unwrap();
        assert_eq!(
            (mismatch.kind, mismatch.made_up.len()),
            (MismatchKind::Fact, 1),
            "{definition}"
        );
    }
}

#[test]
fn a_function_that_is_not_defined_may_write_what_it_is_given() {
    let module = compile(
        "fn @outside(ptr)\n fn @main() -> i32 {\n n: i32 = int 4
        p: ptr = alloc heap zero n\n call @outside(p)\n x: i32 = load [p]\n return 0\n}",
    );
    assert!(with_evidence(&module, &planted(&module, "x", between(0, 0))).is_some());
}

#[test]
fn the_expanded_module_must_behave_as_the_original() {
    let twin = compile(&COUNT.replace("return 0", "return 1"));
    let mismatch = with_evidence(&compile(COUNT), &planted(&twin, "i", between(0, 1000)));
    assert_eq!(mismatch.unwrap().kind, MismatchKind::Expansion);
}

#[test]
fn a_wrong_verdict_or_decided_branch_is_found_where_it_does_no_harm() {
    let indexes = "int a[10]; int main(void) { int i = input(); return i > 0 && i <= 10 && a[i]; }";
    assert_eq!(with_twins_analysis(indexes, "<=", "<").input, b"10");
    let branches = "int main(void) { int x = input(); if (x <= 71) if (x > 70) print(x); }";
    assert_eq!(with_twins_analysis(branches, "<=", "<").input, b"71");
}

#[test]
fn output_status_and_the_failing_check_are_each_compared() {
    let source = "int main(void) { int x = input(); if (x == 4321) print(x + 1);
        if (x == 77) return 3; assert(x != 5);\n assert(x != 5); return 0; }";
    let (module, nothing) = (compile(source), Analysis::default());
    for (right, wrong, input) in
        [("x + 1", "x + 2", "4321"), ("return 3", "return 4", "77"), ("5);\n", "5 || 1);\n", "5")]
    {
        let optimized = compile(&source.replace(right, wrong));
        let mismatch = report_on(&Subject::new(&module, &nothing, &optimized), &[], 100).mismatch;
        let Mismatch { kind, input: found, .. } = mismatch.unwrap();
        assert_eq!((kind, &found[..]), (MismatchKind::Optimized, input.as_bytes()));
    }
}

#[test]
fn an_unguarded_promise_is_a_mismatch() {
    let source = "fn @main() -> i32 {\n n: i32 = input\n q: i32 = div 1, n\n return 0\n}";
    let mismatch = report(source, Checks::All, &[], 50).mismatch.unwrap();
    assert_eq!((mismatch.kind, &mismatch.input[..]), (MismatchKind::Promise, &b"0"[..]));
}

#[test]
fn an_optimised_module_is_refused() {
    let module =
        compile("fn @main() -> i32 {\n p: ptr = null\n q: ptr = offset [p + 1]\n return 0\n}");
    let nothing = Analysis::default();
    let result = validate(&Subject::new(&module, &nothing, &module), &Options::default(), || ());
    assert!(matches!(result, Err(fencepost_validate::Error::Optimized)));
}

#[test]
fn a_crash_of_unchecked_code_is_contained() {
    let source = "int main(void) { int *p = 0; if (input() == 9) *p = 1; return 0; }";
    let mismatch = report(source, Checks::None, &[], 50).mismatch.unwrap();
    assert_eq!((mismatch.kind, &mismatch.input[..]), (MismatchKind::Optimized, &b"9"[..]));
}

#[test]
fn endless_and_huge_runs_are_counted() {
    let source = "int down(int n) { return down(n) ^ down(n); }
        int main(void) {
            int way = input();
            while (way == 1) {}
            if (way == 2) return down(0);
            return way == 3 ? !malloc(1L << 35) : !calloc(1L << 35, 1L << 35);
        }";
    let report = report(source, Checks::Auto, &["1", "2", "3", "4", "x"], 0);
    assert_eq!((&report.mismatch, report.too_long, report.too_large), (&None, 1, 3));
    assert_eq!((report.runs, report.refused), (5, 1));
}

#[test]
fn reaching_no_removed_check_is_not_a_pass() {
    let source = "int a[4]; int main(void) { unsigned key = __VERIFIER_nondet_uint();
        return key * 2654435761u == 3292212829u ? a[key & 3] : 0; }";
    let blind = report(source, Checks::Auto, &[], 20);
    assert_eq!((blind.removed, blind.reached, blind.verdict()), (1, 0, Verdict::Inconclusive));
    let told = report(source, Checks::Auto, &["918273645"], 0);
    assert_eq!((told.reached, told.verdict()), (1, Verdict::Passed));
}

#[test]
fn generated_inputs_get_past_guards() {
    let source = r#"int main(void) {
        int n, x, y, sum = 0; char word[8];
        if (scanf("%d:%7s", &n, word) != 2 || n < 20 || n > 24) return 1;
        for (int i = 0; i < n; i++) { x = input(); assume(x >= 500 && x < 600); sum += x; }
        y = input();
        assume(y == x + 12345);
        assert(sum < 0);
    }"#;
    assert!(report(source, Checks::None, &[], 1000).mismatch.is_some());
}

#[test]
fn a_library_has_its_facts_tested_without_native_code() {
    let report =
        report("int last(int n, int a[n]) { return n > 0 ? a[n - 1] : 0; }", Checks::Auto, &[], 30);
    assert_eq!((report.is_program, report.verdict()), (false, Verdict::Passed));
}

#[test]
fn runs_that_the_input_does_not_decide_are_not_compared() {
    let distance = "fn @main() -> i32 {\n p: ptr = alloc heap zero\n q: ptr = alloc heap zero
        d: i64 = distance p, q\n r: i32 = convert d\n return r\n}";
    for source in
        ["int main(void) { print(time(0)); }", "int main(void) { print(clock()); }", distance]
    {
        let report = report(source, Checks::Auto, &[], 5);
        assert_eq!((report.mismatch, report.compared), (None, 0), "{source}");
    }
}

#[test]
fn the_interpreter_and_the_run_time_library_agree() {
    let source = r#"int main(void) {
        int width = rand(-30, 30), precision = rand(-1, 20); long n; unsigned u = 0; double x = 0;
        float f = 0; char word[40] = "", c = 0;
        print(scanf("%li ,%x%lf%3f %39[a-m]%c", &n, &u, &x, &f, word, &c), getchar());
        srand(u);
        printf("%*.*ld|%+0*ld|%#*.*x|%-#*o|%*c|%*.*s|%d\n", width, precision, n, width, n,
            width, precision, u, width, u, width, c, width, precision, word, rand());
        printf("%*.*f|% 0*.*E|%#.*g|%-*G|%.*a|%A\n", width, precision, x, width, precision, x,
            precision, x, width, f, precision, x, f);
        printf("%a %a %a %a\n", sin(f), powf(f, 2.5f), hypot(x, f), fmod(x, 3) + expm1(f));
    }"#;
    let given = ["9 -1 0x1f,FF 0x1.8p-1070 1e5 abcz\n", "-7 0 -017 ,0 9.5e-5.25 mm", "0 3 1, x"];
    let report = report(source, Checks::Auto, &given, 150);
    assert_eq!(report.mismatch, None);
    assert!(report.compared > 50, "{report}");
}

fn witnessed(source: &str) -> Vec<String> {
    let module = compile(source);
    let inputs = witnesses(&module, &analysis_of(&module)).into_values();
    inputs.map(|input| String::from_utf8(input).unwrap()).collect()
}

#[test]
fn a_witness_is_a_small_input_for_each_check_that_can_fail() {
    let source = "int a[100]; int main(void) { int i = input(); assume(i >= 0); int x = a[i];
        return 1000 / (i - 37 + x); }";
    assert_eq!(witnessed(source), ["100", "37"]);
    assert_eq!(
        witnessed("int a[9]; int main(void) { for (int i = 0;; i++) a[i / 1000] = 1; }"),
        [""]
    );
}

#[test]
fn only_a_real_run_is_a_witness() {
    for source in [
        "int main(void) { int x; assert(x == 0); }",
        "int main(void) { assert(time(0) > 1000000); }",
        "int share(int x) { return 100 / x; }",
    ] {
        assert_eq!(witnessed(source), [""; 0], "{source}");
    }
}
