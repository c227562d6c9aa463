//! Standard input, and the conversions of `scanf`.
//!
//! A [`World`] supplies the input only as reads need it. Looking for the end of a number asks
//! for nothing; instead, what is supplied next is kept from running into that number.

use super::{Datum, Request, World};
use crate::{Position, Type};

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The input so far, and how much of it was read.
pub(super) struct Input<'w> {
    world: &'w mut dyn World,
    text: Vec<u8>,
    read: usize,
    has_ended: bool,
    /// Whether a number was taken to stop where `text` does.
    needs_separator: bool,
}

/// The result of a conversion.
pub(super) enum Scan<T> {
    Match(T),
    Mismatch,
    Ended,
}

impl<T> Scan<T> {
    /// What `scanf` would return.
    pub(super) fn status(&self) -> i128 {
        match self {
            Self::Match(_) => 1,
            Self::Mismatch => 0,
            Self::Ended => -1,
        }
    }

    pub(super) fn matched(self) -> Option<T> {
        if let Self::Match(value) = self { Some(value) } else { None }
    }
}

/// How a number must be written.
#[derive(Clone, Copy)]
pub(super) struct Numeral {
    pub(super) ty: Type,
    /// The integers that are accepted, or `None` for a float.
    pub(super) limits: Option<(i128, i128)>,
    /// `None` lets a prefix choose, as in C.
    pub(super) radix: Option<u32>,
    pub(super) width: usize,
    pub(super) is_optional: bool,
}

impl Numeral {
    /// A decimal number that must be there.
    pub(super) fn plain(ty: Type) -> Self {
        Self { ty, limits: ty.limits(), radix: Some(10), width: usize::MAX, is_optional: false }
    }

    /// What a conversion of `scanf` reads.
    pub(super) fn scanned(ty: Type, letter: char, width: u32) -> Self {
        let radix = match letter {
            'i' => None,
            'o' => Some(8),
            'x' | 'X' => Some(16),
            _ => Some(10),
        };
        Self { radix, width: width_or_all(width), is_optional: true, ..Self::plain(ty) }
    }

    fn request(self) -> Request<'static> {
        let (radix, is_optional) = (self.radix.unwrap_or(10), self.is_optional);
        match self.limits {
            Some((least, greatest)) => Request::Integer { least, greatest, radix, is_optional },
            None => Request::Float(self.ty),
        }
    }
}

impl<'w> Input<'w> {
    pub(super) fn new(world: &'w mut dyn World) -> Self {
        Self { world, text: Vec::new(), read: 0, has_ended: false, needs_separator: false }
    }

    pub(super) fn world(&mut self) -> &mut dyn World {
        self.world
    }

    pub(super) fn into_text(self) -> Vec<u8> {
        self.text
    }

    /// The input, for the read at `position`.
    pub(super) fn at(&mut self, position: Position) -> Reader<'_, 'w> {
        Reader { input: self, position }
    }
}

pub(super) struct Reader<'a, 'w> {
    input: &'a mut Input<'w>,
    position: Position,
}

impl Reader<'_, '_> {
    pub(super) fn byte(&mut self) -> Option<u8> {
        self.take_if(Request::Byte, |_| true)
    }

    /// The longest run of bytes of `set`, up to `width`.
    pub(super) fn word(&mut self, set: &[u8], width: u32) -> Scan<Vec<u8>> {
        let request = Request::Word(set);
        let bytes = std::iter::from_fn(|| self.take_if(request, |byte| set.contains(&byte)));
        let word: Vec<u8> = bytes.take(width_or_all(width)).collect();
        if word.is_empty() { self.failure(request) } else { Scan::Match(word) }
    }

    /// Matches the literal part of a format.
    pub(super) fn text(&mut self, text: &[u8]) -> Scan<()> {
        for (place, &wanted) in text.iter().enumerate() {
            let next = text[place..].iter().find(|&&byte| !is_space(byte));
            // What follows a format's last space is unknown, and digits suit most conversions.
            let request =
                next.map_or(Numeral::plain(Type::I32).request(), |&b| Request::Literal(b));
            if is_space(wanted) {
                while self.take_if(request, is_space).is_some() {}
            } else if self.take_if(request, |byte| byte == wanted).is_none() {
                return self.failure(request);
            }
        }
        Scan::Match(())
    }

    /// The next number, or `None` if it is out of range.
    pub(super) fn number(&mut self, numeral: Numeral) -> Option<Scan<Datum>> {
        while let Some(byte) = self.peek(numeral.request()) {
            let rest = &self.input.text[self.input.read..];
            if is_space(byte) {
                self.input.read += 1;
            } else if rest.starts_with(BYTE_ORDER_MARK) {
                self.input.read += BYTE_ORDER_MARK.len();
            } else {
                let mut field = Field { text: &rest[..rest.len().min(numeral.width)], used: 0 };
                let number = match numeral.limits {
                    Some(_) => field.integer(numeral.radix).map(Datum::Int),
                    None => field.float(numeral.ty).map(Datum::Float),
                };
                let is_in_range = match (number, numeral.limits) {
                    (Some(Datum::Int(n)), Some((least, greatest))) => least <= n && n <= greatest,
                    (Some(Datum::Float(x)), _) => !x.is_infinite() || field.names_infinity(),
                    _ => true,
                };
                self.input.needs_separator = true;
                self.input.read += field.used;
                return is_in_range.then_some(number.map_or(Scan::Mismatch, Scan::Match));
            }
        }
        Some(Scan::Ended)
    }

    fn failure<T>(&mut self, request: Request<'_>) -> Scan<T> {
        if self.peek(request).is_some() { Scan::Mismatch } else { Scan::Ended }
    }

    fn take_if(&mut self, request: Request<'_>, accepts: impl Fn(u8) -> bool) -> Option<u8> {
        self.peek(request).filter(|&byte| accepts(byte)).inspect(|_| self.input.read += 1)
    }

    fn peek(&mut self, request: Request<'_>) -> Option<u8> {
        let input = &mut *self.input;
        if input.read == input.text.len() && !input.has_ended {
            input.world.supply(request, self.position, &mut input.text);
            let first = input.text.get(input.read).copied();
            input.has_ended = first.is_none();
            if std::mem::take(&mut input.needs_separator) && first.is_some_and(may_extend_number) {
                input.text.insert(input.read, b' ');
            }
        }
        input.text.get(input.read).copied()
    }
}

/// The bytes that a number may take up, and how many it has.
struct Field<'t> {
    text: &'t [u8],
    used: usize,
}

impl<'t> Field<'t> {
    /// An integer, which saturates far outside every type.
    fn integer(&mut self, radix: Option<u32>) -> Option<i128> {
        let sign = self.sign();
        let has_prefix = radix.is_none_or(|radix| radix == 16) && self.accept("0x");
        let radix = radix.unwrap_or(match self.text.get(self.used) {
            _ if has_prefix => 16,
            Some(b'0') => 8,
            _ => 10,
        });
        let digits = self.digits(radix);
        (has_prefix || !digits.is_empty()).then(|| sign * magnitude(digits, radix))
    }

    fn float(&mut self, ty: Type) -> Option<f64> {
        let sign = self.sign() as f64;
        if self.accept("infinity") || self.accept("inf") {
            return Some(f64::INFINITY.copysign(sign));
        } else if self.accept("nan") {
            return Some(f64::NAN.copysign(sign));
        }
        let radix = if self.accept("0x") { 16 } else { 10 };
        let whole = self.digits(radix);
        let fraction = if self.accept(".") { self.digits(radix) } else { "" };
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let has_exponent = self.accept(if radix == 16 { "p" } else { "e" });
        let exponent = if has_exponent { self.sign() * magnitude(self.digits(10), 10) } else { 0 };
        let value = match (radix, ty) {
            (16, _) => Datum::rounded(hexadecimal(whole, fraction, exponent), ty).float().ok()?,
            (_, Type::F32) => format!("{whole}.{fraction}e{exponent}").parse::<f32>().ok()?.into(),
            _ => format!("{whole}.{fraction}e{exponent}").parse().ok()?,
        };
        Some(sign * value)
    }

    fn names_infinity(&self) -> bool {
        self.text[..self.used].iter().any(|byte| byte.eq_ignore_ascii_case(&b'i'))
    }

    fn sign(&mut self) -> i128 {
        if !self.accept("+") && self.accept("-") { -1 } else { 1 }
    }

    fn accept(&mut self, word: &str) -> bool {
        let next = self.text.get(self.used..self.used + word.len());
        let is_there = next.is_some_and(|next| next.eq_ignore_ascii_case(word.as_bytes()));
        self.used += if is_there { word.len() } else { 0 };
        is_there
    }

    fn digits(&mut self, radix: u32) -> &'t str {
        let rest = &self.text[self.used..];
        let count = rest.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count();
        self.used += count;
        str::from_utf8(&rest[..count]).unwrap_or_default()
    }
}

fn magnitude(digits: &str, radix: u32) -> i128 {
    if digits.is_empty() { 0 } else { i128::from_str_radix(digits, radix).unwrap_or(i128::MAX) }
}

/// `0xWHOLE.FRACTIONpEXPONENT`.
fn hexadecimal(whole: &str, fraction: &str, exponent: i128) -> f64 {
    const KEPT_DIGITS: usize = 24;
    let digits = [whole, fraction].concat();
    let digits = digits.trim_start_matches('0');
    let (kept, dropped) = digits.split_at(digits.len().min(KEPT_DIGITS));
    // The last bit stands for the dropped digits, which can only break a tie.
    let significand = magnitude(kept, 16) | i128::from(dropped.bytes().any(|digit| digit != b'0'));
    let power = exponent.saturating_add(4 * (dropped.len() as i128 - fraction.len() as i128));
    // In two halves, since the power alone may leave the type when the result does not.
    let power = power.clamp(-2000, 2000) as i32;
    significand as f64 * 2f64.powi(power / 2) * 2f64.powi(power - power / 2)
}

fn width_or_all(width: u32) -> usize {
    if width == 0 { usize::MAX } else { width as usize }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn may_extend_number(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"+-.".contains(&byte)
}
