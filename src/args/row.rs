//! A row of the template domain, as a user writes it.

use std::str::FromStr;

/// A sum of variables, by name, with their coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Row(pub(super) Vec<(String, i64)>);

impl FromStr for Row {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let signed = text.trim().replace('-', "+-");
        let terms = signed.strip_prefix('+').unwrap_or(&signed).split('+').map(term);
        terms.collect::<Option<_>>().map(Self).ok_or("expected a sum such as `x - 2*y`")
    }
}

fn term(text: &str) -> Option<(String, i64)> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let text = text.trim();
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let (coefficient, name) = match digits {
        "" => (1, rest),
        _ => (digits.parse().ok()?, rest.trim_start().trim_start_matches('*').trim_start()),
    };
    let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || "_.()".contains(c));
    is_name.then(|| (name.to_owned(), sign * coefficient))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_sums_and_nothing_else() {
        let terms =
            [("x", -1), ("y2", 2), ("length(p)", -30)].map(|(name, n)| (name.to_owned(), n));
        assert_eq!(" -x + 2y2 - 30 * length(p)".parse(), Ok(Row(terms.to_vec())));
        for text in ["", "x +", "x + 1", "x * y", "x y", "2 * 3", "99999999999999999999 x"] {
            assert!(text.parse::<Row>().is_err(), "{text}");
        }
    }
}
