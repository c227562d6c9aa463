//! Arithmetic and checks at the ends of each type, against Rust's own.

use fencepost_codegen::{End, Invocation, Limits, Program};
use fencepost_ir::Type::{self, I8, I16, I32, I64, U8, U16, U32, U64};

use crate::{main_of, module, run};

const INTEGERS: [Type; 8] = [I8, U8, I16, U16, I32, U32, I64, U64];

/// Small numbers, the limits, and the neighbours of some powers of two.
fn samples(ty: Type) -> Vec<i128> {
    let (lo, hi) = ty.limits().unwrap();
    let centres = [
        0,
        3,
        6,
        9,
        14,
        100,
        641,
        1000,
        1 << 15,
        1_000_000_007,
        1 << 31,
        1 << 40,
        hi / 3,
        hi / 2,
        hi,
    ];
    let near = centres.into_iter().flat_map(|centre| centre - 1..=centre + 1);
    let mut samples: Vec<_> =
        near.flat_map(|n| [n, -n]).filter(|n| (lo..=hi).contains(n)).collect();
    samples.sort();
    samples.dedup();
    samples
}

/// Whether the program ends normally on each input.
fn passes(body: &str) -> impl Fn(String) -> bool + use<> {
    let program = Program::compile(&main_of(body)).unwrap();
    move |input| {
        let outcome =
            program.run_isolated(&Invocation::default(), input.as_bytes(), &Limits::default());
        match outcome.unwrap().end {
            End::Status(status @ (0 | 70)) => status == 0,
            end => panic!("{end:?} on {input}"),
        }
    }
}

#[test]
fn division_by_a_constant_is_exact() {
    for ty in INTEGERS {
        let divisors: Vec<_> = samples(ty).into_iter().filter(|&d| d != 0 && d != -1).collect();
        let (wide, letter) = if ty.is_signed() { (I64, 'd') } else { (U64, 'u') };
        let mut body = String::new();
        for (place, (op, d)) in divisors.iter().flat_map(|d| [("div", d), ("rem", d)]).enumerate() {
            body += &format!("r{place}: {ty} = {op} x, {d}\nw{place}: {wide} = convert r{place}\n");
            body +=
                &format!("n{place}: i32 = print_number out \"\" \"{letter}\"(22, -1, w{place})\n");
        }
        let source = format!(
            "fn @main() -> i32 {{\njump head\nhead:\nx: {ty} = input()\n{body}jump head\n}}"
        );
        let input: String = samples(ty).iter().map(|x| format!("{x} ")).collect();
        let (_, stdout, _) = run(&module(&source), &input);
        let mut printed = stdout.split_whitespace().map(|word| word.parse::<i128>().unwrap());
        for (x, d) in samples(ty).into_iter().flat_map(|x| divisors.iter().map(move |d| (x, d))) {
            assert_eq!(
                [printed.next(), printed.next()],
                [Some(x / d), Some(x % d)],
                "{x} / {d} in {ty}"
            );
        }
    }
}

#[test]
fn overflow_checks_fail_exactly_outside_the_type() {
    type Reference = fn(i128, i128) -> i128;
    let operations: [(_, Reference); 4] = [
        ("add", |a, b| a + b),
        ("sub", |a, b| a - b),
        ("mul", |a, b| a * b),
        ("div", |a, b| a / b),
    ];
    for (ty, (name, exact)) in [I32, I64].into_iter().flat_map(|ty| operations.map(|op| (ty, op))) {
        let (lo, hi) = ty.limits().unwrap();
        let variable =
            passes(&format!("a: {ty} = input(); b: {ty} = input(); check fits {name} a, b"));
        for b in [lo, -1, 1, hi] {
            let constant = passes(&format!("a: {ty} = input(); check fits {name} a, {b}"));
            for a in [lo, lo + 1, -1, 0, hi - 1, hi] {
                let fits = (lo..=hi).contains(&exact(a, b));
                let found = (variable(format!("{a} {b}")), constant(format!("{a}")));
                assert_eq!(found, (fits, fits), "{name} {a}, {b} in {ty}");
            }
        }
    }
}

#[test]
fn a_float_converts_exactly_if_its_whole_part_fits() {
    for ty in INTEGERS {
        let (lo, hi) = ty.limits().unwrap();
        let converts = passes(&format!("x: f64 = input(); check converts x, {ty}"));
        for x in [(lo - 1) as f64, (hi + 1) as f64]
            .into_iter()
            .flat_map(|x| [x.next_down(), x, x.next_up()])
        {
            assert_eq!(converts(format!("{x:e}")), (lo..=hi).contains(&(x as i128)), "{x} to {ty}");
        }
        assert!(!converts("nan".into()) && !converts("-inf".into()));
    }
}

#[test]
fn a_span_must_lie_inside_its_object() {
    let is_inside =
        passes("start: i64 = input(); count: u64 = input(); check span start, count, 10");
    for (start, count) in [(0, 10), (10, 0), (11, 0), (-1, 1), (1, 10), (2, u64::MAX.into())] {
        assert_eq!(is_inside(format!("{start} {count}")), start >= 0 && start + count <= 10i128);
    }
}
