//! The conversions of `printf`.

/// A double has no more digits than this, on either side of its point.
const EXACT_DIGITS: usize = 1100;

/// The hexadecimal digits in the fraction of a double.
const HEX_DIGITS: usize = 13;

/// One conversion, such as `%-08.3f`.
pub(super) struct Conversion<'a> {
    pub(super) flags: &'a str,
    /// A negative width pads on the right.
    pub(super) width: i128,
    pub(super) precision: Option<usize>,
    pub(super) letter: char,
}

impl Conversion<'_> {
    pub(super) fn integer(&self, value: i128) -> Vec<u8> {
        let magnitude = value.unsigned_abs();
        let mut digits = match self.letter {
            'c' => return self.bytes(&[value as u8]),
            _ if value == 0 => String::new(),
            'o' => format!("{magnitude:o}"),
            'x' | 'X' => format!("{magnitude:x}"),
            _ => magnitude.to_string(),
        };
        let wanted = self.precision.unwrap_or(1);
        digits.insert_str(0, &"0".repeat(wanted.saturating_sub(digits.len())));
        let prefix = match self.letter {
            'd' | 'i' => self.sign(value < 0),
            'o' if self.has('#') && !digits.starts_with('0') => "0",
            'x' | 'X' if self.has('#') && value != 0 => "0x",
            _ => "",
        };
        self.number(prefix, &digits, self.precision.is_none())
    }

    pub(super) fn float(&self, value: f64) -> Vec<u8> {
        let (sign, magnitude) = (self.sign(value.is_sign_negative()), value.abs());
        if !value.is_finite() {
            return self.number(sign, if value.is_nan() { "nan" } else { "inf" }, false);
        }
        let precision = self.precision.unwrap_or(6);
        let (base, (mut digits, exponent)) = match self.letter.to_ascii_lowercase() {
            'f' => ("", (fixed(magnitude, precision), String::new())),
            'e' => ("", with_decimal_exponent(scientific(magnitude, precision))),
            'g' => ("", self.general(magnitude, precision.max(1))),
            _ => ("0x", hexadecimal(magnitude, self.precision)),
        };
        if self.has('#') && !digits.contains('.') {
            digits.push('.');
        }
        self.number(&[sign, base].concat(), &(digits + &exponent), true)
    }

    /// `text`, padded with spaces to the width.
    pub(super) fn bytes(&self, text: &[u8]) -> Vec<u8> {
        let spaces = &vec![b' '; self.padding(text.len())][..];
        if self.is_left() { [text, spaces] } else { [spaces, text] }.concat()
    }

    /// `%g`: the digits and the exponent, with `count` significant digits.
    fn general(&self, magnitude: f64, count: usize) -> (String, String) {
        let (mantissa, power) = scientific(magnitude, count - 1);
        let (mut digits, exponent) = if (-4..count as i64).contains(&power) {
            (fixed(magnitude, (count as i64 - 1 - power) as usize), String::new())
        } else {
            with_decimal_exponent((mantissa, power))
        };
        if !self.has('#') && digits.contains('.') {
            digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
        }
        (digits, exponent)
    }

    fn number(&self, prefix: &str, digits: &str, may_pad_with_zeros: bool) -> Vec<u8> {
        let has_zeros = may_pad_with_zeros && self.has('0') && !self.is_left();
        let zeros = if has_zeros { self.padding(prefix.len() + digits.len()) } else { 0 };
        let mut text = [prefix, &"0".repeat(zeros), digits].concat();
        if self.letter.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        self.bytes(text.as_bytes())
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        match () {
            () if is_negative => "-",
            () if self.has('+') => "+",
            () if self.has(' ') => " ",
            () => "",
        }
    }

    fn padding(&self, length: usize) -> usize {
        (self.width.unsigned_abs() as usize).saturating_sub(length)
    }

    fn is_left(&self) -> bool {
        self.width < 0 || self.has('-')
    }

    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }
}

fn fixed(magnitude: f64, precision: usize) -> String {
    let exact = precision.min(EXACT_DIGITS);
    format!("{magnitude:.exact$}") + &"0".repeat(precision - exact)
}

/// The mantissa and the power of ten.
fn scientific(magnitude: f64, precision: usize) -> (String, i64) {
    let exact = precision.min(EXACT_DIGITS);
    let text = format!("{magnitude:.exact$e}");
    let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned() + &"0".repeat(precision - exact), power.parse().unwrap_or(0))
}

fn with_decimal_exponent((mantissa, power): (String, i64)) -> (String, String) {
    (mantissa, format!("e{power:+03}"))
}

/// `%a`: the digits and the exponent. Without a precision it is exact; ties round to even.
fn hexadecimal(magnitude: f64, precision: Option<usize>) -> (String, String) {
    let (biased, fraction) = (magnitude.to_bits() >> 52, magnitude.to_bits() & ((1 << 52) - 1));
    let power = if magnitude == 0.0 { 0 } else { biased.max(1) as i64 - 1023 };
    let significand = u64::from(biased != 0) << 52 | fraction;
    let needed = HEX_DIGITS.saturating_sub(fraction.trailing_zeros() as usize / 4);
    let wanted = precision.unwrap_or(needed);
    let kept = wanted.min(HEX_DIGITS);
    let unit = 1 << (4 * (HEX_DIGITS - kept));
    let (quotient, rest) = (significand / unit, significand % unit);
    let rounded = quotient + u64::from(2 * rest + quotient % 2 > unit);
    let mut digits = format!("{rounded:0count$x}", count = kept + 1) + &"0".repeat(wanted - kept);
    if wanted > 0 {
        digits.insert(1, '.');
    }
    (digits, format!("p{power:+}"))
}
