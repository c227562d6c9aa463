//! Splits the literal formats of `printf` and `scanf` into their parts. An error is a message.

use super::feature::Feature;
use super::types::{Int, Type};

/// A part of a format.
#[derive(Debug, PartialEq)]
pub(super) enum Part<Conversion> {
    Text(Vec<u8>),
    Conversion(Conversion),
}

/// A conversion of `printf`.
#[derive(Debug, PartialEq)]
pub(super) struct Print {
    pub(super) flags: String,
    pub(super) width: Amount,
    pub(super) precision: Amount,
    pub(super) letter: char,
    /// The type as which the argument is printed.
    pub(super) ty: Type,
}

/// A width or a precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Amount {
    Absent,
    Given(i32),
    /// `*`
    Argument,
}

/// A conversion of `scanf`.
#[derive(Debug, PartialEq)]
pub(super) struct Scan {
    /// False after `*`.
    pub(super) is_stored: bool,
    /// Zero for none.
    pub(super) width: u32,
    pub(super) letter: char,
    /// What the argument points to.
    pub(super) ty: Type,
    /// The bytes that `%s`, `%c` or `%[` takes.
    pub(super) set: Option<Vec<u8>>,
}

/// The parts of a format of `printf`.
pub(super) fn printf(format: &[u8]) -> Result<Vec<Part<Print>>, String> {
    split(format, b"%", |rest| {
        let flags = take_while(rest, |byte| b"-+ #0".contains(&byte));
        let width = amount(rest)?;
        let precision = match eat(rest, b'.').then(|| amount(rest)).transpose()? {
            Some(Amount::Absent) => Amount::Given(0),
            precision => precision.unwrap_or(Amount::Absent),
        };
        let (size, letter) = size_and_letter(rest)?;
        let ty = match (letter, size) {
            ('c', b"") => Type::INT,
            ('s', b"") => Type::STRING,
            ('p', _) => {
                return Err("`%p` is not supported: it casts a pointer to an integer".into());
            }
            _ => number_type(size, letter, Type::DOUBLE)?,
        };
        let flags = "-+ #0".chars().filter(|&flag| flags.contains(&(flag as u8))).collect();
        Ok(Print { flags, width, precision, letter, ty })
    })
}

/// The parts of a format of `scanf`. In its text, white space is a space.
pub(super) fn scanf(format: &[u8]) -> Result<Vec<Part<Scan>>, String> {
    let mut parts = split(format, b" %", |rest| {
        let is_stored = !eat(rest, b'*');
        let width = number(rest)?.unwrap_or(0).unsigned_abs();
        let (size, letter) = size_and_letter(rest)?;
        let set = match (letter, size) {
            ('c', b"") => Some((0..=u8::MAX).collect()),
            ('s', b"") => Some((0..=u8::MAX).filter(|&byte| !is_space(byte)).collect()),
            ('[', b"") => Some(scan_set(rest)?),
            _ => None,
        };
        let ty = if set.is_some() { Type::CHAR } else { number_type(size, letter, Type::FLOAT)? };
        let width = if letter == 'c' { width.max(1) } else { width };
        Ok(Scan { is_stored, width, letter, ty, set })
    })?;
    for part in &mut parts {
        if let Part::Text(text) = part {
            text.iter_mut().filter(|byte| is_space(**byte)).for_each(|byte| *byte = b' ');
        }
    }
    Ok(parts)
}

/// `percent` is the text that `%%` stands for.
fn split<Conversion>(
    mut format: &[u8],
    percent: &[u8],
    conversion: impl Fn(&mut &[u8]) -> Result<Conversion, String>,
) -> Result<Vec<Part<Conversion>>, String> {
    let rest = &mut format;
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let text = if !eat(rest, b'%') {
            take_while(rest, |byte| byte != b'%')
        } else if eat(rest, b'%') {
            percent
        } else {
            parts.push(Part::Conversion(conversion(rest)?));
            continue;
        };
        match parts.last_mut() {
            Some(Part::Text(earlier)) => earlier.extend(text),
            _ => parts.push(Part::Text(text.into())),
        }
    }
    Ok(parts)
}

fn size_and_letter<'a>(rest: &mut &'a [u8]) -> Result<(&'a [u8], char), String> {
    let size = take_while(rest, |byte| b"hlLjzt".contains(&byte));
    let letter = rest.split_off_first().ok_or("the format ends in the middle of a conversion")?;
    Ok((size, char::from(*letter)))
}

/// `float` is the type of `%f` with no size.
fn number_type(size: &[u8], letter: char, float: Type) -> Result<Type, String> {
    let integer =
        |signed, unsigned| Type::int(if "di".contains(letter) { signed } else { unsigned });
    let (is_integer, is_float) = ("diuoxX".contains(letter), "fFeEgGaA".contains(letter));
    Ok(match size {
        b"hh" if is_integer => integer(Int::SignedChar, Int::UnsignedChar),
        b"h" if is_integer => integer(Int::Short, Int::UnsignedShort),
        b"" if is_integer => integer(Int::Signed, Int::Unsigned),
        b"l" | b"j" | b"z" | b"t" if is_integer => integer(Int::Long, Int::UnsignedLong),
        b"ll" if is_integer => integer(Int::LongLong, Int::UnsignedLongLong),
        b"" if is_float => float,
        b"l" if is_float => Type::DOUBLE,
        b"L" if is_float => return Err(Feature::LongDouble.to_string()),
        _ => {
            return Err(format!(
                "the conversion `%{}{letter}` is not supported",
                size.escape_ascii()
            ));
        }
    })
}

/// Reads what follows `%[`.
fn scan_set(rest: &mut &[u8]) -> Result<Vec<u8>, String> {
    let is_negated = eat(rest, b'^');
    // The first byte is a member even if it is `]`.
    let end =
        rest.iter().skip(1).position(|&byte| byte == b']').ok_or("`%[` has no closing `]`")?;
    let mut listed = &rest[..=end];
    *rest = &rest[end + 2..];
    let mut is_listed = [false; 256];
    loop {
        let (first, last);
        (first, last, listed) = match *listed {
            [first, b'-', last, ..] if first <= last => (first, last, &listed[3..]),
            [only, ..] => (only, only, &listed[1..]),
            [] => break,
        };
        is_listed[first.into()..=last.into()].fill(true);
    }
    Ok((0..=u8::MAX).filter(|&byte| is_listed[usize::from(byte)] != is_negated).collect())
}

fn amount(rest: &mut &[u8]) -> Result<Amount, String> {
    if eat(rest, b'*') {
        return Ok(Amount::Argument);
    }
    Ok(number(rest)?.map_or(Amount::Absent, Amount::Given))
}

fn number(rest: &mut &[u8]) -> Result<Option<i32>, String> {
    let digits = String::from_utf8_lossy(take_while(rest, |byte| byte.is_ascii_digit()));
    let number = (!digits.is_empty()).then(|| digits.parse()).transpose();
    number.map_err(|_| format!("the width or precision {digits} is too large"))
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ')
}

fn eat(rest: &mut &[u8], byte: u8) -> bool {
    rest.strip_prefix(&[byte]).map(|after| *rest = after).is_some()
}

fn take_while<'a>(rest: &mut &'a [u8], accept: impl Fn(u8) -> bool) -> &'a [u8] {
    let taken;
    (taken, *rest) = rest.split_at(rest.iter().take_while(|&&byte| accept(byte)).count());
    taken
}
