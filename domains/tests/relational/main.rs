//! The relational domains, held to polyhedra and to enumerated integer points.

mod against_points;
mod against_polyhedra;
mod examples;
mod limits;
mod support;
