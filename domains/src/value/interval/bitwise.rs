//! The least intervals that hold the results of `&`, `|` and `^`.

use super::Interval;

/// An end past this counts as infinite.
const HUGE: i128 = 1 << 120;

/// What stands in for an infinite end.
const INFINITE: i128 = (1 << 125) - 1;

impl Interval {
    /// By De Morgan's law.
    pub(super) fn and(self, rhs: Self) -> Option<Self> {
        self.complement().or(rhs.complement()).map(Self::complement)
    }

    pub(super) fn or(self, rhs: Self) -> Option<Self> {
        self.bitwise(rhs, Span::or)
    }

    pub(super) fn xor(self, rhs: Self) -> Option<Self> {
        self.bitwise(rhs, Span::xor)
    }

    fn complement(self) -> Self {
        Self { lo: self.hi.map(|hi| !hi), hi: self.lo.map(|lo| !lo) }
    }

    /// Applies `operation` to each pair of parts of one sign.
    ///
    /// This is sound because every integer past `HUGE` has a stand-in up to `INFINITE` with the
    /// same sign and low bits, and bits to spare that make the result huge whenever the true one is.
    fn bitwise(self, rhs: Self, operation: fn(Span, Span) -> Span) -> Option<Self> {
        let results = self.spans().flat_map(|x| rhs.spans().map(move |y| operation(x, y)));
        let whole = results.reduce(|x, y| Span { lo: x.lo.min(y.lo), hi: x.hi.max(y.hi) })?;
        Some(Self {
            lo: (whole.lo >= -HUGE).then_some(whole.lo.min(HUGE)),
            hi: (whole.hi < HUGE).then_some(whole.hi.max(-HUGE)),
        })
    }

    fn spans(self) -> impl Iterator<Item = Span> {
        let lo = self.lo.filter(|&lo| lo >= -HUGE).map_or(!INFINITE, |lo| lo.min(HUGE));
        let hi = self.hi.filter(|&hi| hi < HUGE).map_or(INFINITE, |hi| hi.max(-HUGE));
        let parts = [Span { lo, hi: hi.min(-1) }, Span { lo: lo.max(0), hi }];
        parts.into_iter().filter(|span| span.lo <= span.hi)
    }
}

/// A finite range of one sign, whose members are therefore ordered as their bits are.
///
/// Bounds follow Warren, *Hacker's Delight*, section 4-3: from the highest bit down, move an
/// operand off its end where that trades one bit of the result for all the lower ones.
#[derive(Clone, Copy)]
struct Span {
    lo: i128,
    hi: i128,
}

impl Span {
    fn or(self, other: Self) -> Self {
        // After one move an operand's lower bits are all as wanted, so no second can help.
        let (mut x, mut y) = (self, other);
        self.varying_bits(other).any(|bit| x.raise_to_match(&mut y, bit));
        let lo = x.lo | y.lo;
        let (mut x, mut y) = (self, other);
        self.varying_bits(other).any(|bit| x.lower_to_differ(&mut y, bit));
        Self { lo, hi: x.hi | y.hi }
    }

    fn xor(self, other: Self) -> Self {
        let ([mut low_x, mut high_x], [mut low_y, mut high_y]) = ([self; 2], [other; 2]);
        for bit in self.varying_bits(other) {
            low_x.raise_to_match(&mut low_y, bit);
            high_x.lower_to_differ(&mut high_y, bit);
        }
        Self { lo: low_x.lo ^ low_y.lo, hi: high_x.hi ^ high_y.hi }
    }

    /// The bits that are not fixed in both operands, highest first.
    fn varying_bits(self, other: Self) -> impl Iterator<Item = i128> {
        let width = 128 - ((self.lo ^ self.hi) | (other.lo ^ other.hi)).leading_zeros();
        (0..width).rev().map(|position| 1 << position)
    }

    /// If one lower end alone lacks `bit`, tries to give it `bit` and clear what is below.
    fn raise_to_match(&mut self, other: &mut Self, bit: i128) -> bool {
        if (self.lo ^ other.lo) & bit == 0 {
            return false;
        }
        let lacking = if self.lo & bit == 0 { self } else { other };
        let raised = (lacking.lo | bit) & -bit;
        let fits = raised <= lacking.hi;
        if fits {
            lacking.lo = raised;
        }
        fits
    }

    /// If both upper ends have `bit`, tries to take it from one and set what is below.
    fn lower_to_differ(&mut self, other: &mut Self, bit: i128) -> bool {
        let lower = |span: &mut Self| {
            let lowered = (span.hi & !bit) | (bit - 1);
            let fits = lowered >= span.lo;
            if fits {
                span.hi = lowered;
            }
            fits
        };
        self.hi & other.hi & bit != 0 && (lower(self) || lower(other))
    }
}
