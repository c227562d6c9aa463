//! Every domain and combinator obeys the laws, and the laws catch a domain that does not.

use fencepost_domains::{
    AnyDomain, Constraint, Context, Disjunction, Domain, Interval, Lifted, LinExpr, Operator,
    Product, Thresholds, Var, catalogue, laws,
};

/// `FENCEPOST_TRIALS` multiplies the number of trials.
fn check(spec: &str, trials: u64) {
    let factor = std::env::var("FENCEPOST_TRIALS").map_or(1, |factor| factor.parse().unwrap());
    let domain: AnyDomain = spec.parse().unwrap();
    if let Err(violation) = laws::check(&domain, 0..trials * factor) {
        panic!("{spec}: {violation}");
    }
}

#[test]
fn every_domain() {
    for entry in catalogue().iter().filter(|entry| !entry.is_combinator()) {
        check(entry.name, 200);
    }
}

#[test]
fn every_combinator_on_every_domain() {
    let (combinators, domains): (Vec<_>, Vec<_>) =
        catalogue().iter().partition::<Vec<&_>, _>(|entry| entry.is_combinator());
    for domain in domains {
        check(&format!("{}*interval", domain.name), 24);
        for combinator in &combinators {
            check(&format!("{}({})", combinator.name, domain.name), 24);
        }
    }
}

#[test]
fn nested_combinators() {
    for spec in [
        "interval*congruence",
        "sign*parity*constant-set*bits",
        "powerset(interval*congruence)",
        "packs(powerset(interval))",
        "paths(packs(interval))*congruence",
        "states(paths(interval))",
        "packs(octagon*congruence)",
        "states(zone)*affine",
        "powerset(interval)*states(sign)",
    ] {
        check(spec, 64);
    }
}

/// Intervals with one mistake.
#[derive(Clone, Debug)]
struct Faulty(Lifted<Interval>, Fault);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    StrictTest,
    JoinKeepsLeft,
    ForgetsNothing,
    LeqIsAlwaysTrue,
    WideningIsJoin,
    BoundsOffByOne,
    RemainderIsQuotient,
}

impl Domain for Faulty {
    fn top(&self, context: &Context) -> Self {
        Self(self.0.top(context), self.1)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.1 == Fault::LeqIsAlwaysTrue || self.0.leq(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        let other = if self.1 == Fault::JoinKeepsLeft { self } else { other };
        Self(self.0.join(&other.0), self.1)
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0), self.1)
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        match self.1 {
            Fault::WideningIsJoin => self.join(next),
            _ => Self(self.0.widen(&next.0, thresholds), self.1),
        }
    }

    fn assume(&mut self, constraint: &Constraint) {
        self.0.assume(constraint);
        if let (Fault::StrictTest, Constraint::NonNegative(expr)) = (self.1, constraint) {
            self.0.assume(&Constraint::NonZero(expr.clone()));
        }
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        self.0.assign(var, value);
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        let confused = self.1 == Fault::RemainderIsQuotient && operator == Operator::Rem;
        self.0.apply(var, if confused { Operator::Div } else { operator }, lhs, rhs);
    }

    fn forget(&mut self, vars: &[Var]) {
        if self.1 != Fault::ForgetsNothing {
            self.0.forget(vars);
        }
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        let error = Interval::point((self.1 == Fault::BoundsOffByOne).into());
        Some(self.0.bounds(expr)?.plus(error))
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.0.constraints()
    }
}

#[test]
fn the_laws_catch_faults() {
    let check = |fault| laws::check(&Faulty(Lifted::default(), fault), 0..100);
    check(Fault::None).unwrap();
    for fault in [
        Fault::StrictTest,
        Fault::JoinKeepsLeft,
        Fault::ForgetsNothing,
        Fault::LeqIsAlwaysTrue,
        Fault::WideningIsJoin,
        Fault::BoundsOffByOne,
        Fault::RemainderIsQuotient,
    ] {
        assert!(check(fault).is_err(), "{fault:?} went unnoticed");
    }
}

#[test]
fn a_domain_from_elsewhere_combines_with_ours() {
    let plug_in = AnyDomain::new(Faulty(Lifted::default(), Fault::None));
    let product = Product::new(plug_in, "congruence".parse::<AnyDomain>().unwrap());
    laws::check(&Disjunction::powerset(product), 0..24).unwrap();
}

#[test]
fn packs_that_group_variables_differently_keep_no_stale_fact() {
    let (x, y) = (Var(0), Var(1));
    let mut context = Context::default();
    context.packs = vec![vec![x, y]];
    let together = "packs(interval)".parse::<AnyDomain>().unwrap().top(&context);
    for spec in ["packs(interval)", "interval"] {
        let mut apart: AnyDomain = spec.parse().unwrap();
        apart.assign(y, &1.into());
        let mut met = together.meet(&apart);
        assert_eq!(met.bounds(&y.into()), Some(Interval::point(1)), "{spec}");
        met.forget(&[y]);
        assert_eq!(met.constraints(), [], "{spec}");
    }
}
