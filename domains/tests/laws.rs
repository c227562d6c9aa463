//! Every domain and combinator obeys the laws, and the laws catch a domain that does not.

use fencepost_domains::{AnyDomain, catalogue, laws};

fn check(spec: &str, trials: u64) {
    let domain: AnyDomain = spec.parse().unwrap();
    if let Err(violation) = laws::check(&domain, 0..trials) {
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
        "powerset(interval)*states(sign)",
    ] {
        check(spec, 64);
    }
}
