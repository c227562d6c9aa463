//! Text that an earlier release could have stored still opens, and means what it meant.
//!
//! If one of these tests fails, change the reader and not the file. A new construct gets a new file.

use fencepost_ir::interpret::{End, Interpreter, Run};
use fencepost_ir::parse;

const VERSION_1: &str = include_str!("stored/version-1.ssa");
const VERSION_1_BRIEF: &str = include_str!("stored/version-1-brief.ssa");

fn run(text: &str, input: &[u8]) -> Run {
    let module = parse(text).unwrap();
    let printed = module.to_string();
    assert_eq!(parse(&printed).unwrap().to_string(), printed);
    Interpreter::new(&module).run_on(input)
}

#[test]
fn every_construct_of_version_1_opens_and_runs() {
    let run = run(VERSION_1, b"23 5 1f ,abba");
    let expected = [
        "28 18 115 4 3 736 0 5 23 18 18 115 736 -24 0 1 0 0 1 1 5 23 5 0 -1 255 -1 65535 4294967295 ",
        "-1.5e-300 inf-5.0e-01    ",
        "102 16 2 101  ..f.",
        "31 97 abb",
    ];
    assert_eq!(String::from_utf8_lossy(&run.stdout), expected.join("\n"));
    assert_eq!(run.stderr, b"\x01\x02\n\r\t\\\"'// \\\n");
    assert_eq!(run.end, End::Exit(6));
}

#[test]
fn what_version_1_may_leave_out_is_filled_in() {
    assert_eq!(run(VERSION_1_BRIEF, b"").end, End::Exit(1 + 2 + 3 + 4));
}

#[test]
fn the_stored_files_are_as_they_were_released() {
    // FNV-1a, of all but the carriage returns that a checkout may add.
    let checksum = |text: &str| {
        let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        text.bytes().filter(|&byte| byte != b'\r').fold(0x811c_9dc5, mix)
    };
    assert_eq!([VERSION_1, VERSION_1_BRIEF].map(checksum), [0x97b5_4457, 0x1c1b_2822]);
}
