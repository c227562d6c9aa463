//! Small worked examples, each beside a near miss that must not follow.

use fencepost_domains::{
    Affine, Congruence, Context, Domain, Interval, Octagon, Operator, Polyhedra, Template,
    Thresholds, Zone,
};

use crate::support::{assert_knows, assuming, constraints, expr, state, var};

/// The invariant of a loop that starts in `entry`, and whose iterations each run one of `paths`:
/// a guard, and assignments.
fn invariant<D: Domain>(entry: D, paths: &[(&str, &[(char, &str)])], stops: &Thresholds) -> D {
    let mut head = entry;
    for _ in 0..20 {
        let next = paths.iter().fold(head.clone(), |all, (guard, assignments)| {
            let mut state = assuming(head.clone(), &constraints(guard));
            assignments.iter().for_each(|&(name, value)| state.assign(var(name), &expr(value)));
            all.join(&state)
        });
        if next.leq(&head) {
            return head;
        }
        head = head.widen(&next, stops);
    }
    panic!("no fixpoint: {head:?}");
}

fn applied<D: Domain + Default>(before: &str, operator: Operator, lhs: &str, rhs: &str) -> D {
    let mut state: D = state(before);
    state.apply(var('r'), operator, &expr(lhs), &expr(rhs));
    state
}

#[test]
fn a_join_finds_the_relation_between_constants() {
    fn check<D: Domain + Default>() {
        let joined = state::<D>("x == 0, y == 0").join(&state("x == 1, y == 1"));
        assert_knows(&joined, "x == y", "x == 0");
    }
    check::<Zone>();
    check::<Octagon>();
    check::<Affine>();
    check::<Polyhedra>();
}

#[test]
fn type_limits_do_not_make_a_zone_dense() {
    let limits = Interval::between(i32::MIN.into(), i32::MAX.into());
    let side = |fixed: &str| {
        let mut zone = Zone::default();
        "abcdef".chars().for_each(|name| zone.assume_limits(var(name), limits));
        assuming(zone, &constraints(fixed))
    };
    let joined = side("a == 0, b == 0, c == 0").join(&side("d == 0, e == 0, f == 0"));
    assert!(joined.constraints().iter().all(|bound| bound.vars().count() == 1), "{joined:?}");
}

#[test]
fn a_disequality_moves_an_end() {
    assert_knows(&state::<Zone>("i <= n, i != n"), "i <= n - 1", "i <= n - 2");
    assert_knows(&state::<Polyhedra>("2i <= n, 2i != n"), "2i <= n - 1", "2i <= n - 2");
}

#[test]
fn a_zone_keeps_what_it_can_of_longer_expressions() {
    let mut zone: Zone = state("i >= 0, i <= n - 1, j >= 2, j <= 5");
    zone.assign(var('k'), &expr("n - i + j"));
    assert_knows(&zone, "k >= 3, k <= n + 5, k >= j + 1", "k >= 4, k <= n + 4");
    let zone: Zone = state("j >= 2, i + j <= n");
    assert_knows(&zone, "i <= n - 2", "i <= n - 3");
}

#[test]
fn an_octagon_rounds_half_integers() {
    assert_knows(&state::<Octagon>("x + y <= 3, x <= y"), "x <= 1", "x <= 0");
    assert!(state::<Octagon>("x + y == 1, x == y").is_bottom());
}

#[test]
fn a_zone_widening_ends_though_closure_restores_bounds() {
    let entry: Zone = state("x == 0, y >= -1, y <= 1");
    let paths: [(_, &[_]); 2] = [("x <= y", &[('x', "y + 1")]), ("y <= x", &[('y', "x + 1")])];
    let head = invariant(entry, &paths, &Thresholds::default());
    assert_knows(&head, "x <= y + 1, y <= x + 1, x >= 0", "x <= 1000");
}

#[test]
fn widenings_stop_at_thresholds() {
    fn check<D: Domain + Default>() {
        let step: [(_, &[_]); 1] = [("x <= 39, x <= n - 1", &[('x', "x + 1")])];
        let stops = Thresholds::new(vec![40], vec![expr("n - x")]);
        let head = invariant(state::<D>("x == 0, n >= 9"), &step, &stops);
        assert_knows(&head, "x >= 0, x <= 40, x <= n", "x <= 39, x <= n - 1");
    }
    check::<Zone>();
    check::<Octagon>();
    check::<Template>();
    check::<Polyhedra>();
}

#[test]
fn affine_equalities_have_any_coefficients() {
    let step: [(_, &[_]); 1] = [("0 == 0", &[('i', "i + 1"), ('j', "j + 2")])];
    let head = invariant(state::<Affine>("i == 0, j == 3"), &step, &Thresholds::default());
    assert_knows(&head, "j == 2i + 3", "i >= 0");
    assert_eq!(head.congruence(&expr("j")), Congruence::new(2, 1));
}

#[test]
fn a_template_finds_only_the_slopes_that_it_is_given() {
    let mut context = Context::default();
    context.rows = vec![expr("x - 2i")];
    let paths: [(_, &[_]); 2] = [
        ("0 == 0", &[('x', "x + 2"), ('i', "i + 1")]),
        ("0 == 0", &[('x', "x - 3"), ('i', "i + 1")]),
    ];
    let (start, stops) = ("x == 2, i == 0", Thresholds::default());
    let entry = assuming(Template::default().top(&context), &constraints(start));
    assert_knows(&invariant(entry, &paths, &stops), "x <= 2i + 2", "x + 3i >= 2");
    let head = invariant(state::<Polyhedra>(start), &paths, &stops);
    assert_knows(&head, "x <= 2i + 2, x + 3i >= 2", "x <= 2i + 1, x + 3i >= 3");
}

#[test]
fn the_polyhedral_widening_ignores_how_a_set_is_written() {
    let next: Polyhedra = state("y >= 0, y <= x, x + y <= 4");
    for segment in ["y == 0, x >= 0, x <= 1", "y <= 0, x >= y, x + y <= 1, y >= 0, x <= 7"] {
        let widened = state::<Polyhedra>(segment).widen(&next, &Thresholds::default());
        assert_knows(&widened, "y >= 0, y <= x", "x + y <= 4");
    }
}

#[test]
fn a_polyhedron_finds_hidden_equalities() {
    let polyhedron: Polyhedra = state("x <= y, y <= z, z <= x");
    assert_eq!(polyhedron.constraints().len(), 2);
    assert_knows(&polyhedron, "x == y, y == z", "x == 0");
}

#[test]
fn a_midpoint_lies_between_its_ends() {
    for (operator, by) in [(Operator::Div, "2"), (Operator::Shr, "1")] {
        let polyhedron: Polyhedra = applied("l >= 0, l <= h - 1", operator, "l + h", by);
        assert_knows(&polyhedron, "r >= l, r <= h - 1", "r >= l + 1, r <= h - 2");
    }
}

#[test]
fn operators_are_related_to_their_operands() {
    let zone: Zone = applied("x >= 0, n >= 1", Operator::Rem, "x", "n");
    assert_knows(&zone, "r >= 0, r <= n - 1, r <= x", "r <= n - 2");
    let zone: Zone = applied("n >= 1", Operator::Rem, "x", "n");
    assert_knows(&zone, "r <= n - 1", "r >= 0");
    let zone: Zone = applied("n >= 1", Operator::And, "x", "n - 1");
    assert_knows(&zone, "r >= 0, r <= n - 1", "r <= x");
    let zone: Zone = applied("x >= 1", Operator::Div, "x", "2");
    assert_knows(&zone, "r >= 0, r <= x - 1", "r >= 1");
    let polyhedron: Polyhedra = applied("x >= 0, y >= 2, y <= 5", Operator::Mul, "x", "y");
    assert_knows(&polyhedron, "r >= 2x, r <= 5x", "r >= 3x");
}
