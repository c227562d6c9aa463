//! States that would blow up lose precision, say so, and keep the simple facts.

use fencepost_domains::{
    Budget, Constraint, Context, Domain, Interval, LinExpr, Polyhedra, Template, Thresholds, Var,
};

/// A box of `dimension` variables from `corner`, the first two of which are equal.
fn cube(context: &Context, dimension: u32, corner: impl Fn(u32) -> i128) -> Polyhedra {
    let mut cube = Polyhedra::default().top(context);
    for var in 1..dimension {
        cube.assume_within(&Var(var).into(), Interval::between(corner(var), corner(var) + 1));
    }
    cube.assign(Var(0), &Var(1).into());
    cube
}

#[test]
fn the_hull_of_two_large_cubes_falls_back_to_their_bounds() {
    for dimension in [14, 300] {
        let context = Context::default();
        let joined = cube(&context, dimension, |_| 0).join(&cube(&context, dimension, i128::from));
        assert!(context.budget.lost_precision());
        assert!(context.budget.spent() < 1_000_000, "{} steps", context.budget.spent());
        assert_eq!(joined.bounds(&Var(9).into()), Some(Interval::between(0, 10)));
        assert!(joined.entails(&Constraint::equal(&Var(0).into(), &Var(1).into()).unwrap()));
    }
}

#[test]
fn groups_that_are_the_same_on_both_sides_stay_out_of_a_hull() {
    let context = Context::default();
    let moved = cube(&context, 300, |var| if var < 3 { 5 } else { 0 });
    let joined = cube(&context, 300, |_| 0).join(&moved);
    assert!(!context.budget.lost_precision());
    let gap = LinExpr::from(Var(2)).minus(&Var(0).into()).unwrap();
    assert_eq!(joined.bounds(&gap), Some(Interval::between(-1, 1)));
}

#[test]
fn a_join_with_no_steps_left_keeps_the_bounds() {
    let mut context = Context::default();
    context.budget = Budget::new(0);
    let joined = cube(&context, 4, |_| 0).join(&cube(&context, 4, |_| 5));
    assert_eq!(joined.bounds(&Var(3).into()), Some(Interval::between(0, 6)));
}

#[test]
fn a_template_forgets_a_widened_row_that_its_polyhedron_had_no_room_for() {
    let at_most = |lhs, factor, rhs| {
        Constraint::NonNegative(LinExpr::new([(Var(lhs), -1), (Var(rhs), factor)], 0).unwrap())
    };
    let heaviest = at_most(999, 5, 0);
    let mut star = Template::default();
    for var in 1..110 {
        star.assume(&at_most(var, 1, 0));
    }
    star.assume_within(&Var(0).into(), Interval::between(0, 9));
    star.assume(&heaviest);
    let mut head = star.widen(&star, &Thresholds::default());
    assert!(star.entails(&heaviest) && !head.entails(&heaviest));

    head.forget(&[Var(999)]);
    let mut next = Template::default();
    next.assume(&heaviest);
    assert!(!head.widen(&next, &Thresholds::default()).entails(&heaviest));
}
