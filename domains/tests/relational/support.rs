//! Short ways to write expressions and states, and to draw random ones.

use fastrand::Rng;
use fencepost_domains::{Constraint, Domain, LinExpr, Var};

/// Runs `test` with a generator for each of `usual` seeds, which a failure prints last.
/// `FENCEPOST_TRIALS` multiplies their number.
pub(crate) fn for_seeds(usual: u64, test: impl Fn(&mut Rng)) {
    let factor = std::env::var("FENCEPOST_TRIALS").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..usual * factor {
        println!("seed {seed}");
        test(&mut Rng::with_seed(seed));
    }
}

pub(crate) fn var(name: char) -> Var {
    Var(name.into())
}

/// Reads a sum such as `2x - y + 3`, whose variables are single letters.
pub(crate) fn expr(text: &str) -> LinExpr {
    let text = text.replace(' ', "").replace('-', "+-");
    text.split('+').filter(|term| !term.is_empty()).fold(LinExpr::default(), |sum, term| {
        let digits = term.trim_end_matches(char::is_alphabetic);
        let number = match digits {
            "" => 1,
            "-" => -1,
            _ => digits.parse().unwrap(),
        };
        let unit = term[digits.len()..].chars().next().map_or(1.into(), |name| var(name).into());
        sum.plus_scaled(&unit, number).unwrap()
    })
}

/// Reads a list such as `x <= y, y == 2z, z != 0`.
pub(crate) fn constraints(text: &str) -> Vec<Constraint> {
    let read = |text: &str| {
        let at = text.find(['<', '>', '=', '!']).unwrap();
        let (lhs, rhs) = (expr(&text[..at]), expr(&text[at + 2..]));
        match &text[at..at + 2] {
            "<=" => Constraint::at_most(&lhs, &rhs),
            ">=" => Constraint::at_most(&rhs, &lhs),
            "==" => Constraint::equal(&lhs, &rhs),
            "!=" => lhs.minus(&rhs).map(Constraint::NonZero),
            other => panic!("no relation {other}"),
        }
    };
    text.split(',').map(|text| read(text).unwrap()).collect()
}

pub(crate) fn assuming<D: Domain>(mut state: D, constraints: &[Constraint]) -> D {
    constraints.iter().for_each(|constraint| state.assume(constraint));
    state
}

pub(crate) fn state<D: Domain + Default>(text: &str) -> D {
    assuming(D::default(), &constraints(text))
}

/// Asserts that `state` is not empty, and proves all of `known` and none of `unknown`.
#[track_caller]
pub(crate) fn assert_knows(state: &impl Domain, known: &str, unknown: &str) {
    for constraint in constraints(known) {
        assert!(state.entails(&constraint), "{constraint} does not follow from {state:?}");
    }
    for constraint in constraints(unknown) {
        assert!(!state.entails(&constraint), "{constraint} follows from {state:?}");
    }
}

/// An expression over the first `vars` variables, with coefficients up to `largest`.
pub(crate) fn any_expr(rng: &mut Rng, vars: u32, largest: i128) -> LinExpr {
    let terms: Vec<_> = (0..rng.u32(1..=vars))
        .map(|_| (Var(rng.u32(..vars)), rng.i128(-largest..=largest)))
        .collect();
    LinExpr::new(terms, rng.i128(-3..=8)).unwrap()
}

/// Every `±x` and `x - y` over the first `vars` variables, and with `sums` every `±(x + y)`.
pub(crate) fn pair_directions(vars: u32, sums: bool) -> Vec<LinExpr> {
    let literals: Vec<_> = (0..vars).flat_map(|v| [(Var(v), 1), (Var(v), -1)]).collect();
    let mut directions = Vec::new();
    for &a in &literals {
        directions.extend(LinExpr::new([a], 0));
        let partners = literals.iter().filter(|b| a.0 < b.0 && (sums || a.1 != b.1));
        directions.extend(partners.filter_map(|&b| LinExpr::new([a, b], 0)));
    }
    directions
}

/// A few bounds in random `directions`.
pub(crate) fn any_bounds(rng: &mut Rng, directions: &[LinExpr]) -> Vec<Constraint> {
    let bound = |rng: &mut Rng| rng.choice(directions).unwrap().shifted(rng.i128(-2..=6)).unwrap();
    (0..rng.usize(1..12)).map(|_| Constraint::NonNegative(bound(rng))).collect()
}
