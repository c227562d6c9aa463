//! `fencepost domains`.

use anyhow::Result;
use fencepost::domains::catalogue;

use crate::terminal::{self, Cell, FACT, FAINT, PLAIN, STRONG, Table};

const COMBINING: &str = "\
Choose with --domain SPEC. A SPEC is a domain, a product such as interval*congruence, or a
combinator around a SPEC, such as powerset(zone*parity). The default, auto, starts with cheap
domains and tries costlier ones on the checks that are left.";

pub(super) fn list() -> Result<()> {
    let mut table = Table::default();
    for (title, combinators) in [("domain", false), ("combinator", true)] {
        table.row([title, "says", "cost"].map(|title| Cell::left(STRONG, title)));
        for entry in catalogue().iter().filter(|entry| entry.is_combinator() == combinators) {
            let (usage, says) = (Cell::left(FACT, entry.usage()), Cell::left(PLAIN, entry.says));
            table.row([usage, says, Cell::left(FAINT, entry.cost)]);
        }
        table.row([]);
    }
    let lines = [table.lines(), vec![COMBINING.to_owned()]].concat();
    Ok(terminal::print(&lines)?)
}
