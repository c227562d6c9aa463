//! Specifications of domains, such as `powerset(interval*congruence)`.
//!
//! ```text
//! product = factor { "*" factor }
//! factor  = domain | combinator "(" product ")" | "(" product ")"
//! ```

use std::str::FromStr;

use crate::catalogue::Recipe;
use crate::{AnyDomain, Entry, Product, catalogue};

/// Each level of disjunction can multiply the size of a state by nine.
const DEEPEST_NESTING: usize = 6;

/// More than there are domains.
const MOST_DOMAINS: usize = 16;

/// Why a specification names no domain. The message lists the valid choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpecError {
    /// A name that is not in the [`catalogue()`].
    #[error("unknown domain `{0}`\n{choices}", choices = choices())]
    Unknown(String),
    /// Text that does not follow the grammar.
    #[error("expected {expected} at column {column}\n{choices}", choices = choices())]
    #[non_exhaustive]
    Malformed {
        /// What should have come next.
        expected: &'static str,
        /// Where, in characters from 1.
        column: usize,
    },
    /// A specification past the limits.
    #[error("at most {MOST_DOMAINS} domains can be combined, nested {DEEPEST_NESTING} deep")]
    TooLarge,
}

fn choices() -> String {
    let list = |combinators: bool| {
        let entries = catalogue().iter().filter(|entry| entry.is_combinator() == combinators);
        entries.map(Entry::usage).collect::<Vec<_>>().join(", ")
    };
    format!("domains: {}\ncombinators: A*B, {}", list(false), list(true))
}

impl FromStr for AnyDomain {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let mut parser = Parser { text, rest: text.trim_start(), domains: 0 };
        let domain = parser.product(0)?;
        if parser.rest.is_empty() { Ok(domain) } else { Err(parser.expected("`*` or the end")) }
    }
}

struct Parser<'a> {
    text: &'a str,
    /// What is left of the text. It never starts with a space.
    rest: &'a str,
    domains: usize,
}

impl Parser<'_> {
    fn product(&mut self, depth: usize) -> Result<AnyDomain, SpecError> {
        let mut product = self.factor(depth)?;
        while self.eat('*') {
            product = AnyDomain::new(Product::new(product, self.factor(depth)?));
        }
        Ok(product)
    }

    fn factor(&mut self, depth: usize) -> Result<AnyDomain, SpecError> {
        if self.rest.starts_with('(') {
            return self.parenthesised(depth);
        }
        let is_end = |c: char| !(c.is_alphanumeric() || c == '-' || c == '_');
        let (name, rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        if name.is_empty() {
            return Err(self.expected("the name of a domain"));
        }
        self.rest = rest.trim_start();
        let entry = catalogue().iter().find(|entry| entry.name == name);
        match entry.ok_or_else(|| SpecError::Unknown(name.into()))?.recipe {
            Recipe::Combinator(wrap) => self.parenthesised(depth).map(wrap),
            Recipe::Domain(_) if self.domains == MOST_DOMAINS => Err(SpecError::TooLarge),
            Recipe::Domain(make) => {
                self.domains += 1;
                Ok(make())
            }
        }
    }

    fn parenthesised(&mut self, depth: usize) -> Result<AnyDomain, SpecError> {
        if depth == DEEPEST_NESTING {
            return Err(SpecError::TooLarge);
        }
        if !self.eat('(') {
            return Err(self.expected("a domain in parentheses"));
        }
        let inner = self.product(depth + 1)?;
        if self.eat(')') { Ok(inner) } else { Err(self.expected("`*` or `)`")) }
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expected(&self, expected: &'static str) -> SpecError {
        let column = self.text.chars().count() - self.rest.chars().count() + 1;
        SpecError::Malformed { expected, column }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(text: &str) -> SpecError {
        text.parse::<AnyDomain>().unwrap_err()
    }

    #[test]
    fn accepts_spaces_and_nesting() {
        for text in
            [" interval ", "interval * bits", "paths( packs(sign*(parity*bits)) )*constant-set"]
        {
            assert!(text.parse::<AnyDomain>().is_ok(), "{text}");
        }
    }

    #[test]
    fn an_unknown_name_lists_every_choice() {
        let message = error("interval*octogon").to_string();
        assert!(message.starts_with("unknown domain `octogon`"), "{message}");
        assert!(catalogue().iter().all(|entry| message.contains(&entry.usage())), "{message}");
    }

    #[test]
    fn malformed_text_says_where() {
        for (text, expected, column) in [
            ("", "the name of a domain", 1),
            ("sign*", "the name of a domain", 6),
            ("powerset", "a domain in parentheses", 9),
            ("powerset()", "the name of a domain", 10),
            ("powerset(sign", "`*` or `)`", 14),
            ("sign(bits)", "`*` or the end", 5),
            ("sign × bits", "`*` or the end", 6),
        ] {
            assert_eq!(error(text), SpecError::Malformed { expected, column }, "{text}");
        }
    }

    #[test]
    fn size_is_limited() {
        assert_eq!(error(&"powerset(".repeat(100_000)), SpecError::TooLarge);
        assert_eq!(error(&"sign*".repeat(100_000)), SpecError::TooLarge);
    }
}
