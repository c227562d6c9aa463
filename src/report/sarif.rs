//! The kept checks as a log in the Static Analysis Results Interchange Format, version 2.1.0.

use std::path::Path;

use fencepost::analysis::Status;
use fencepost::ir::CheckKind;
use serde_json::{Value, json};

use super::diagnostics::by_urgency;
use super::{Check, Report};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Each kind of check, with its number in the Common Weakness Enumeration.
const RULES: [(CheckKind, u32, &str); 5] = [
    (CheckKind::Bounds, 119, "An access may be outside its array or object."),
    (CheckKind::Overflow, 190, "A signed result may leave its type."),
    (CheckKind::Division, 369, "An integer divisor may be zero."),
    (CheckKind::Shift, 1335, "A shift amount may be negative, or not below the width."),
    (CheckKind::Assert, 617, "An assertion may be false."),
];

pub(crate) fn log(report: &Report, is_denied: impl Fn(&Check) -> bool) -> Value {
    let rules = RULES.map(|(kind, weakness, description)| {
        json!({
            "id": kind.to_string(),
            "shortDescription": { "text": description },
            "properties": { "tags": [format!("external/cwe/cwe-{weakness}")] },
        })
    });
    let kept = by_urgency(report, &is_denied).into_iter();
    let results: Vec<Value> = kept.map(|check| result(check, is_denied(check))).collect();
    let driver =
        json!({ "name": "fencepost", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

fn result(check: &Check, is_denied: bool) -> Value {
    let place = &check.place;
    let mut message = check.headline() + ".";
    for remark in check.remarks() {
        let separator = if remark.label.is_empty() { "," } else { "\n" };
        message += &format!("{separator}{} {}", remark.label, remark.text);
    }
    json!({
        "ruleId": check.kind.to_string(),
        "level": if is_denied { "error" } else { "warning" },
        "message": { "text": literal(&message) },
        "locations": [{
            "physicalLocation": {
                "artifactLocation": { "uri": uri(&place.file) },
                "region": {
                    "startLine": place.line,
                    "startColumn": place.column,
                    "endColumn": place.end_column,
                },
            },
            "logicalLocations": [{ "name": place.function, "kind": "function" }],
        }],
        "rank": if check.status == Status::Fails { 100 } else { 50 },
        "properties": { "status": check.status.to_string(), "input": check.input },
    })
}

/// In a message, `{0}` would be a placeholder and `[a](b)` a link.
fn literal(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

fn uri(file: &str) -> String {
    let scheme = if Path::new(file).is_absolute() { "file://" } else { "" };
    let encoded = file.bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("{scheme}{}", encoded.collect::<String>())
}
