use fencepost_ir::{Module, Op, verify};

use crate::{Error, Options, compile_text, limits};

fn compiled(text: &str, observe: bool) -> Module {
    let options = Options { observe, ..Options::default() };
    let module = compile_text("a.while", text, &options).unwrap().module;
    verify(&module).unwrap();
    module
}

fn ops(text: &str) -> Vec<Op> {
    let module = compiled(text, false);
    module.functions[module.main.unwrap()].insts().map(|inst| inst.op.clone()).collect()
}

fn errors(text: &str) -> Vec<String> {
    match compile_text("a.while", text, &Options::default()) {
        Err(Error::Invalid(errors)) => errors.iter().map(ToString::to_string).collect(),
        other => panic!("{text} gave {other:?}"),
    }
}

#[test]
fn every_spelling_means_the_same() {
    let plain = ops("x := 1; while x <= 9 and not (x = y or x != 2) do x := x * 2 done");
    for text in [
        "x = 1; while (x <= 9 && !(x == y || x != 2)) { x = x * 2; } // comment",
        "x ← 1; while x ≤ 9 ∧ ¬(x = y ∨ x ≠ 2) do x <- x × 2; done; # comment",
    ] {
        assert_eq!(ops(text), plain, "{text}");
    }
    assert_eq!(ops("if x<-1 then x<--1 endif"), ops("if (x < -1) { x := -1 }"));
    assert_ne!(ops("x := 1 + 2 * 3"), ops("x := (1 + 2) * 3"));
}

#[test]
fn each_checked_operation_has_one_site() {
    let module = compiled("x := (a + 1) / -b - -2;\nassert x > 0 and x < 9", false);
    let sites = module.sites.values();
    let sites: Vec<_> = sites
        .map(|s| format!("{}:{} {} {}", s.position.line, s.position.column, s.kind, s.text))
        .collect();
    let expected = [
        "1:7 overflow a + 1",
        "1:16 overflow -b",
        "1:6 division (a + 1) / -b",
        "1:6 overflow (a + 1) / -b",
        "1:6 overflow (a + 1) / -b - -2",
        "2:1 assert assert x > 0 and x < 9",
    ];
    assert_eq!(sites, expected);
}

#[test]
fn each_leaf_of_a_condition_has_a_branch_site() {
    let module = compiled(
        "while (*) { if a < 1 or not (b = 2) then skip endif }; while true do done",
        false,
    );
    assert_eq!(
        module.branches.values().map(|site| &site.text).collect::<Vec<_>>(),
        ["*", "a < 1", "b = 2"]
    );
}

#[test]
fn points_are_observed_on_request() {
    let module = compiled("i := 0;\nwhile i < 3 do\n  j := i\ndone", true);
    let mut points = Vec::new();
    for inst in module.functions[module.main.unwrap()].insts() {
        if let Op::Observe(position, variables) = &inst.op {
            points.push((position.line, variables.len()));
        }
    }
    points.sort();
    assert_eq!(points, [(1, 0), (2, 1), (2, 1), (3, 1), (4, 2)]);
}

#[test]
fn several_errors_are_reported_without_consequences() {
    let expected = [
        "a.while:1:9: expected an expression, found `;`",
        "a.while:2:24: this interval is empty",
        "a.while:3:7: expected `;`, found `z`",
        "a.while:5:14: comparisons cannot be chained",
    ];
    let text = "x := 1 +;\nwhile x < 1 do x := 1+ [2, 1] done;\ny := 1\nz := 2;\nassert 1 < x < 2";
    assert_eq!(errors(text), expected);
    assert_eq!(
        errors("if x then skip"),
        ["a.while:1:15: expected `endif`, found the end of the file"]
    );
    assert_eq!(
        errors("x\u{A0}:=\u{A0}1"),
        ["a.while:1:2: unexpected no-break space `\u{A0}` (U+00A0)"]
    );
}

#[test]
fn long_chains_are_not_nesting() {
    assert_eq!(compiled(&format!("x := 0{}", " + 1".repeat(20_000)), false).sites.len(), 20_000);
    let chain = format!("{} {{}}", "if (x = 1) {} else ".repeat(limits::NESTING + 1));
    assert_eq!(compiled(&chain, false).branches.len(), limits::NESTING + 1);
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| format!("x := {}1{}", "1 + 2 * (".repeat(depth), ")".repeat(depth));
    assert_eq!(
        compiled(&nested(limits::NESTING - 1), false).sites.len(),
        2 * (limits::NESTING - 1)
    );
    assert!(errors(&nested(limits::NESTING))[0].contains("limit of 4096"));
    assert!(errors(&"{".repeat(100_000))[0].contains("limit of 4096"));
}
