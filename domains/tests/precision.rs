//! What the value domains and the combinators must find. The laws would pass a domain that knew
//! nothing.

use fencepost_domains::{
    AnyDomain, Budget, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var,
};

const X: Var = Var(0);
const Y: Var = Var(1);
const Z: Var = Var(2);

fn top(spec: &str, context: &Context) -> AnyDomain {
    spec.parse::<AnyDomain>().unwrap().top(context)
}

/// The state with `X`, `Y` and `Z`, in that order, in `ranges`.
fn within(mut state: AnyDomain, ranges: &[(i128, i128)]) -> AnyDomain {
    for (var, &(lo, hi)) in [X, Y, Z].into_iter().zip(ranges) {
        state.assume_within(&var.into(), Interval::between(lo, hi));
    }
    state
}

fn state(spec: &str, ranges: &[(i128, i128)]) -> AnyDomain {
    within(top(spec, &Context::default()), ranges)
}

fn sum(terms: &[(Var, i128)], offset: i128) -> LinExpr {
    LinExpr::new(terms.iter().copied(), offset).unwrap()
}

fn range(state: &AnyDomain, var: Var) -> (i128, i128) {
    let bounds = state.bounds(&var.into()).unwrap();
    (bounds.lo().unwrap(), bounds.hi().unwrap())
}

fn excludes(state: &AnyDomain, var: Var, value: i128) -> bool {
    state.entails(&Constraint::NonZero(sum(&[(var, 1)], -value)))
}

#[test]
fn a_test_refines_every_leaf() {
    let mut state = state("interval", &[(0, 10), (2, 10), (3, 5)]);
    state.assume(&Constraint::NonNegative(sum(&[(X, -1), (Y, -1), (Z, 1)], 0)));
    assert_eq!([X, Y, Z].map(|var| range(&state, var)), [(0, 3), (2, 5), (3, 5)]);
}

#[test]
fn an_equality_is_iterated_to_integer_bounds() {
    let mut state = state("interval", &[(1, 9), (1, 9)]);
    state.assume(&Constraint::Zero(sum(&[(X, 3), (Y, -5)], 0)));
    assert_eq!([X, Y].map(|var| range(&state, var)), [(5, 5), (3, 3)]);
}

#[test]
fn a_disequality_trims_an_end() {
    let mut state = state("interval", &[(0, 10), (10, 20)]);
    state.assume(&Constraint::NonZero(sum(&[(X, 1), (Y, -1)], 0)));
    state.assume(&Constraint::NonZero(X.into()));
    assert_eq!(range(&state, X), (1, 10));
}

#[test]
fn signs_keep_the_hole_at_zero_through_a_product() {
    let mut state = state("sign", &[(1, 5)]).join(&state("sign", &[(-5, -1)]));
    state.apply(Y, Operator::Mul, &X.into(), &sum(&[(X, -3)], 0));
    assert!(excludes(&state, Y, 0));
}

#[test]
fn constant_sets_keep_gaps() {
    let points = [1, 2, 9].map(|n| state("constant-set", &[(n, n)]));
    let mut state = points.into_iter().reduce(|a, b| a.join(&b)).unwrap();
    state.assign(Y, &sum(&[(X, 2)], 1));
    assert!(state.entails(&Constraint::OneOf(Y, vec![3, 5, 19])));
    assert!(!excludes(&state, Y, 5));
}

#[test]
fn known_bits_survive_masks_and_sums() {
    let mut state = state("bits", &[(0, u32::MAX.into())]);
    state.apply(Y, Operator::Or, &X.into(), &16.into());
    state.apply(Z, Operator::And, &Y.into(), &48.into());
    state.assign(Z, &sum(&[(Z, 1)], 3));
    assert!(state.entails(&Constraint::Bits { var: Z, mask: !32, value: 19 }));
}

#[test]
fn a_product_finds_what_neither_side_does() {
    for (spec, expected) in [("interval", (11, 12)), ("interval*congruence", (11, 11))] {
        let mut odd = state(spec, &[(1, 1)]).join(&state(spec, &[(13, 13)]));
        odd = odd.join(&state(spec, &[(3, 3)]));
        assert_eq!(range(&within(odd, &[(11, 12)]), X), expected, "{spec}");
    }
}

#[test]
fn a_product_passes_on_equalities() {
    let mut state = state("interval*affine", &[]);
    state.assign(Y, &sum(&[(X, 2)], 1));
    assert_eq!(range(&within(state, &[(0, 10)]), Y), (1, 21));
}

#[test]
fn packs_relate_only_their_own_variables() {
    let mut context = Context::default();
    context.packs = vec![vec![X, Y]];
    let mut state = within(top("packs(zone)", &context), &[(0, 10)]);
    state.assign(Y, &X.into());
    state.assign(Z, &X.into());
    assert!(state.entails(&Constraint::Zero(sum(&[(X, 1), (Y, -1)], 0))));
    assert!(!state.entails(&Constraint::Zero(sum(&[(X, 1), (Z, -1)], 0))));
    assert_eq!(range(&state, Z), (0, 10));
}

/// Joins two sides of a branch that leave `X` on either side of zero.
fn either_side(spec: &str, context: &Context) -> AnyDomain {
    let [left, right] = [(0, (-20, -10)), (1, (10, 20))].map(|(side, range)| {
        let mut state = top(spec, context);
        state.take_branch(0, side);
        within(state, &[range])
    });
    left.join(&right)
}

#[test]
fn disjunctions_keep_cases_apart_while_the_budget_lasts() {
    let mut context = Context::default();
    context.flags = vec![X];
    for spec in ["powerset(interval)", "states(interval)", "paths(interval)"] {
        context.budget = Budget::default();
        assert!(excludes(&either_side(spec, &context), X, 0), "{spec}");
        context.budget = Budget::new(0);
        assert!(either_side(spec, &context).cases().is_none(), "{spec}");
        assert!(context.budget.lost_precision());
    }
}

#[test]
fn states_merge_what_no_flag_tells_apart() {
    assert!(either_side("states(interval)", &Context::default()).cases().is_none());
}

#[test]
fn a_full_powerset_merges_the_most_alike() {
    let spec = "powerset(interval)";
    let near = (0..20).map(|n| state(spec, &[(2 * n, 2 * n), (0, 0)]));
    let all = near.fold(state(spec, &[(5, 5), (100, 100)]), |all, next| all.join(&next));
    assert_eq!(all.cases().unwrap().len(), 9);
    assert!(excludes(&all, Y, 50));
}

#[test]
fn widening_stops_at_a_threshold() {
    let (old, new) = (state("interval", &[(0, 0)]), state("interval", &[(-1, 1)]));
    let widened = old.widen(&new, &Thresholds::new(vec![40], Vec::new()));
    assert_eq!(widened.bounds(&X.into()), Some(Interval::at_most(40)));
}

#[test]
fn widening_a_powerset_keeps_the_bounds_that_its_cases_share() {
    let case = |x, y| state("powerset(interval)", &[(x, x), (y, y)]);
    let old = [0, 2, 4, 9].map(|x| case(x, 0)).into_iter().reduce(|a, b| a.join(&b)).unwrap();
    let widened =
        [1, 3, 5].into_iter().fold(old, |old, x| old.widen(&case(x, x), &Thresholds::default()));
    assert_eq!(range(&widened, X), (0, 9));
}
