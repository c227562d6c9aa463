//! `run`, and the kinds of file that every command takes.

use crate::{Folder, assert_has};

#[test]
fn the_status_tells_how_the_program_ended() {
    let folder = Folder::mixed();
    let normal = folder.run("run mixed.c", "9");
    assert_eq!((normal.status, &*normal.stdout, &*normal.stderr), (Some(1), "4\n", ""));
    let stopped = folder.run("run mixed.c", "12");
    assert_eq!(stopped.status, Some(70));
    assert_has(&stopped.stderr, "mixed.c:9:11: runtime error[bounds]:");
    assert_has(&stopped.stderr, "12");
    for input in ["", "twelve", "99999999999"] {
        assert_eq!(folder.run("run mixed.c", input).status, Some(65), "{input:?}");
    }
}

#[test]
fn a_seed_replaces_the_input() {
    let folder = Folder::with(&[("draw.while", "x := [0, 1000000]; print(x)")]);
    let draw = |seed| folder.stdout(&format!("run draw.while --seed {seed}"), 0);
    assert_eq!(draw(1), draw(1));
    assert!((2..8).any(|seed| draw(seed) != draw(1)));
}

#[test]
fn several_files_get_their_macros_headers_and_arguments() {
    let main =
        "#include <scale.h>\nint main(int argc, char **argv) { return scale(atoi(argv[2])); }";
    let folder = Folder::with(&[
        ("main.c", main),
        ("scale.c", "int scale(int x) { return FACTOR * x; }"),
        ("include/scale.h", "int scale(int);"),
    ]);
    folder.stdout("run main.c scale.c -DFACTOR=3 -I include -- --first 14", 42);
}

#[test]
fn every_command_takes_the_text_form() {
    let folder = Folder::mixed();
    folder.stdout("build mixed.c --emit ssa -o mixed.ssa", 0);
    folder.stdout("build mixed.c --emit opt-ssa -o optimised.ssa", 0);
    assert_eq!(folder.stdout("build mixed.ssa --emit ssa", 0), folder.read("mixed.ssa"));
    for (file, input) in [("mixed.ssa", "3"), ("mixed.ssa", "10"), ("optimised.ssa", "10")] {
        assert_eq!(folder.run(&format!("run {file}"), input), folder.run("run mixed.c", input));
    }
    assert_has(&folder.stdout("check mixed.ssa", 1), "mixed.c:9:11");
    assert_has(&folder.stdout("explain mixed.ssa", 0), "table[k]");
    for command in ["build", "explain --html page.html", "invariants", "validate --runs 5"] {
        folder.stdout(&format!("{command} mixed.ssa"), 0);
    }
}

#[test]
fn a_file_that_cannot_be_compiled_is_named() {
    let folder = Folder::with(&[
        ("bad.c", "int main(void) { return x; }"),
        ("bad.ssa", "fn @main() -> i32 {\n    return x\n}"),
        ("good.c", "int main(void) { return 0; }"),
        ("notes.txt", "hello"),
        ("library.c", "int f(void) { return 0; }"),
    ]);
    folder.refuses("run missing.c", "cannot read missing.c");
    folder.refuses("run missing.ssa", "cannot read missing.ssa");
    folder.refuses("run .", "cannot read .");
    folder.refuses("run good.c 12", "arguments go after `--`");
    folder.refuses("run notes.txt", "notes.txt is not a .c, .i, .while or .ssa file");
    folder.refuses("run bad.c", "bad.c:1:25");
    folder.refuses("run bad.ssa", "bad.ssa:2:12");
    folder.refuses("run good.c bad.ssa", "cannot be compiled with other files");
    folder.refuses("run library.c", "main");
}
