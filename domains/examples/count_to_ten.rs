//! Uses a domain with no IR: finds the invariant of `i = 0; j = 0; while (i < 10) { i++; j += 2; }`.
//!
//! ```text
//! cargo run -p fencepost-domains --example count_to_ten -- 'interval*affine'
//! ```

use std::error::Error;

use fencepost_domains::{AnyDomain, Context, Domain, Interval, LinExpr, Thresholds, Var};

const I: Var = Var(0);
const J: Var = Var(1);

fn main() -> Result<(), Box<dyn Error>> {
    let spec = std::env::args().nth(1).unwrap_or_else(|| "polyhedra".into());
    let domain: AnyDomain = spec.parse().map_err(|error| format!("{error}"))?;

    let mut start = domain.top(&Context::default());
    start.assign(I, &0.into());
    start.assign(J, &0.into());

    let i_plus_1 = LinExpr::new([(I, 1)], 1).ok_or("overflow")?;
    let j_plus_2 = LinExpr::new([(J, 1)], 2).ok_or("overflow")?;
    let once_more = |head: &AnyDomain| {
        let mut body = head.clone();
        body.assume_within(&I.into(), Interval::at_most(9));
        body.assign(I, &i_plus_1);
        body.assign(J, &j_plus_2);
        start.join(&body)
    };

    let mut head = start.clone();
    while !once_more(&head).leq(&head) {
        head = head.widen(&once_more(&head), &Thresholds::default());
    }
    head = head.narrow(&once_more(&head));

    println!("at the head, with i = {I} and j = {J}:");
    for constraint in head.constraints() {
        println!("    {constraint}");
    }
    head.assume_within(&I.into(), Interval::at_least(10));
    println!("after the loop, j is in {}", head.bounds(&J.into()).ok_or("the loop never ends")?);
    Ok(())
}
