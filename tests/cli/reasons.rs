//! On the kernels, every proved check has a reason in the program's own terms.
//! `cargo xtask reasons` has Z3 confirm that the facts of each imply its condition.

use std::fs;

use crate::{Folder, checkout, files_in, items};

/// The words that a reason may have besides those of the source.
const VOCABULARY: [&str; 6] = ["length", "offset", "INT", "LONG", "MIN", "MAX"];

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| word.starts_with(char::is_alphabetic))
}

#[test]
fn every_proved_check_of_the_kernels_has_a_reason_in_source_terms() {
    for kernel in files_in(&checkout().join("tests/programs/kernels")) {
        let source = fs::read_to_string(&kernel).unwrap();
        let known: Vec<&str> = words(&source).chain(VOCABULARY).collect();
        let folder = Folder::with(&[("kernel.c", &source)]);
        let report = folder.json("check kernel.c --format json --no-witness --deny none", 0);
        let proved: Vec<_> =
            items(&report["checks"]).filter(|it| it["status"] == "proved").collect();
        assert!(!proved.is_empty(), "{kernel:?}");
        for check in proved {
            let contexts = || items(&check["contexts"]);
            assert!(check["trivial"] == true || contexts().count() > 0, "{kernel:?}: {check:#}");
            let facts =
                contexts().flat_map(|context| items(&context["facts"])).map(|it| &it["fact"]);
            for statement in facts.chain([&check["reason"]]).map(|it| it.as_str().unwrap()) {
                let is_plain =
                    !statement.is_empty() && words(statement).all(|word| known.contains(&word));
                assert!(is_plain, "{kernel:?}: `{statement}` in {check:#}");
            }
        }
    }
}
