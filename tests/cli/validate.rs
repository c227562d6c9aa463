//! `validate`.

use crate::{Folder, assert_has, assert_lacks, checkout, files_in, finish};

#[test]
fn the_summary_counts_the_removed_checks_that_were_reached() {
    let summary = Folder::mixed().stdout("validate mixed.c --runs 20", 0);
    assert_has(&summary, "runs            20: ");
    assert_has(&summary, "passed: no mismatch");
    assert_lacks(&summary, "checks  0 of");
}

#[test]
fn no_runs_are_no_pass() {
    let summary = Folder::mixed().stdout("validate mixed.c --runs 0", 3);
    assert_has(&summary, "inconclusive: no run reached a removed check");
}

#[test]
fn a_given_input_is_shrunk_to_one_that_replays() {
    let folder = Folder::mixed();
    folder.write("input.txt", "12345 junk\n");
    let command = "validate mixed.c --checks none --runs 0 --input";
    let report = folder.stdout(&format!("{command} input.txt"), 1);
    assert_has(&report, "mismatch: mixed.c:9:11: the optimised program");
    assert_has(&report, "input: \"-1\"");
    assert_eq!(folder.run(&format!("{command} -"), "-1").status, Some(1));
    folder.refuses(&format!("{command} absent.txt"), "cannot read absent.txt");
}

#[test]
fn every_needed_check_is_missed_when_it_is_removed() {
    let folder = Folder::with(&[]);
    for path in files_in(&checkout().join("tests/programs/wrong")) {
        let mut command = folder.command("validate --checks none --runs 200 --steps 20000");
        let done = finish(command.arg(&path), "");
        assert_eq!(done.status, Some(1), "{}: {done:#?}", path.display());
    }
}

#[test]
fn the_conditions_can_be_written_without_a_solver_but_not_decided() {
    let folder = Folder::mixed();
    let done = finish(folder.command("validate mixed.c --smt").env("PATH", ""), "");
    assert_eq!(done.status, Some(2));
    assert_has(&done.stderr, "install the Z3 solver");
    folder.stdout("validate mixed.c --runs 1 --smt-file mixed.smt2", 0);
    assert_has(&folder.read("mixed.smt2"), "the bounds check of `table[i]` is proved");
    folder.refuses("validate mixed.c --smt-file mixed.c", "will not overwrite");
}
