//! `check`, in each of its formats.

use serde_json::{Value, json};

use crate::{Folder, MIXED, assert_has, assert_lacks, items};

fn find<'a>(report: &'a Value, text: &str, kind: &str) -> &'a Value {
    items(&report["checks"]).find(|check| check["text"] == text && check["kind"] == kind).unwrap()
}

#[test]
fn json_lists_every_check_and_decided_branch() {
    let report = Folder::mixed().json("check mixed.c --format json", 1);
    assert_eq!(report["version"], 1);
    let proved = find(&report, "table[i]", "bounds");
    let fields = ["file", "line", "column", "end_column", "function", "status", "reason"];
    let expected = json!(["mixed.c", 5, 9, 17, "main", "proved", "0 <= i && i < 10"]);
    assert_eq!(json!(fields.map(|field| &proved[field])), expected);
    assert_eq!(find(&report, "table[i + 50]", "bounds")["status"], "unreachable");
    assert_eq!(find(&report, "1 << uninitialised", "shift")["status"], "unknown");
    assert_eq!(find(&report, "x / 2", "division")["trivial"], true);
    let branches: Vec<_> =
        items(&report["branches"]).map(|it| json!([it["line"], it["always"]])).collect();
    assert_eq!(branches, [json!([6, false])]);
}

#[test]
fn a_failing_input_replays() {
    let folder = Folder::mixed();
    let report = folder.json("check mixed.c --format json", 1);
    let check = find(&report, "table[k]", "bounds");
    assert_eq!(check["status"], "fails");
    let replayed = folder.run("run mixed.c", check["input"].as_str().unwrap());
    assert_has(&replayed.stderr, "mixed.c:9:11: runtime error[bounds]");
    let unsearched = folder.json("check mixed.c --format json --no-witness", 1);
    assert_eq!(find(&unsearched, "table[k]", "bounds")["status"], "unknown");
}

#[test]
fn real_failures_come_first() {
    let source = "int main(void) {\n  int unset;\n  print(1 << unset);\n  return 1 / input();\n}";
    let text = Folder::with(&[("two.c", source)]).stdout("check two.c", 1);
    let headings: Vec<&str> = text.lines().filter(|line| line.starts_with("error")).collect();
    assert_eq!(headings[0], "error[division]: `1 / input()` divides by zero on a known input");
    assert_eq!(headings[1], "error[shift]: `1 << unset` may shift by an invalid amount");
}

#[test]
fn deny_chooses_what_fails_the_run() {
    let folder = Folder::mixed();
    for (deny, status) in [("none", 0), ("overflow,division", 0), ("shift", 1), ("fails", 1)] {
        folder.stdout(&format!("check mixed.c --deny {deny}"), status);
    }
    let text = folder.stdout("check mixed.c --deny bounds", 1);
    assert_has(&text, "error[bounds]");
    assert_has(&text, "warning[shift]");
    folder.refuses("check mixed.c --deny bound", "bounds");
}

#[test]
fn a_proved_program_passes_and_its_assumptions_are_not_listed() {
    let source = "int main(void) { int n = input(); assume(n > 0); return 100 / n; }";
    let folder = Folder::with(&[("safe.c", source)]);
    assert_lacks(&folder.stdout("check safe.c", 0), "error");
    assert_lacks(&folder.stdout("check safe.c --format json", 0), "\"assume\"");
}

#[test]
fn sarif_has_a_result_for_each_kept_check() {
    let folder = Folder::with(&[("é#1.c", MIXED)]);
    let log = folder.json("check é#1.c --format sarif --deny bounds", 1);
    assert_eq!(log["version"], "2.1.0");
    let results = &log["runs"][0]["results"];
    let levels: Vec<_> = items(results).map(|it| json!([it["ruleId"], it["level"]])).collect();
    assert_eq!(levels, [json!(["bounds", "error"]), json!(["shift", "warning"])]);
    let expected = json!({
        "artifactLocation": { "uri": "%C3%A9%231.c" },
        "region": { "startLine": 9, "startColumn": 11, "endColumn": 19 },
    });
    assert_eq!(results[0]["locations"][0]["physicalLocation"], expected);
}
