//! Transfer functions against concrete integers: every small operand, and the ends of each type.

use super::*;

/// An abstract value with integers that it must hold.
type Example<V> = (V, Vec<i128>);

fn exactly<V: ValueDomain>(value: i128) -> V {
    V::enclosing(Interval::point(value), Congruence::point(value))
}

fn holds<V: ValueDomain>(set: &V, value: i128) -> bool {
    set.range().contains(value)
        && set.congruence().contains(value)
        && set.detail(Var(0)).is_none_or(|detail| detail.holds_at(|_| value) == Some(true))
}

/// The abstractions of every subset of `values` with up to `size` members, each with all the
/// `probes` that it holds.
fn examples<V: ValueDomain>(values: &[i128], size: usize, probes: &[i128]) -> Vec<Example<V>> {
    let mut sets: Vec<V> = vec![V::all()];
    for &value in values {
        let rays = [Interval::at_least(value), Interval::at_most(value)];
        sets.extend(rays.map(|ray| V::enclosing(ray, Congruence::ALL)));
    }
    let mut layer: Vec<V> = values.iter().map(|&value| exactly(value)).collect();
    for _ in 1..size {
        let grown = layer.iter().flat_map(|set| values.iter().map(|&n| set.union(&exactly(n))));
        layer = distinct(grown);
    }
    let members = |set: &V| probes.iter().copied().filter(|&n| holds(set, n)).collect();
    let sets = distinct(sets.into_iter().chain(layer));
    sets.into_iter().map(|set| (set.clone(), members(&set))).collect()
}

fn distinct<V: PartialEq>(values: impl Iterator<Item = V>) -> Vec<V> {
    let mut kept = Vec::new();
    for value in values {
        if !kept.contains(&value) {
            kept.push(value);
        }
    }
    kept
}

fn check_pair<V: ValueDomain>((a, xs): &Example<V>, (b, ys): &Example<V>) {
    let pairs = || xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y)));
    let covers = |result: Option<V>, mut values: Vec<i128>, name: &dyn Debug| {
        values.sort_unstable();
        values.dedup();
        let stray = values.into_iter().find(|&n| !result.as_ref().is_some_and(|r| holds(r, n)));
        assert_eq!(stray, None, "{name:?} of {a:?} and {b:?} is {result:?}");
    };
    for operator in Operator::ALL {
        let results = pairs().filter_map(|(x, y)| operator.evaluate(x, y));
        covers(a.results(operator, b), results.collect(), &operator);
    }
    covers(Some(a.sum(b)), pairs().filter_map(|(x, y)| x.checked_add(y)).collect(), &"sum");
    let either = [xs.as_slice(), ys].concat();
    covers(Some(a.union(b)), either.clone(), &"union");
    covers(Some(a.widened(b, &Thresholds::default())), either, &"widening");
    let both: Vec<i128> = xs.iter().copied().filter(|x| ys.contains(x)).collect();
    covers(a.common(b), both.clone(), &"meet");
    covers(a.restricted(b.range(), b.congruence()), both.clone(), &"restriction");
    covers(a.with_bits(KnownBits::enclosing(b.range(), b.congruence())), both, &"bits");
    if let (Some(&first), Some(&last)) = (ys.first(), ys.last()) {
        let images = xs.iter().filter_map(|x| x.checked_mul(first)?.checked_add(last));
        covers(Some(a.affine(first, last)), images.collect(), &"affine image");
        covers(a.without(first), xs.iter().copied().filter(|&x| x != first).collect(), &"removal");
    }
}

fn check_all<V: ValueDomain>(examples: &[Example<V>]) {
    examples.iter().for_each(|a| examples.iter().for_each(|b| check_pair(a, b)));
}

fn check_transfer_functions<V: ValueDomain>(size: usize) {
    let three_bits: Vec<i128> = (-4..4).collect();
    check_all::<V>(&examples(&three_bits, size, &Vec::from_iter(-9..=9)));
    for width in [8, 16, 32, 64, 65, 122, 128] {
        let most = i128::MAX >> (128 - width);
        let ends = [!most, -1, 0, 1, 63, most];
        let near = ends.iter().flat_map(|end| [-1, 0, 1].map(|step| end.saturating_add(step)));
        check_all::<V>(&examples(&ends, 2, &distinct(near)));
    }
}

#[test]
fn signs_cover_every_result() {
    check_transfer_functions::<Sign>(3);
}

#[test]
fn parities_cover_every_result() {
    check_transfer_functions::<Parity>(2);
}

#[test]
fn constants_cover_every_result() {
    check_transfer_functions::<Constant>(2);
}

#[test]
fn constant_sets_cover_every_result() {
    check_transfer_functions::<ConstantSet>(3);
}

#[test]
fn intervals_cover_every_result() {
    check_transfer_functions::<Interval>(2);
}

#[test]
fn congruences_cover_every_result() {
    check_transfer_functions::<Congruence>(2);
}

#[test]
fn known_bits_cover_every_result() {
    check_transfer_functions::<KnownBits>(3);
}

#[test]
fn interval_operators_are_exact_at_four_bits() {
    let ranges = || (-8..8).flat_map(|lo| (lo..8).map(move |hi| (lo, hi)));
    for ((a, b), (c, d)) in ranges().flat_map(|x| ranges().map(move |y| (x, y))) {
        let (lhs, rhs) = (Interval::between(a, b), Interval::between(c, d));
        for operator in Operator::ALL {
            let results =
                (a..=b).flat_map(|x| (c..=d).filter_map(move |y| operator.evaluate(x, y)));
            let least = results.map(Interval::point).reduce(Interval::hull);
            let found = lhs.apply(operator, rhs);
            if operator == Operator::Rem && c != d {
                assert_eq!(found.zip(least).map(|(f, l)| l.is_within(f)), Some(true));
            } else {
                assert_eq!(found, least, "{operator:?} of {lhs} and {rhs}");
            }
        }
    }
}

#[test]
fn congruences_meet_exactly() {
    let all = || (0..13).flat_map(|modulus| (0..13).map(move |r| Congruence::new(modulus, r)));
    for (a, b) in all().flat_map(|a| all().map(move |b| (a, b))) {
        let common = (-300..300).filter(|&n| a.contains(n) && b.contains(n));
        assert_eq!(a.meet(b), common.map(Congruence::point).reduce(Congruence::join), "{a}, {b}");
    }
}
