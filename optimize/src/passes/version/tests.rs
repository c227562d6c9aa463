//! Each loop is interpreted before and after, on inputs that pass and inputs that fail.

use fencepost_ir::interpret::{End, Interpreter};
use fencepost_ir::{Cfg, Loops, Module, Op, Type, parse};

use crate::passes::{merge_checks, rotate, widen};
use crate::pipeline::Pipeline;
use crate::{Checks, Report};

/// A program before and after its checks were hoisted and merged.
struct Versioned {
    before: Module,
    after: Module,
    report: Report,
}

impl Versioned {
    /// A program that reads `first` and `n` of type `ty` and then `length`, and runs `body` for `i`
    /// from `first` while `test` holds. The body defines `next`, and may define `total` from `sum`.
    fn new(ty: Type, test: &str, body: &str) -> Self {
        let total = if body.contains("total:") { "total" } else { "sum" };
        let source = format!(
            "fn @main() -> i32 {{
                first: {ty} = input
                n: {ty} = input
                length: i64 = input
                check length length as assume
                jump head(first, 0)
            head(i: {ty}, sum: i32):
                more: bool = {test}
                branch more, body, done
            body:
                printed: i32 = print_text out \"x\"
                {body}
                jump head(next, {total})
            done:
                return sum
            }}"
        );
        let before = parse(&source).unwrap_or_else(|error| panic!("{error} in\n{source}"));
        let mut pipeline = Pipeline::new(before.clone(), Checks::Auto);
        pipeline.simplify();
        pipeline.local("rotate", rotate::run);
        pipeline.local("widen", widen::run);
        pipeline.hoist_checks();
        pipeline.local("merge-checks", merge_checks::run);
        let (after, report) = pipeline.finish();
        Self { before, after, report }
    }

    /// Asserts that both end in the same way after the same output, unless they run for long.
    fn agree_on(&self, [first, n, length]: [i128; 3]) {
        let input = format!("{first} {n} {length} {}", "200 3 255 0 ".repeat(8));
        let run = |module, steps| {
            let mut interpreter = Interpreter::new(module);
            interpreter.limits.steps = steps;
            interpreter.run_on(input.as_bytes())
        };
        let expected = run(&self.before, 400);
        if !matches!(expected.end, End::Exhausted(_)) {
            let found = run(&self.after, 4_000);
            let (found, expected) = ((found.end, found.stdout), (expected.end, expected.stdout));
            assert_eq!(found, expected, "on {input}:\n{}\n{}", self.before, self.after);
        }
    }

    /// Asserts that the program is unchanged on small inputs, that one of its loops has this many
    /// checks and none has fewer, and that they were hoisted on these conditions.
    #[track_caller]
    fn expect(&self, checks_left: usize, conditions: &[&str]) {
        for input in (0..8 * 8 * 16).map(|n| [n % 8 - 2, n / 8 % 8 - 1, n / 64]) {
            self.agree_on(input);
        }
        let function = self.after.functions.values().next().unwrap();
        let loops = Loops::new(function, &Cfg::new(function));
        let checks_in = |id| {
            let insts = loops.blocks(id).iter().flat_map(|&block| &function.blocks[block].insts);
            insts.filter(|inst| matches!(inst.op, Op::Check(..))).count()
        };
        let fewest = loops.iter().map(|(id, _)| checks_in(id)).min();
        assert_eq!(fewest, Some(checks_left), "{}", self.after);
        assert_eq!(self.report.hoisted.values().collect::<Vec<_>>(), conditions, "{}", self.after);
    }
}

const INDEX: &str = "at: i64 = convert i\n check index at, length";
const NEXT: &str = "next: i32 = add exact i, 1";

fn counting(body: &str) -> Versioned {
    Versioned::new(Type::I32, "lt i, n", &format!("{body}\n {NEXT}"))
}

#[test]
fn an_index_is_tested_at_both_ends() {
    counting(INDEX).expect(0, &["0 <= first && n <= length"]);
}

#[test]
fn a_falling_counter_is_greatest_at_first() {
    let body = format!("{INDEX}\n next: i32 = sub exact i, 1");
    Versioned::new(Type::I32, "ge i, n", &body).expect(0, &["0 <= n && first < length"]);
}

#[test]
fn a_long_step_stops_short_of_the_bound() {
    let body = format!("{INDEX}\n next: i32 = add exact i, 3");
    let condition = "0 <= first && first + 3 * ((n - first - 1) / 3) < length";
    Versioned::new(Type::I32, "lt i, n", &body).expect(0, &[condition]);
}

#[test]
fn a_loop_that_tests_for_equality_must_start_before_its_end() {
    let condition = "0 <= first && first < n && n <= length";
    Versioned::new(Type::I32, "ne i, n", &format!("{INDEX}\n {NEXT}")).expect(0, &[condition]);
}

#[test]
fn an_unsigned_counter_is_shown_not_to_wrap() {
    let body = format!("{INDEX}\n next: u64 = add i, 1");
    Versioned::new(Type::U64, "lt i, n", &body).expect(0, &["n <= length"]);
}

#[test]
fn a_branch_in_the_loop_bounds_the_index() {
    let body = "low: bool = lt i, 3\n branch low, use, skip\n use:\n at: i64 = convert i
        check index at, length\n jump skip\n skip:";
    counting(body).expect(0, &["0 <= first && 3 <= length"]);
}

#[test]
fn a_column_of_a_matrix_is_a_product() {
    let body = "check fits mul i, n\n cell: i32 = mul exact i, n\n at: i64 = convert cell
        check index at, length";
    let versioned = counting(body);
    let conditions: Vec<&str> = versioned.report.hoisted.values().map(String::as_str).collect();
    assert!(conditions[1].starts_with("0 <= first * n && "), "{conditions:?}");
    versioned.expect(0, &conditions);
}

#[test]
fn a_sum_is_bounded_by_the_number_of_iterations() {
    let body = "byte: u8 = input\n term: i32 = convert byte\n check fits add sum, term
        total: i32 = add exact sum, term";
    counting(body).expect(0, &["255 * n <= 255 * first + 2147483647"]);
}

#[test]
fn a_sum_of_any_integers_keeps_its_check() {
    let body = "term: i32 = input\n check fits add sum, term\n total: i32 = add exact sum, term";
    counting(&format!("{body}\n {INDEX}")).expect(1, &["0 <= first && n <= length"]);
}

#[test]
fn an_index_that_is_read_keeps_its_check() {
    counting("byte: u8 = input\n at: i64 = convert byte\n check index at, length").expect(1, &[]);
}

#[test]
fn an_invariant_check_after_output_is_hoisted() {
    counting("check divisor n").expect(0, &["n != 0"]);
}

#[test]
fn neighbouring_indices_share_one_test() {
    let near = |k| {
        format!(
            "v{k}: i64 = add exact at, {k}\n check index v{k}, length\n p{k}: i32 = print_text out \"y\"\n"
        )
    };
    let checks = [2, 0, 1].map(near).concat();
    let versioned = counting(&format!("byte: u8 = input\n at: i64 = convert byte\n {checks}"));
    versioned.expect(0, &[]);
    (195..260).for_each(|length| versioned.agree_on([0, 4, length]));
    assert_eq!(versioned.report.fired["merge-checks"], 1);
}

/// A random body over a counter of type `ty`, with wrapping and with checked arithmetic.
fn random_body(rng: &mut fastrand::Rng, ty: Type) -> String {
    let mut body = String::new();
    let mut arithmetic = |rng: &mut fastrand::Rng, result: &str, op: &str, a: &str, b: &str| {
        body += &match ty.is_signed() && rng.u32(..4) > 0 {
            true => format!("check fits {op} {a}, {b}\n {result}: {ty} = {op} exact {a}, {b}\n"),
            false => format!("{result}: {ty} = {op} {a}, {b}\n"),
        };
        if result != "next" && rng.bool() {
            body +=
                &format!("at{result}: i64 = convert {result}\n check index at{result}, length\n");
        }
    };
    let pick =
        |rng: &mut fastrand::Rng, choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let names = ["i", "a", "b", "c", "d"];
    for count in 1..=rng.usize(1..names.len()) {
        let (op, a) = (pick(rng, &["add", "add", "sub", "mul"]), pick(rng, &names[..count]));
        let b = pick(rng, &["1", "2", "3", "n", "first", "i"]);
        arithmetic(rng, names[count], op, a, b);
    }
    let (op, step) = (pick(rng, &["add", "add", "sub"]), pick(rng, &["1", "1", "2", "3", "first"]));
    arithmetic(rng, "next", op, "i", step);
    body
}

#[test]
fn random_loops_agree_near_the_ends_of_their_types() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut versioned_loops = 0;
    for _ in 0..400 {
        let ty =
            rng.choice([Type::I8, Type::I32, Type::I32, Type::U32, Type::I64, Type::U64]).unwrap();
        let test = format!("{} i, n", rng.choice(["lt", "lt", "le", "gt", "ge", "ne"]).unwrap());
        let versioned = Versioned::new(ty, &test, &random_body(&mut rng, ty));
        versioned_loops += usize::from(!versioned.report.hoisted.is_empty());
        let (least, greatest) = ty.limits().unwrap();
        for _ in 0..60 {
            let centre =
                rng.choice([0, 0, 0, least, greatest, greatest / 2, greatest.isqrt()]).unwrap();
            let [first, n] = [(); 2].map(|()| (centre + rng.i128(-6..=6)).clamp(least, greatest));
            let length = rng.choice([0, n, n.saturating_mul(n), i64::MAX.into()]).unwrap();
            let length = length.saturating_add(rng.i128(-3..12)).clamp(0, i64::MAX.into());
            versioned.agree_on([first, n, length]);
        }
    }
    assert!(versioned_loops > 150, "{versioned_loops}");
}
