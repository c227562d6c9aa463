//! Finds a loop's invariant with a domain and no IR: `cargo run --example domain_alone`.
//!
//! ```text
//! x := 0; y := 0;
//! while x < 100 do x := x + 1; y := y + 2 done
//! ```

use fencepost::domains::{Constraint, Domain, Interval, LinExpr, Polyhedra, Thresholds, Var};

const X: Var = Var(0);
const Y: Var = Var(1);

fn sum<const N: usize>(terms: [(Var, i128); N], constant: i128) -> LinExpr {
    LinExpr::new(terms, constant).expect("these numbers are small")
}

/// The states at the head of the loop: those that enter it, and those of `head` one turn later.
fn step<D: Domain>(entry: &D, head: &D) -> D {
    let mut state = head.clone();
    state.assume(&Constraint::NonNegative(sum([(X, -1)], 99)));
    state.assign(X, &sum([(X, 1)], 1));
    state.assign(Y, &sum([(Y, 1)], 2));
    entry.join(&state)
}

fn main() {
    let mut entry = Polyhedra::default();
    entry.assign(X, &sum([], 0));
    entry.assign(Y, &sum([], 0));

    let mut head = entry.clone();
    while !step(&entry, &head).leq(&head) {
        head = head.widen(&step(&entry, &head), &Thresholds::default());
    }
    head = head.narrow(&step(&entry, &head));
    for constraint in head.constraints() {
        println!("{constraint}");
    }

    head.assume(&Constraint::NonNegative(sum([(X, 1)], -100)));
    assert_eq!(head.bounds(&Y.into()), Some(Interval::point(200)));
    println!("after the loop, y is 200");
}
