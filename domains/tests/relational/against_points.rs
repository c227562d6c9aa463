//! The simplex, polyhedra and octagons against the integer points of a small box.

use fastrand::Rng;
use fencepost_domains::{
    Budget, Constraint, Domain, Interval, LinExpr, Octagon, Operator, Polyhedra, Simplex, Var,
};

use crate::support::{any_bounds, any_expr, assuming, for_seeds, pair_directions};

const VARS: u32 = 3;
const REACH: i128 = 4;
type Point = [i128; VARS as usize];

fn value(expr: &LinExpr, point: &Point) -> i128 {
    expr.evaluate(|var| point[var.0 as usize]).unwrap()
}

fn walls() -> Vec<LinExpr> {
    let wall = |var, sign| LinExpr::new([(Var(var), sign)], REACH).unwrap();
    (0..VARS).flat_map(|var| [wall(var, 1), wall(var, -1)]).collect()
}

fn non_negative(rows: impl IntoIterator<Item = LinExpr>) -> Vec<Constraint> {
    rows.into_iter().map(Constraint::NonNegative).collect()
}

/// The points of the box that satisfy `constraints`.
fn points(constraints: &[Constraint]) -> Vec<Point> {
    let side = || -REACH..=REACH;
    let all = side().flat_map(|x| side().flat_map(move |y| side().map(move |z| [x, y, z])));
    let holds = |c: &Constraint, point: &Point| c.holds_at(|var| point[var.0 as usize]).unwrap();
    all.filter(|point| constraints.iter().all(|c| holds(c, point))).collect()
}

fn range(expr: &LinExpr, points: &[Point]) -> Option<Interval> {
    points.iter().map(|point| Interval::point(value(expr, point))).reduce(Interval::hull)
}

fn any_rows(rng: &mut Rng) -> Vec<LinExpr> {
    let count = rng.usize(1..7);
    walls().into_iter().chain((0..count).map(|_| any_expr(rng, VARS, 3))).collect()
}

#[test]
fn the_reasons_that_the_simplex_gives_are_enough() {
    for_seeds(300, |rng| {
        let rows = any_rows(rng);
        let only =
            |numbers: Vec<usize>| points(&non_negative(numbers.iter().map(|&n| rows[n].clone())));
        let mut simplex = Simplex::new(&rows, &Budget::default());
        if let Some(reasons) = simplex.contradiction() {
            assert_eq!(only(reasons), Vec::<Point>::new());
        }
        for _ in 0..4 {
            let goal = any_expr(rng, VARS, 3);
            let follows = simplex.bounds(&goal).is_none_or(|range| range.lo() >= Some(0));
            match simplex.proof(&goal) {
                Some(reasons) => {
                    assert!(only(reasons).iter().all(|point| value(&goal, point) >= 0))
                }
                None => assert!(!follows || simplex.bounds(&goal).is_none()),
            }
        }
    });
}

#[test]
fn a_polyhedron_has_exactly_the_points_of_its_constraints() {
    for_seeds(300, |rng| {
        let mut constraints = non_negative(any_rows(rng));
        constraints.extend(rng.bool().then(|| Constraint::Zero(any_expr(rng, VARS, 2))));
        rng.shuffle(&mut constraints);
        let state = assuming(Polyhedra::default(), &constraints);
        assert_eq!(points(&state.constraints()), points(&constraints));
    });
}

/// The hull of integer points has integer corners, so its bounds in any direction are theirs.
#[test]
fn joins_and_projections_of_points_are_exact() {
    for_seeds(200, |rng| {
        let corners: Vec<Point> =
            (0..rng.usize(1..9)).map(|_| [(); 3].map(|()| rng.i128(-REACH..=REACH))).collect();
        let single = |point: &Point| {
            let mut state = Polyhedra::default();
            for (var, &x) in (0..).map(Var).zip(point) {
                state.assign(var, &LinExpr::constant(x).unwrap());
            }
            state
        };
        let hull = corners.iter().map(single).reduce(|a, b| a.join(&b)).unwrap();
        let mut shadow = hull.clone();
        shadow.forget(&[Var(1)]);
        for _ in 0..20 {
            let expr = any_expr(rng, VARS, 9);
            assert_eq!(hull.bounds(&expr), range(&expr, &corners), "{expr} over {corners:?}");
            let expr = expr.without(Var(1));
            assert_eq!(shadow.bounds(&expr), range(&expr, &corners), "{expr} over {corners:?}");
        }
    });
}

#[test]
fn octagons_are_closed_tightly_over_the_integers() {
    let directions = pair_directions(VARS, true);
    for_seeds(500, |rng| {
        let mut constraints = [non_negative(walls()), any_bounds(rng, &directions)].concat();
        rng.shuffle(&mut constraints);
        let (state, points) = (assuming(Octagon::default(), &constraints), points(&constraints));
        assert_eq!(state.is_bottom(), points.is_empty());
        for direction in &directions {
            assert_eq!(state.bounds(direction), range(direction, &points), "{direction}");
        }
    });
}

#[test]
fn linearised_operators_hold_every_result() {
    let ends = [-9, -2, -1, 0, 1, 3, 8];
    let ranges: Vec<_> =
        ends.iter().flat_map(|&lo| ends.map(|hi| lo..=hi)).filter(|r| !r.is_empty()).collect();
    use Operator::{And, Div, Mul, Or, Rem, Shl, Shr, Xor};
    for operator in [Mul, Div, Rem, Shl, Shr, And, Or, Xor] {
        for (xs, ys) in ranges.iter().flat_map(|xs| ranges.iter().map(move |ys| (xs, ys))) {
            let mut state = Polyhedra::default();
            state.assume_within(&Var(0).into(), Interval::between(*xs.start(), *xs.end()));
            state.assume_within(&Var(1).into(), Interval::between(*ys.start(), *ys.end()));
            state.apply(Var(2), operator, &Var(0).into(), &Var(1).into());
            let facts = state.constraints();
            for (x, y) in xs.clone().flat_map(|x| ys.clone().map(move |y| (x, y))) {
                let Some(result) = operator.evaluate(x, y) else { continue };
                let holds = |fact: &Constraint| fact.holds_at(|var| [x, y, result][var.0 as usize]);
                assert!(
                    facts.iter().all(|f| holds(f) == Some(true)),
                    "{operator:?} {x} {y}: {state:?}"
                );
            }
        }
    }
}
