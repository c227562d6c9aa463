//! Reading numbers, and drawing them.

use fencepost_codegen::{End, Invocation, Limits, Program};

use crate::{main_of, run};

const ECHO: &str =
    r#"x: i32 = input(); w: i64 = convert x; n: i32 = print_number out "" "d"(0, -1, w)"#;

#[test]
fn a_number_may_have_a_byte_order_mark_a_plus_and_crlf() {
    assert_eq!(run(&main_of(ECHO), "\u{feff}\r\n+42\r\n").1, "42");
}

#[test]
fn bad_input_is_named() {
    for (input, problem) in [
        ("", "the input ran out"),
        ("x", "a number was expected"),
        ("2147483648", "2147483648 is out of range"),
        ("-99999999999999999999", "-99999999999999999999 is out of range"),
    ] {
        let (end, _, stderr) = run(&main_of(ECHO), input);
        assert_eq!(end, End::Status(65));
        assert!(stderr.ends_with(&format!("input error: {problem}\n")), "{stderr}");
    }
}

#[test]
fn a_conversion_has_a_base_and_a_width() {
    for (conversion, input, printed) in [
        (r#""i" 0"#, "-0x1F", "1 -31"),
        (r#""i" 0"#, "017", "1 15"),
        (r#""d" 2"#, " 1234", "1 12"),
        (r#""d" 0"#, "x", "0 0"),
        (r#""d" 0"#, " \n", "-1 0"),
    ] {
        let body = format!(
            r#"status: i32, x: i64 = scan_number {conversion}(); wide: i64 = convert status
            a: i32 = print_number out "" "d"(0, -1, wide); b: i32 = print_text out " "()
            c: i32 = print_number out "" "d"(0, -1, x)"#
        );
        assert_eq!(run(&main_of(&body), input).1, printed, "{conversion} on {input:?}");
    }
}

#[test]
fn a_seed_decides_the_draws_and_they_stay_in_range() {
    let body = r#"x: i64 = input_between(-2, 2); n: i32 = print_number out "" "d"(0, -1, x)"#;
    let program = Program::compile(&main_of(body)).unwrap();
    let draw = |seed| {
        let mut invocation = Invocation::default();
        invocation.seed = Some(seed);
        let outcome = program.run_isolated(&invocation, b"", &Limits::default()).unwrap();
        String::from_utf8(outcome.stdout).unwrap().parse::<i64>().unwrap()
    };
    let mut draws: Vec<i64> = (0..40).map(draw).collect();
    assert_eq!(draws[7], draw(7));
    draws.sort();
    draws.dedup();
    assert_eq!(draws, [-2, -1, 0, 1, 2]);
}
