//! `build`, and the care taken with any file that is written.

use std::os::unix::fs::symlink;
use std::process::Command;

use crate::support::finish;
use crate::{Folder, MIXED, assert_has};

#[test]
fn outputs_are_named_after_the_first_source() {
    let folder = Folder::with(&[("src/mixed.v2.c", MIXED)]);
    folder.stdout("build src/mixed.v2.c", 0);
    folder.stdout("build src/mixed.v2.c --emit obj", 0);
    assert_eq!(folder.names(), ["mixed.v2", "mixed.v2.o", "src"]);
    let built = finish(&mut Command::new(folder.path("mixed.v2")), "10");
    assert_eq!(built, folder.run("run src/mixed.v2.c", "10"));
}

#[test]
fn a_default_name_never_means_standard_output() {
    let folder = Folder::with(&[("-.c", MIXED)]);
    assert_eq!(folder.stdout("build ./-.c", 0), "");
    assert_eq!(folder.names(), ["-", "-.c"]);
}

#[test]
fn text_stages_go_to_standard_output() {
    let folder = Folder::mixed();
    let stages =
        [("ssa", "check index"), ("opt-ssa", "fn @main"), ("clif", "brif"), ("asm", "ret")];
    for (stage, text) in stages {
        assert_has(&folder.stdout(&format!("build mixed.c --emit {stage}"), 0), text);
    }
    let arm = folder.stdout("build mixed.c --emit asm --target aarch64-unknown-linux-gnu", 0);
    assert_has(&arm, "stp fp, lr");
    assert_eq!(folder.names(), ["mixed.c"]);
}

#[test]
fn no_source_is_overwritten_under_any_name() {
    let main = "#include \"size.inc\"\nint main(void) { return SIZE; }";
    let files = [
        ("main.c", main),
        ("size.inc", "#define SIZE 3"),
        ("other.c", "int x;"),
        ("DOS.C", "int y;"),
    ];
    let folder = Folder::with(&files);
    symlink("main.c", folder.path("link")).unwrap();
    for command in ["build main.c -o", "build main.c --emit ssa -o", "explain main.c --html"] {
        for output in ["main.c", "./main.c", "link", "size.inc", "other.c", "DOS.C"] {
            folder.refuses(&format!("{command} {output}"), "will not overwrite");
        }
    }
    files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text));
}

#[test]
fn a_failed_build_leaves_the_old_file_and_nothing_else() {
    let folder =
        Folder::with(&[("mixed.c", MIXED), ("bad.c", "int main( {"), ("old", "as it was")]);
    folder.refuses("build bad.c -o old", "bad.c:1:");
    folder.refuses("build mixed.c -o old --linker no-such-linker", "no-such-linker");
    folder.refuses("build mixed.c -o old --linker false", "false");
    folder.refuses("build mixed.c -o old --target pdp11", "pdp11");
    folder.refuses("build mixed.c -o missing/new", "its folder does not exist");
    folder.refuses("build mixed.c -o .", "it is a folder");
    assert_eq!(folder.read("old"), "as it was");
    assert_eq!(folder.names(), ["bad.c", "mixed.c", "old"]);
}
