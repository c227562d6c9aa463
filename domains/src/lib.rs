//! Numeric abstract domains over mathematical integers.
