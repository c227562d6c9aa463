//! `invariants`, `domains`, and the options that choose an analysis.

use serde_json::{Value, json};

use crate::{Folder, assert_has, items};

fn counting() -> Folder {
    Folder::with(&[("count.while", "x := 0;\nwhile x < 40 do\n  x := x + 1\ndone;\nprint(x)")])
}

fn loop_head(folder: &Folder, options: &str) -> Value {
    let report = folder.json(&format!("invariants count.while --format json {options}"), 0);
    assert_eq!(report["version"], 1);
    items(&report["invariants"]).find(|point| point["loop_head"] == true).unwrap().clone()
}

#[test]
fn facts_stand_above_their_lines() {
    let text = counting().stdout("invariants count.while --domain interval", 0);
    assert_has(&text, "{ x == 40 }\n5 | print(x)");
}

#[test]
fn the_trace_marks_each_iterate() {
    let head = loop_head(&counting(), "--domain interval --widening-delay 1 --trace");
    let mut steps: Vec<&Value> = items(&head["trace"]).map(|iterate| &iterate["step"]).collect();
    steps.dedup();
    assert_eq!(json!(steps), json!(["entry", "join", "widening", "narrowing"]));
    assert_eq!(head["trace"][0]["cases"], json!([["x == 0"]]));
}

#[test]
fn iteration_options_change_the_invariant() {
    let folder = counting();
    let facts =
        |options| loop_head(&folder, &format!("--domain interval {options}"))["cases"].to_string();
    assert_has(&facts(""), "x <= 40");
    assert_has(&facts("--narrowing 0 --thresholds -5,64"), "x <= 64");
}

#[test]
fn rows_let_the_template_domain_prove_more() {
    let source =
        "x := 0; y := 0; while * do x := x + 1; y := y + 3 done; assume x <= 9; assert y <= 27";
    let folder = Folder::with(&[("rows.while", source)]);
    folder.stdout("check rows.while --deny assert --domain template", 1);
    folder.stdout("check rows.while --deny assert --domain template --rows 3*x-y", 0);
    folder.refuses("check rows.while --rows x-z", "`z`");
}

#[test]
fn a_wrong_domain_names_the_choices_that_domains_lists() {
    let folder = counting();
    let listed = folder.stdout("domains", 0);
    for name in ["constant-set", "polyhedra", "powerset"] {
        assert_has(&listed, name);
        folder.refuses("check count.while --domain zones", name);
    }
    folder.refuses("check count.while --domain powerset(zone", "powerset");
    folder.refuses("check count.while --thresholds 1,x", "integers");
    folder.refuses("check count.while --effort 0", "--effort");
}
