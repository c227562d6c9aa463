//! The values of C's literals, from their spellings. An error is a message for the user.

use fencepost_ir::Type;

/// The value of a number or character literal, with the type that C gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    /// An `I32`, `U32`, `I64` or `U64`, with the number of `l`s in its suffix.
    Integer { value: i128, ty: Type, longs: u8 },
    /// A decimal without a `u` that no signed type holds. gcc makes it an `__int128`.
    Oversized(u64),
    /// An `F32`, already rounded, or an `F64`.
    Float { value: f64, ty: Type },
    /// A float with the suffix `l`, rounded to an `F64`.
    LongDouble(f64),
}

/// The value of a `Number` token.
pub(crate) fn number(spelling: &str) -> Result<Number, String> {
    let lower = spelling.to_ascii_lowercase();
    let (radix, digits) = match lower.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, lower.as_str()),
    };
    let malformed = || format!("`{spelling}` is not a valid number");
    if digits.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        return float(digits, radix).ok_or_else(malformed);
    }
    let radix = if radix == 10 && digits.starts_with('0') { 8 } else { radix };
    let (digits, suffix) = digits.split_at(digits.trim_end_matches(['u', 'l']).len());
    let longs = suffix.strip_prefix('u').or(suffix.strip_suffix('u')).unwrap_or(suffix);
    if !matches!(longs, "" | "l" | "ll")
        || spelling.contains("lL")
        || spelling.contains("Ll")
        || digits.is_empty()
        || !digits.chars().all(|digit| digit.is_digit(radix))
    {
        return Err(malformed());
    }
    let value = u64::from_str_radix(digits, radix)
        .map_err(|_| format!("`{spelling}` is too large for any integer type"))?;
    let is_unsigned = suffix.contains('u');
    if radix == 10 && !is_unsigned && i64::try_from(value).is_err() {
        return Ok(Number::Oversized(value));
    }
    let value = i128::from(value);
    let suits = |ty: &Type| {
        (longs.is_empty() || ty.bits() == 64)
            && (if ty.is_signed() { !is_unsigned } else { is_unsigned || radix != 10 })
            && ty.limits().is_some_and(|(_, max)| value <= max)
    };
    let ty = [Type::I32, Type::U32, Type::I64].into_iter().find(suits).unwrap_or(Type::U64);
    Ok(Number::Integer { value, ty, longs: longs.len() as u8 })
}

fn float(text: &str, radix: u32) -> Option<Number> {
    let digits = text.strip_suffix(['f', 'l']).unwrap_or(text);
    let ty = if text.ends_with('f') { Type::F32 } else { Type::F64 };
    let value = match (radix, ty) {
        (16, _) => hexadecimal_float(digits, ty)?,
        (10, Type::F32) => digits.parse::<f32>().ok()?.into(),
        (10, _) => digits.parse().ok()?,
        _ => return None,
    };
    Some(if text.ends_with('l') { Number::LongDouble(value) } else { Number::Float { value, ty } })
}

/// Rounds once, to the nearest value of `ty` and to even on a tie.
fn hexadecimal_float(text: &str, ty: Type) -> Option<f64> {
    let (digits, exponent) = text.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = 0u128;
    (whole.len() + fraction.len() > 0).then_some(())?;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if mantissa >> 100 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits this far down can only break a tie.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let (precision, least_exponent) = if ty == Type::F32 { (24, -149) } else { (53, -1074) };
    let bits = i64::from(u128::BITS - mantissa.leading_zeros());
    let dropped = (bits - precision).max(least_exponent - exponent).clamp(0, 120);
    let (kept, rest) = (mantissa >> dropped, mantissa & ((1 << dropped) - 1));
    let rounded = (kept + u128::from(2 * rest + (kept & 1) > 1 << dropped)) as f64;
    // Two steps, because 2 to the whole power may be no float although the product is one.
    let scale = (exponent + dropped).clamp(-2000, 2000) as i32;
    let value = rounded * 2f64.powi(scale / 2) * 2f64.powi(scale - scale / 2);
    Some(if ty == Type::F32 { f64::from(value as f32) } else { value })
}

/// The value of a `Character` token, which is an `int`. Several characters pack as in gcc.
pub(crate) fn character(spelling: &str) -> Result<i32, String> {
    let (prefix, body) = unquote(spelling, '\'');
    let units = code_units(body, !matches!(prefix, "" | "u8"))?;
    match (prefix, units.as_slice()) {
        (_, []) => Err("a character literal cannot be empty".into()),
        ("", &[byte]) => Ok((byte as i8).into()),
        ("", bytes) => Ok(bytes.iter().fold(0, |packed, &byte| packed << 8 | byte as i32)),
        (_, &[unit]) => Ok(unit as i32),
        _ => Err("a wide character literal holds one character".into()),
    }
}

/// The bytes of a `String` token, without a final zero.
pub(crate) fn string(spelling: &str) -> Result<Vec<u8>, String> {
    match unquote(spelling, '"') {
        ("" | "u8", body) => Ok(code_units(body, false)?.iter().map(|&unit| unit as u8).collect()),
        _ => Err("wide string literals are not supported".into()),
    }
}

fn unquote(spelling: &str, quote: char) -> (&str, &str) {
    let (prefix, rest) = spelling.split_once(quote).unwrap_or(("", spelling));
    (prefix, rest.strip_suffix(quote).unwrap_or(rest))
}

/// The code points of a wide literal, or the UTF-8 bytes of another.
fn code_units(body: &str, is_wide: bool) -> Result<Vec<u32>, String> {
    let mut units = Vec::with_capacity(body.len());
    let mut rest = body.chars();
    while let Some(first) = rest.next() {
        match if first == '\\' { escape(&mut rest)? } else { Element::Character(first) } {
            Element::Character(c) if is_wide => units.push(c.into()),
            Element::Character(c) => {
                units.extend(c.encode_utf8(&mut [0; 4]).bytes().map(u32::from))
            }
            Element::Unit(unit) if is_wide || unit <= 0xFF => units.push(unit),
            Element::Unit(_) => return Err("this escape sequence does not fit a `char`".into()),
        }
    }
    Ok(units)
}

enum Element {
    Character(char),
    Unit(u32),
}

/// Reads what follows a backslash.
fn escape(rest: &mut std::str::Chars<'_>) -> Result<Element, String> {
    let text = rest.as_str();
    let letter = rest.next().unwrap_or('\\');
    let mut digits = |from: usize, radix, counts: std::ops::RangeInclusive<usize>| {
        let digits = text[from..].chars().take(*counts.end()).take_while(|c| c.is_digit(radix));
        let end = from + digits.count();
        *rest = text[end..].chars();
        u32::from_str_radix(&text[from..end], radix).ok().filter(|_| counts.contains(&(end - from)))
    };
    let element = match letter {
        '0'..='7' => digits(0, 8, 1..=3).map(Element::Unit),
        'x' => digits(1, 16, 1..=usize::MAX).map(Element::Unit),
        'u' => digits(1, 16, 4..=4).and_then(char::from_u32).map(Element::Character),
        'U' => digits(1, 16, 8..=8).and_then(char::from_u32).map(Element::Character),
        '\\' | '\'' | '"' | '?' => Some(Element::Character(letter)),
        'a' => Some(Element::Unit(7)),
        'b' => Some(Element::Unit(8)),
        't' => Some(Element::Unit(9)),
        'n' => Some(Element::Unit(10)),
        'v' => Some(Element::Unit(11)),
        'f' => Some(Element::Unit(12)),
        'r' => Some(Element::Unit(13)),
        'e' => Some(Element::Unit(27)),
        _ => None,
    };
    element.ok_or_else(|| format!("`\\{letter}` does not start a valid escape sequence here"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_has_the_first_type_that_holds_it() {
        for (spelling, value, ty, longs) in [
            ("0", 0, Type::I32, 0),
            ("017", 15, Type::I32, 0),
            ("0b101", 5, Type::I32, 0),
            ("2147483648", 1 << 31, Type::I64, 0),
            ("0x80000000", 1 << 31, Type::U32, 0),
            ("0xEu", 14, Type::U32, 0),
            ("1LLU", 1, Type::U64, 2),
            ("0x8000000000000000l", 1 << 63, Type::U64, 1),
        ] {
            assert_eq!(number(spelling), Ok(Number::Integer { value, ty, longs }), "{spelling}");
        }
    }

    #[test]
    fn floats_round_once() {
        for (spelling, value, ty) in [
            ("1.", 1.0, Type::F64),
            (".1f", 0.1f32.into(), Type::F32),
            ("09e1", 90.0, Type::F64),
            ("0x1.8p1", 3.0, Type::F64),
            ("0x1p-1074", 5e-324, Type::F64),
            ("0x1p-1075", 0.0, Type::F64),
            ("0x1.fffffffffffffp1023", f64::MAX, Type::F64),
            ("0x1.000001p0f", 1.0, Type::F32),
            ("0x1.00000100000000000000000000000001p0f", (1.0 + f32::EPSILON).into(), Type::F32),
        ] {
            assert_eq!(number(spelling), Ok(Number::Float { value, ty }), "{spelling}");
        }
    }

    #[test]
    fn malformed_numbers_are_refused() {
        for spelling in "08 1x 0x 1lL 1uu 1lul 1e 1.2.3 0x1.0 1.0ff 18446744073709551616".split(' ')
        {
            assert!(number(spelling).is_err(), "{spelling}");
        }
    }

    #[test]
    fn escapes_are_decoded() {
        assert_eq!(string(r#""a\n\1011\x41\u00e9é\"""#), Ok("a\nA1Aéé\"".into()));
        assert_eq!([r"'\377'", "'ab'", "L'é'"].map(character), [Ok(-1), Ok(0x6162), Ok(0xE9)]);
        for spelling in [r#""\y""#, r#""\x""#, r#""\x100""#, r#""\u12""#, r#"L"a""#] {
            assert!(string(spelling).is_err(), "{spelling}");
        }
    }
}
