//! Executables, listings and their errors.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use fencepost_codegen::{Error, Target, assembly, executable, object};

use crate::{main_of, module};

#[test]
fn a_built_program_takes_a_seed_and_ends_quietly_on_a_closed_pipe() {
    let source = "fn @main() -> i32 {;jump again;again:;x: i64 = input()
        n: i32 = print_number out \"\" \"d\"(0, -1, x);jump again;}";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a program");
    executable(&module(&source.replace(';', "\n")), &Target::host(), None, &path).unwrap();
    let mut command = Command::new(&path);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    assert_eq!(command.env("FENCEPOST_SEED", "x").output().unwrap().status.code(), Some(2));
    let mut child = command.env("FENCEPOST_SEED", "1").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(141), 0));
}

#[test]
fn a_failed_link_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    let link = |linker| executable(&main_of(""), &Target::host(), Some(Path::new(linker)), &path);
    assert!(matches!(link("/no/such/linker"), Err(Error::NoLinker { .. })));
    assert!(matches!(link("false"), Err(Error::Link { .. })));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn each_target_has_its_own_instructions() {
    let module = main_of("x: i32 = input(); y: i32 = div 7, x; exit(y)");
    let text = |triple| assembly(&module, &Target::from_triple(triple).unwrap()).unwrap();
    assert!(text("aarch64-unknown-linux-gnu").contains("sdiv"));
    assert!(text("x86_64-unknown-linux-gnu").contains("idiv"));
    for triple in ["pdp11", "aarch64-apple-darwin", "riscv64gc-unknown-linux-gnu"] {
        assert!(matches!(Target::from_triple(triple), Err(Error::UnknownTarget(_))));
    }
}

#[test]
fn a_program_needs_its_definitions() {
    let build = |source: &str| object(&module(&source.replace(';', "\n")), &Target::host());
    assert!(matches!(build("fn @f() {;return;}"), Err(Error::NoMain)));
    let calls = build("fn @f();fn @main() -> i32 {;call @f();return 0;}");
    assert!(matches!(calls, Err(Error::Undefined { name, .. }) if name == "f"));
    assert!(build("fn @unused();fn @main() -> i32 {;return 0;}").is_ok());
}
