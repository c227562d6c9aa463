//! In the directions that a weaker domain can express, it must agree with polyhedra.

use fastrand::Rng;
use fencepost_domains::{
    Affine, Constraint, Context, Domain, Interval, LinExpr, Octagon, Polyhedra, Template,
    Thresholds, Var, Zone,
};

use crate::support::{any_bounds, any_expr, assuming, for_seeds, pair_directions};

const VARS: u32 = 4;

/// Builds two states from `draw` in both domains, and checks that they `agree` after each
/// operation.
fn compare<D: Domain>(
    top: &D,
    rng: &mut Rng,
    draw: impl Fn(&mut Rng) -> Vec<Constraint>,
    agree: impl Fn(&D, &Polyhedra),
) {
    let context = Context::default();
    let exact = Polyhedra::default().top(&context);
    let mut both = || {
        let constraints = draw(rng);
        (assuming(top.clone(), &constraints), assuming(exact.clone(), &constraints))
    };
    let ((mut a, mut p), (b, q)) = (both(), both());
    agree(&a, &p);
    let hull = p.join(&q);
    // About one hull in a few thousand has more facets than polyhedra keep.
    if !context.budget.lost_precision() {
        agree(&a.join(&b), &hull);
    }
    agree(&a.meet(&b), &p.meet(&q));
    let (target, source) = (Var(rng.u32(..VARS)), LinExpr::from(Var(rng.u32(..VARS))));
    let value = source.shifted(2 * rng.i128(-2..=2)).unwrap();
    a.assign(target, &value);
    p.assign(target, &value);
    agree(&a, &p);
    let forgotten = [Var(rng.u32(..VARS))];
    a.forget(&forgotten);
    p.forget(&forgotten);
    agree(&a, &p);
}

fn same_bounds(directions: &[LinExpr], state: &impl Domain, polyhedron: &Polyhedra) {
    for direction in directions {
        let (own, exact) = (state.bounds(direction), polyhedron.bounds(direction));
        assert_eq!(own, exact, "{direction} in {state:?} and {polyhedron:?}");
    }
}

/// With even constants the corners of an octagon are integers, so rounding changes nothing.
fn even_bounds(rng: &mut Rng, directions: &[LinExpr]) -> Vec<Constraint> {
    let double = |bound| match bound {
        Constraint::NonNegative(row) => Constraint::NonNegative(row.shifted(row.offset()).unwrap()),
        other => other,
    };
    any_bounds(rng, directions).into_iter().map(double).collect()
}

fn compare_pairwise<D: Domain + Default>(sums: bool) {
    let directions = pair_directions(VARS, sums);
    for_seeds(300, |rng| {
        let draw = |rng: &mut Rng| even_bounds(rng, &directions);
        compare(&D::default(), rng, draw, |a, p| same_bounds(&directions, a, p));

        // A widening is closed by another algorithm than an assumption is.
        let [a, b] = [(); 2].map(|()| assuming(D::default(), &draw(rng)));
        let widened = a.widen(&b, &Thresholds::new(vec![-8, 8], Vec::new()));
        let reclosed = assuming(D::default(), &widened.constraints());
        assert!(directions.iter().all(|row| widened.bounds(row) == reclosed.bounds(row)));
    });
}

#[test]
fn zones_agree_with_polyhedra() {
    compare_pairwise::<Zone>(false);
}

#[test]
fn octagons_agree_with_polyhedra() {
    compare_pairwise::<Octagon>(true);
}

#[test]
fn affine_systems_agree_with_polyhedra() {
    for_seeds(300, |rng| {
        let equality = |rng: &mut Rng| Constraint::Zero(any_expr(rng, VARS, 2));
        let draw = |rng: &mut Rng| (0..rng.usize(1..=4)).map(|_| equality(rng)).collect();
        compare(&Affine::default(), rng, draw, |affine, polyhedron| {
            let mut flat = polyhedron.constraints();
            flat.retain(|c| polyhedron.is_bottom() || matches!(c, Constraint::Zero(_)));
            assert!(flat.iter().all(|c| affine.entails(c)), "{affine:?} and {polyhedron:?}");
            assert!(affine.constraints().iter().all(|c| polyhedron.entails(c)));
        });
    });
}

/// Polyhedra round more often, so they can be tighter. The rows of this template are those of an
/// octagon in sheared coordinates, where even constants leave nothing to round.
#[test]
fn templates_agree_with_polyhedra() {
    let shear = LinExpr::new([(Var(0), 1), (Var(1), 3), (Var(2), -2)], 0).unwrap();
    let mut context = Context::default();
    context.rows = pair_directions(VARS, true);
    context.rows.iter_mut().for_each(|row| *row = row.substituted(Var(0), &shear).unwrap());
    let top = Template::default().top(&context);
    for_seeds(200, |rng| {
        let exact = Context::default();
        let [(a, p), (b, q)] = [(); 2].map(|()| {
            let constraints = even_bounds(rng, &context.rows);
            (
                assuming(top.clone(), &constraints),
                assuming(Polyhedra::default().top(&exact), &constraints),
            )
        });
        let (widened, joined) = (a.widen(&b, &Thresholds::default()), p.join(&q));
        if exact.budget.lost_precision() {
            return;
        }
        same_bounds(&context.rows, &a.join(&b), &joined);
        for row in &context.rows {
            let lo = |range: Option<Interval>| range.and_then(Interval::lo);
            let stable = lo(joined.bounds(row)).filter(|&end| Some(end) == lo(p.bounds(row)));
            assert!(stable.is_none() || lo(widened.bounds(row)) == stable, "{row} in {widened:?}");
        }
    });
}
