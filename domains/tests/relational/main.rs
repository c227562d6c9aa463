//! The relational domains, held to the laws, to polyhedra and to enumerated integer points.

mod against_points;
mod against_polyhedra;
mod examples;
mod limits;
mod support;

use fencepost_domains::{Affine, Domain, Octagon, Polyhedra, Template, Zone, laws};

fn obeys_the_laws<D: Domain + Default>() {
    if let Err(violation) = laws::check(&D::default(), 0..support::trials(200)) {
        panic!("{violation}");
    }
}

#[test]
fn affine_obeys_the_laws() {
    obeys_the_laws::<Affine>();
}

#[test]
fn zone_obeys_the_laws() {
    obeys_the_laws::<Zone>();
}

#[test]
fn octagon_obeys_the_laws() {
    obeys_the_laws::<Octagon>();
}

#[test]
fn template_obeys_the_laws() {
    obeys_the_laws::<Template>();
}

#[test]
fn polyhedra_obey_the_laws() {
    obeys_the_laws::<Polyhedra>();
}
