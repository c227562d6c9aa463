//! One suite of laws for every [`Domain`].
//!
//! The suite runs random operations on a state and, beside it, on a set of concrete points. No
//! answer of the state may exclude one of the points. It does so with small numbers, with numbers
//! near the ends of the machine types and of `i128`, and with a budget that runs out.

mod draw;
mod sample;

use self::draw::{Draw, Scale};
use self::sample::Sample;
use crate::{Budget, Constraint, Domain, Interval, Thresholds};

/// A law that a domain broke.
#[derive(Clone, Debug, thiserror::Error)]
#[error("seed {seed} breaks the law that {law}\n{details}")]
#[non_exhaustive]
pub struct Violation {
    /// The seed that shows it again.
    pub seed: u64,
    /// What should have held.
    pub law: &'static str,
    /// The state, and the operations that led to it.
    pub details: String,
}

/// Holds `domain` to the laws, with one random trial for each of `seeds`.
///
/// A trial of a cheap domain takes some milliseconds; `0..100` finds most faults.
pub fn check<D: Domain>(domain: &D, seeds: impl IntoIterator<Item = u64>) -> Result<(), Violation> {
    seeds.into_iter().try_for_each(|seed| {
        trial(domain, seed).map_err(|Broken { law, details }| Violation { seed, law, details })
    })
}

struct Broken {
    law: &'static str,
    details: String,
}

type Outcome = Result<(), Broken>;

fn trial<D: Domain>(domain: &D, seed: u64) -> Outcome {
    let scale = if seed % 4 == 3 { Scale::Extreme } else { Scale::Small };
    let starved = seed % 8 == 5;
    let mut draw = Draw::new(seed, scale);
    let mut context = draw.context();
    if starved {
        context.budget = Budget::new(draw.below(2_000).into());
    }
    let top = Sample::top(domain.top(&context), &mut draw);
    top.require(!top.state.is_bottom(), "top is not empty")?;
    // A domain that had to drop facts stays sound, but may fail to see an inclusion.
    let exact = || scale == Scale::Small && !context.budget.lost_precision();

    let mut current = top.clone().evolved(&mut draw)?;
    for _ in 0..3 {
        let base = if draw.below(3) == 0 { &top } else { &current };
        let other = base.clone().evolved(&mut draw)?;
        let thresholds = draw.thresholds();
        if exact() {
            order(&top, &current, &other, &thresholds).or_else(|e| match exact() {
                true => Err(e),
                false => Ok(()),
            })?;
        }
        current = current.combined(&other, &thresholds, &mut draw)?.evolved(&mut draw)?;
    }
    if seed.is_multiple_of(8) || starved {
        widening_ends(&top, current, &mut draw)?;
    }
    Ok(())
}

/// The laws that relate `leq` to the other operations.
fn order<D: Domain>(
    top: &Sample<D>,
    left: &Sample<D>,
    right: &Sample<D>,
    thresholds: &Thresholds,
) -> Outcome {
    let (a, b) = (&left.state, &right.state);
    let require = |holds, law| left.beside(right).require(holds, law);
    let mut bottom = a.clone();
    bottom.assume(&Constraint::never());
    require(bottom.is_bottom(), "assuming a false constant empties a state")?;
    require(bottom.leq(b) && b.leq(&top.state), "every state lies between bottom and top")?;
    require(a.leq(&a.clone()), "leq is reflexive")?;
    require(bottom.join(b).leq(b) && b.join(&bottom).leq(b), "bottom is neutral for join")?;
    require(bottom.meet(b).is_bottom(), "a meet with bottom is empty")?;
    let (joined, widened) = (a.join(b), a.widen(b, thresholds));
    require(a.leq(&joined) && b.leq(&joined), "a join is above both operands")?;
    require(a.leq(&widened) && b.leq(&widened), "a widening is above both operands")?;
    require(a.narrow(b).leq(a), "a narrowing is below its left operand")
}

/// Feeds a widening states that move outwards for ever, until it holds several in a row.
fn widening_ends<D: Domain>(top: &Sample<D>, mut head: Sample<D>, draw: &mut Draw) -> Outcome {
    const PATIENCE: i128 = 2_000;
    const STABLE_RUN: u32 = 8;
    let thresholds = draw.thresholds();
    let speeds = draw::VARS.map(|var| (var, draw.small(), draw.small().signum()));
    let mut stable = 0;
    for step in 0..PATIENCE {
        let mut next = top.state.clone();
        for (var, speed, acceleration) in speeds {
            let centre = (speed + acceleration * step) * step;
            next.assume_within(&var.into(), Interval::between(centre, centre + step % 2));
        }
        next.take_branch(draw.below(4), draw.below(2));
        if next.leq(&head.state) {
            stable += 1;
            if stable == STABLE_RUN {
                return Ok(());
            }
        } else {
            stable = 0;
            head.state = head.state.widen(&next, &thresholds);
        }
    }
    head.require(false, "widening ends")
}
