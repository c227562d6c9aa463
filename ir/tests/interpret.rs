//! The reference interpreter, on modules in the text form.

use fencepost_ir::interpret::{End, Interpreter, Promise, Request, Resource, Run, World};
use fencepost_ir::{Module, Position, parse};

/// A module with `items`, whose `main` does `body` and returns 0.
fn module_with(items: &str, body: &str) -> Module {
    let text = format!("{items}\nfn @main() -> i32 {{\n{}\nreturn 0\n}}", body.replace("; ", "\n"));
    parse(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn run(body: &str, input: &str) -> Run {
    Interpreter::new(&module_with("", body)).run_on(input.as_bytes())
}

/// What `body` leaves in `r`, printed by `conversion`.
fn printed(body: &str, conversion: &str, input: &str) -> String {
    let run = run(&format!("{body}; n: i32 = print_number out {conversion}"), input);
    assert_eq!(run.end, End::Exit(0), "{body}");
    String::from_utf8(run.stdout).unwrap()
}

fn integer(body: &str, input: &str) -> i64 {
    printed(&format!("{body}; w: i64 = convert r"), r#""" "d"(0, -1, w)"#, input).parse().unwrap()
}

#[test]
fn integers_wrap_to_their_types() {
    for (body, expected) in [
        ("a: i8 = int 127; r: i8 = add a, 1", -128),
        ("a: u8 = int 0; r: u8 = sub a, 1", 255),
        ("a: u64 = int 18446744073709551615; r: u64 = mul a, a", 1),
        ("a: i32 = int -7; r: i32 = div a, 2", -3),
        ("a: i32 = int -7; r: i32 = rem a, 2", -1),
        ("a: i32 = int -7; r: i32 = shr a, 1", -4),
        ("a: i32 = int 3; r: i32 = shl a, 31", -2147483648),
        ("a: u16 = int 1; r: u16 = not a", 65534),
        ("a: i32 = int 200; r: i8 = convert a", -56),
        ("a: f64 = float -0.9; r: u8 = convert a", 0),
    ] {
        assert_eq!(integer(body, ""), expected, "{body}");
    }
}

#[test]
fn broken_promises_are_reported() {
    for (body, expected) in [
        ("a: i8 = int 127; r: i8 = add exact a, 1", Promise::Fits),
        ("a: u64 = int 18446744073709551615; r: u64 = mul exact a, a", Promise::Fits),
        ("a: i8 = int -128; r: i8 = rem a, -1", Promise::Fits),
        ("a: f64 = float 256.0; r: u8 = convert a", Promise::Fits),
        ("a: i8 = int 1; r: i8 = div a, 0", Promise::Divisor),
        ("a: i8 = int 1; r: i8 = shl a, 8", Promise::Shift),
        ("a: i8 = int -1; p: ptr = alloc heap zero a", Promise::Length),
        ("a: i8 = int 4; p: ptr = alloc heap zero a; r: i32 = load [p + 1]", Promise::InBounds),
        ("p: ptr = null; r: i8 = load [p]", Promise::InBounds),
        (
            "a: i8 = int 8; p: ptr = alloc heap zero a; m: ptr = member [p], 2; r: i32 = load [m]",
            Promise::InBounds,
        ),
        (
            "a: i8 = int 8; p: ptr = alloc heap zero a; store [p], p; store [p + 7], a; q: ptr = load [p]",
            Promise::Pointer,
        ),
    ] {
        let end = run(body, "").end;
        assert!(matches!(end, End::Broken(promise, ..) if promise == expected), "{body}: {end:?}");
    }
}

#[test]
fn checks_fail_exactly_at_their_edges() {
    for (check, passing, failing) in [
        ("index x, 4", "3", "4"),
        ("index x, 4", "0", "-1"),
        ("span x, 2, 4", "2", "3"),
        ("length x", "0", "-1"),
        ("fits add x, 1", "9223372036854775806", "9223372036854775807"),
        ("fits div x, -1", "-9223372036854775807", "-9223372036854775808"),
        ("divisor x", "1", "0"),
        ("shift x, 32", "31", "32"),
    ] {
        let body = format!("x: i64 = input; check {check}");
        assert_eq!(run(&body, passing).end, End::Exit(0), "{check}");
        assert!(matches!(run(&body, failing).end, End::Failed(_)), "{check}");
    }
}

#[test]
fn runs_stop_at_their_limits() {
    let end = |items: &str, body: &str| {
        let module = module_with(items, body);
        let mut interpreter = Interpreter::new(&module);
        (interpreter.limits.steps, interpreter.limits.output) = (100_000, 100);
        interpreter.run_on(b"").end
    };
    let repeated = |inst: &str| {
        format!("jump again; again:; {inst}; t: bool = int 1; branch t, again, done; done:")
    };
    assert_eq!(end("", &repeated("")), End::Exhausted(Resource::Steps));
    let print = repeated(r#"n: i32 = print_text out "x""#);
    assert_eq!(end("", &print), End::Exhausted(Resource::Output));
    let endless = "fn @f() {\ncall @f()\nreturn\n}";
    assert_eq!(end(endless, "call @f()"), End::Exhausted(Resource::Depth));
    let huge = "n: u64 = int 4000000000; p: ptr = alloc heap zero n";
    assert_eq!(end("", huge), End::Exhausted(Resource::Memory));
    assert!(matches!(end("", &format!("{huge}, n")), End::OutOfMemory(_)));
}

#[test]
fn only_reachable_objects_count_and_they_survive() {
    let items = "global @g 8
        fn @keep() {\nn: i32 = int 4\np: ptr = alloc local zero n\nstore [p], n
        g: ptr = global @g\nstore [g], p\nreturn\n}
        fn @waste() {\nn: i32 = int 600\np: ptr = alloc local zero n\nreturn\n}";
    let body = "call @keep(); call @waste(); call @waste(); call @waste(); \
        g: ptr = global @g; p: ptr = load [g]; n: i32 = load [p]; exit(n)";
    let module = module_with(items, body);
    let mut interpreter = Interpreter::new(&module);
    interpreter.limits.memory = 1200;
    assert_eq!(interpreter.run_on(b"").end, End::Exit(4));
}

#[test]
fn numbers_are_printed_as_c_prints_them() {
    for (value, flags, letter, width, precision, expected) in [
        ("i64 = int -42", "0", 'd', 6, -1, "-00042"),
        ("i64 = int 42", "+0", 'd', 6, 3, "  +042"),
        ("i64 = int 0", "", 'd', -2, 0, "  "),
        ("u64 = int 255", "#", 'X', 0, -1, "0XFF"),
        ("u64 = int 8", "#", 'o', 0, -1, "010"),
        ("f64 = float 2.5", "", 'f', 0, 0, "2"),
        ("f64 = float -1234.5", "", 'e', 0, 2, "-1.23e+03"),
        ("f64 = float 0.00001", "", 'g', 0, -1, "1e-05"),
        ("f64 = float 999999.5", "", 'g', 0, -1, "1e+06"),
        ("f64 = float 100.0", "#", 'g', 0, 3, "100."),
        ("f64 = float 0.1", "", 'a', 0, -1, "0x1.999999999999ap-4"),
        ("f64 = float 1.5", "", 'a', 0, 0, "0x2p+0"),
    ] {
        let conversion = format!(r#""{flags}" "{letter}"({width}, {precision}, r)"#);
        assert_eq!(printed(&format!("r: {value}"), &conversion, ""), expected);
    }
}

#[test]
fn numbers_are_read_as_scanf_reads_them() {
    let scan = |conversion: &str| format!("s: i32, r: i32 = scan_number {conversion}");
    assert_eq!(integer(&scan(r#""d" 0"#), "\u{feff}\r\n+17x"), 17);
    assert_eq!(integer(&scan(r#""d" 2"#), "123"), 12);
    assert_eq!(integer(&scan(r#""i" 0"#), "-0x1F"), -31);
    assert_eq!(integer(&scan(r#""i" 0"#), "017"), 15);
    assert_eq!(integer(r#"r: i32, v: i32 = scan_number "d" 0"#, "x"), 0);
    assert_eq!(integer(r#"r: i32, v: i32 = scan_number "d" 0"#, " "), -1);
    assert!(matches!(run(&scan(r#""d" 0"#), "2147483648").end, End::BadInput(_)));
    assert!(matches!(run("x: f32 = input", "1e39").end, End::BadInput(_)));
    for (text, expected) in [("-.5e1", "-5"), ("0x1.8p1", "3"), ("INF", "inf"), ("2e", "2")] {
        assert_eq!(printed("r: f64 = input", r#""" "g"(0, -1, r)"#, text), expected);
    }
}

#[test]
fn rand_is_the_gnu_one() {
    assert_eq!(integer("r: i32 = rand", ""), 1804289383);
    assert_eq!(integer("seed_rand(42); r: i32 = rand", ""), 71876166);
}

struct Sevens;

impl World for Sevens {
    fn supply(&mut self, request: Request<'_>, _: Position, text: &mut Vec<u8>) {
        text.push(if let Request::Literal(byte) = request { byte } else { b'7' });
    }

    fn arbitrary(&mut self, _: i128, _: i128) -> Option<i128> {
        Some(7)
    }
}

#[test]
fn supplied_input_repeats_the_run() {
    let body = r#"a: i32 = input; b: i32 = input; s: i32 = scan_text ","; c: i32 = input; exit(c)"#;
    let module = module_with("", body);
    let interpreter = Interpreter::new(&module);
    let drawn = interpreter.run(&mut Sevens, &mut ());
    assert_eq!((drawn.end, &drawn.input[..]), (End::Exit(7), &b"7 7,7"[..]));
    assert_eq!(interpreter.run_on(&drawn.input), drawn);
}

#[test]
fn an_uninitialised_value_is_zero_unless_the_world_makes_one_up() {
    let module = module_with("", "x: i32 = uninit; exit(x)");
    let interpreter = Interpreter::new(&module);
    let (real, made_up) = (interpreter.run_on(b""), interpreter.run(&mut Sevens, &mut ()));
    assert_eq!((real.end, real.is_repeatable), (End::Exit(0), true));
    assert_eq!((made_up.end, made_up.is_repeatable), (End::Exit(7), false));
}
