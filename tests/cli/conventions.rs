//! What any command-line tool should do.

use std::fs::File;
use std::process::Stdio;

use crate::support::finish;
use crate::{Folder, MIXED, assert_has, assert_lacks};

const ESCAPE: &str = "\x1b";

#[test]
fn help_has_examples_and_the_version_is_the_package_s() {
    let folder = Folder::with(&[]);
    for command in ["", "run", "build", "check", "explain", "invariants", "validate"] {
        assert_has(&folder.stdout(&format!("{command} --help"), 0), "Examples:");
    }
    assert_eq!(folder.stdout("--version", 0), format!("fencepost {}\n", env!("CARGO_PKG_VERSION")));
    assert_has(&folder.stdout("completions bash", 0), "--widening-delay");
    folder.refuses("", "Usage:");
    folder.refuses("chekc a.c", "check");
}

#[test]
fn colour_is_off_in_a_pipe_unless_forced_and_no_color_wins() {
    let folder = Folder::with(&[("mixed.c", MIXED), ("bad.c", "int main( {")]);
    for words in ["check mixed.c", "check bad.c"] {
        let output = |names: &[&str]| {
            let done = finish(folder.command(words).envs(names.iter().map(|name| (name, "1"))), "");
            done.stdout + &done.stderr
        };
        assert_lacks(&output(&[]), ESCAPE);
        assert_has(&output(&["CLICOLOR_FORCE"]), ESCAPE);
        assert_lacks(&output(&["CLICOLOR_FORCE", "NO_COLOR"]), ESCAPE);
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let endless = "int main(void) { for (;;) puts(\"y\"); }";
    let folder = Folder::with(&[("mixed.c", MIXED), ("yes.c", endless)]);
    for words in [
        "explain mixed.c",
        "check mixed.c --format json",
        "build mixed.c --emit ssa",
        "domains",
        "run yes.c",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let done = folder.command(words).stdin(Stdio::null()).stdout(writer).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&done.stderr), "", "{words}");
    }
}

#[test]
fn a_full_disk_is_reported() {
    let (folder, full) = (Folder::mixed(), File::options().write(true).open("/dev/full").unwrap());
    let done = folder.command("explain mixed.c").stdout(full).output().unwrap();
    assert_eq!(done.status.code(), Some(2));
    assert_has(&String::from_utf8_lossy(&done.stderr), "cannot write to standard output");
}

#[test]
fn neither_a_source_nor_its_name_can_steer_the_terminal() {
    let source = "int main(void) {\n  return 1 / /* \x1b[2J \u{9b}2J \u{202e} */ input();\n}";
    let folder = Folder::with(&[("\x1b[2J\u{9b}.c", source)]);
    for words in ["check", "check --format json", "check --format sarif", "explain", "invariants"] {
        let mut command = folder.command(words);
        let done = finish(command.arg("\x1b[2J\u{9b}.c").env("CLICOLOR_FORCE", "1"), "");
        assert_has(&done.stdout, "2J");
        for control in ["\x1b[2J", "\u{9b}", "\u{202e}"] {
            assert_lacks(&done.stdout, control);
        }
    }
}
