//! A domain of your own, combined with one of Fencepost's: `cargo run --example custom_domain`.
//!
//! Intervals know that `i` is not negative, but cannot say `i < n`. `Guards` remembers only what
//! was tested. Their product proves the bounds check, and the optimiser removes it.

use std::collections::BTreeSet;

use fencepost::analysis::{Options, analyze};
use fencepost::domains::{
    AnyDomain, Constraint, Context, Domain, Interval, Lifted, LinExpr, Product, Thresholds, Var,
};
use fencepost::optimize::{self, optimize};
use fencepost::{Program, frontend};

const SOURCE: &str = "
int element(int n, int a[n], int i) {
    return 0 <= i && i < n ? a[i] : 0;
}";

/// Expressions that were tested not to be negative, and whose variables have not changed since.
#[derive(Clone, Debug, Default)]
struct Guards(BTreeSet<LinExpr>);

impl Domain for Guards {
    fn top(&self, _: &Context) -> Self {
        Self::default()
    }

    fn is_bottom(&self) -> bool {
        self.0.iter().any(|guard| self.bounds(guard).is_none())
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || self.0.is_superset(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        match (self.is_bottom(), other.is_bottom()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => Self(&self.0 & &other.0),
        }
    }

    fn meet(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }

    /// A join only ever drops guards, so it ends by itself.
    fn widen(&self, next: &Self, _: &Thresholds) -> Self {
        self.join(next)
    }

    fn assume(&mut self, constraint: &Constraint) {
        if let Constraint::NonNegative(guard) = constraint {
            self.0.insert(guard.clone());
        }
    }

    fn assign(&mut self, var: Var, _: &LinExpr) {
        self.forget(&[var]);
    }

    fn forget(&mut self, vars: &[Var]) {
        self.0.retain(|guard| guard.vars().all(|var| !vars.contains(&var)));
    }

    /// If `expr` is a guard plus `c`, it is at least `c`; if it is `c` less a guard, at most `c`.
    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        let lows = self.0.iter().filter_map(|guard| expr.minus(guard)?.as_constant());
        let highs = self.0.iter().filter_map(|guard| expr.plus(guard)?.as_constant());
        Interval::new(lows.max(), highs.min())
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.0.iter().cloned().map(Constraint::NonNegative).collect()
    }
}

/// How many checks are left in the optimised code, after an analysis with `domain`.
fn checks_left(program: &Program, name: &str, domain: impl Domain) -> usize {
    let mut options = Options::default();
    options.domain = Some((name.to_owned(), AnyDomain::new(domain)));
    let analysis = analyze(&program.module, &options);
    let (optimized, _) = optimize(&program.module, &analysis, &optimize::Options::default());
    let left = optimized.to_string().matches("check index").count();
    println!("{name}: {left} left");
    left
}

fn main() -> anyhow::Result<()> {
    // The laws catch a domain that is unsound, before it removes a check that is needed.
    if let Err(violation) = fencepost::domains::laws::check(&Guards::default(), 0..50) {
        anyhow::bail!("{violation}");
    }
    let program = Program::from_text("element.c", SOURCE, &frontend::Options::default())?;
    let intervals = Lifted::<Interval>::default;
    assert_eq!(checks_left(&program, "interval", intervals()), 1);
    let product = Product::new(intervals(), Guards::default());
    assert_eq!(checks_left(&program, "interval*guards", product), 0);
    Ok(())
}
