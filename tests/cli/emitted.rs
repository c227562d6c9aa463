//! What is reported as removed is gone from the emitted code, and is there with `--checks all`.

use crate::{Folder, assert_has, assert_lacks};

/// Each marker is a constant that only one check or branch needs. It takes a relation between the
/// two counters to see that the check passes and that the branch is never taken.
const SOURCE: &str = "\
int main(void) {
    unsigned steps = rand(0, 100), left = 100, taken = 0;
    while (taken < steps) {
        taken++;
        left--;
    }
    assert(left + taken != 7001);
    if (left + taken == 7002) putchar('!');
    assert(input() != 7003);
    return 0;
}
";

const PROVED_CHECK: u32 = 7001;
const DECIDED_BRANCH: u32 = 7002;
const KEPT_CHECK: u32 = 7003;

/// The markers that a stage mentions, in decimal or in hexadecimal.
fn markers(folder: &Folder, options: &str) -> Vec<u32> {
    let code = folder.stdout(&format!("build marked.c {options}"), 0);
    // The text of a message is quoted, and stays whether or not any code prints it.
    let code: String = code.split('"').step_by(2).collect();
    let words: Vec<&str> = code.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    let is_there = |marker: &u32| {
        words.contains(&&*marker.to_string()) || words.contains(&&*format!("{marker:#x}"))
    };
    [PROVED_CHECK, DECIDED_BRANCH, KEPT_CHECK].into_iter().filter(is_there).collect()
}

#[test]
fn a_proved_check_and_a_decided_branch_leave_no_code() {
    let folder = Folder::with(&[("marked.c", SOURCE)]);
    for stage in ["opt-ssa", "clif", "asm"] {
        assert_eq!(markers(&folder, &format!("--emit {stage}")), [KEPT_CHECK], "{stage}");
        let with_all = markers(&folder, &format!("--emit {stage} --checks all"));
        assert_eq!(with_all, [PROVED_CHECK, DECIDED_BRANCH, KEPT_CHECK], "{stage}");
    }
    assert!(markers(&folder, "--emit asm --checks none").is_empty());
}

#[test]
fn a_check_that_can_fail_stays_though_its_value_is_unused() {
    let folder = Folder::with(&[("unused.c", "int main(void) { 1 / input(); return 0; }")]);
    assert_has(&folder.stdout("build unused.c --emit opt-ssa", 0), "check divisor");
    assert_lacks(&folder.stdout("build unused.c --emit opt-ssa --checks none", 0), "check divisor");
    assert_eq!(folder.run("run unused.c", "0").status, Some(70));
}
