//! Arithmetical congruences (Granger, 1989).

/// The integers `residue + k·modulus`. A modulus of zero means the one integer `residue`.
///
/// The modulus is never negative, and a positive one is above the residue, which is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Congruence {
    modulus: i128,
    residue: i128,
}

impl Congruence {
    /// Every integer.
    pub const ALL: Self = Self { modulus: 1, residue: 0 };

    /// The integers `residue + k·modulus`.
    pub fn new(modulus: i128, residue: i128) -> Self {
        match modulus.checked_abs() {
            None => Self::ALL,
            Some(0) => Self { modulus: 0, residue },
            Some(modulus) => Self { modulus, residue: residue.rem_euclid(modulus) },
        }
    }

    /// The distance between neighbouring members.
    pub fn modulus(self) -> i128 {
        self.modulus
    }

    /// The least member that is not negative, or the only member.
    pub fn residue(self) -> i128 {
        self.residue
    }
}
