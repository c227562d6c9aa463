//! Sets of bytes within an object.

use num_integer::gcd;

use crate::{Address, FuncId, GlobalId, Value};

/// An object, or all the objects that one instruction makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Object {
    /// A global.
    Global(GlobalId),
    /// The objects of the [`Op::Alloc`](crate::Op::Alloc) that defines this value.
    Alloc(FuncId, Value),
    /// The program's arguments, and the objects of code that is not in the module.
    Outside,
}

/// `size` bytes from an address that is `start` plus some multiple of `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Stripes {
    start: i128,
    size: u64,
    period: u64,
}

impl Stripes {
    fn new(start: i128, size: u64, period: u64) -> Self {
        Self { start: start.checked_rem_euclid(period.into()).unwrap_or(start), size, period }
    }

    fn overlaps(self, other: Self) -> bool {
        let (gap, period) = (other.start - self.start, i128::from(gcd(self.period, other.period)));
        let (ahead, behind) = match gap.checked_rem_euclid(period) {
            Some(ahead) => (ahead, ahead - period),
            None => (gap, gap),
        };
        [ahead, behind]
            .into_iter()
            .any(|gap| -i128::from(other.size) < gap && gap < self.size.into())
    }
}

/// The bytes of an object that a pointer or an access may reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region {
    object: Object,
    /// Starts at the address itself.
    own: Stripes,
    /// The member that an access is promised to stay in.
    within: Stripes,
}

impl Region {
    /// What a pointer to the start of `object` reaches.
    pub(crate) fn whole(object: Object) -> Self {
        let all = Stripes::new(0, u64::MAX, 0);
        Self { object, own: all, within: all }
    }

    /// What a pointer to an unknown place in `object` reaches.
    pub(crate) fn anywhere(object: Object) -> Self {
        Self { own: Stripes::new(0, u64::MAX, 1), ..Self::whole(object) }
    }

    /// The object.
    pub fn object(self) -> Object {
        self.object
    }

    /// The address is the first number plus a multiple of the second, from the object's start.
    pub fn alignment(self) -> (i128, u64) {
        (self.own.start, self.own.period)
    }

    /// Whether the two may have a byte in common.
    pub fn overlaps(self, other: Self) -> bool {
        let theirs = [other.own, other.within];
        self.object == other.object
            && [self.own, self.within].iter().all(|a| theirs.iter().all(|&b| a.overlaps(b)))
    }

    /// The `size` bytes at `address`, whose base points here and whose index may be known.
    pub(crate) fn at(self, address: &Address, index: Option<i128>, size: u64) -> Self {
        let step = index.and_then(|index| index.checked_mul(address.stride.into()));
        let step = step.filter(|&step| i64::try_from(step).is_ok());
        let period = if step.is_some() { 0 } else { address.stride };
        let start = self.own.start + i128::from(address.offset) + step.unwrap_or(0);
        let own = Stripes::new(start, size, gcd(self.own.period, period));
        Self { object: self.object, own, within: self.own }
    }

    /// What a pointer to this member reaches. Nothing promises that it is inside its parent.
    pub(crate) fn as_member(self) -> Self {
        Self { within: Self::whole(self.object).within, ..self }
    }
}
