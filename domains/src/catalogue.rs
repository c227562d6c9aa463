//! The domains and combinators that can be chosen by name.

use crate::{
    Affine, AnyDomain, Congruence, Constant, ConstantSet, Disjunction, Domain, Interval, KnownBits,
    Lifted, Octagon, Packs, Parity, Polyhedra, Sign, Template, Zone,
};

/// A name that may stand in a specification of a domain.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The name, without a combinator's parentheses.
    pub name: &'static str,
    /// What it can say, in a few words.
    pub says: &'static str,
    /// What an operation costs, for `n` variables.
    pub cost: &'static str,
    pub(crate) recipe: Recipe,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Recipe {
    Domain(fn() -> AnyDomain),
    Combinator(fn(AnyDomain) -> AnyDomain),
}

impl Entry {
    /// Whether the name takes a domain in parentheses.
    pub fn is_combinator(&self) -> bool {
        matches!(self.recipe, Recipe::Combinator(_))
    }

    /// The name as it is written: `interval`, or `powerset(D)`.
    pub fn usage(&self) -> String {
        format!("{}{}", self.name, if self.is_combinator() { "(D)" } else { "" })
    }
}

/// Every built-in domain, the cheapest first, and then every combinator but the product `A*B`.
pub fn catalogue() -> &'static [Entry] {
    CATALOGUE
}

const CATALOGUE: &[Entry] = &[
    domain::<Lifted<Sign>>("sign", "x > 0, x <= 0, x != 0", "log n"),
    domain::<Lifted<Parity>>("parity", "x is even, x is odd", "log n"),
    domain::<Lifted<Constant>>("constant", "x == c", "log n"),
    domain::<Lifted<ConstantSet>>("constant-set", "x is one of up to 8 constants", "log n"),
    domain::<Lifted<Interval>>("interval", "a <= x <= b", "log n"),
    domain::<Lifted<Congruence>>("congruence", "x == r modulo m", "log n"),
    domain::<Lifted<KnownBits>>("bits", "x & mask == c", "log n"),
    domain::<Affine>("affine", "a*x + b*y + ... == c", "n^2"),
    domain::<Zone>("zone", "x - y <= c", "n^2"),
    domain::<Octagon>("octagon", "x - y <= c, x + y <= c", "n^2"),
    domain::<Template>(
        "template",
        "e <= c, for expressions e of the program",
        "a linear program for each e",
    ),
    domain::<Polyhedra>("polyhedra", "a*x + b*y + ... <= c", "exponential"),
    combinator("powerset", "one of up to 9 states of D", "9 times D", |inner| {
        AnyDomain::new(Disjunction::powerset(inner))
    }),
    combinator("states", "a state of D for each sign or value of a flag", "9 times D", |inner| {
        AnyDomain::new(Disjunction::states(inner))
    }),
    combinator(
        "paths",
        "a state of D for each way through the last branches",
        "9 times D",
        |inner| AnyDomain::new(Disjunction::paths(inner)),
    ),
    combinator(
        "packs",
        "a state of D for each group of related variables",
        "D on one group",
        |inner| AnyDomain::new(Packs::new(inner)),
    ),
];

const fn domain<D: Domain + Default>(
    name: &'static str,
    says: &'static str,
    cost: &'static str,
) -> Entry {
    Entry { name, says, cost, recipe: Recipe::Domain(|| AnyDomain::new(D::default())) }
}

const fn combinator(
    name: &'static str,
    says: &'static str,
    cost: &'static str,
    wrap: fn(AnyDomain) -> AnyDomain,
) -> Entry {
    Entry { name, says, cost, recipe: Recipe::Combinator(wrap) }
}
