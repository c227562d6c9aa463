//! Turns the C expressions of a reason into SMT-LIB terms over mathematical integers.
//!
//! A name, with any subscripts, members and arguments, is one unknown. An operator that has no
//! exact term is an unknown function within known bounds, so it never makes a false claim pass.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};

const PRELUDE: &str = "(reset)
(define-fun quotient ((a Int) (b Int)) Int (ite (>= a 0) (div a b) (- (div (- a) b))))
(declare-fun unknown (Int Int Int) Int)
(define-fun bitwise ((operator Int) (a Int) (b Int) (most Int)) Int
  (let ((any (unknown operator a b)))
    (ite (and (>= a 0) (>= b 0) (or (< any 0) (> any most))) 0 any)))
";

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

const LIMITS: [(&str, i128); 6] = [
    ("INT_MIN", i32::MIN as i128),
    ("INT_MAX", i32::MAX as i128),
    ("UINT_MAX", u32::MAX as i128),
    ("LONG_MIN", i64::MIN as i128),
    ("LONG_MAX", i64::MAX as i128),
    ("ULONG_MAX", u64::MAX as i128),
];

/// The terms of one question, and the unknowns in them.
#[derive(Default)]
pub(super) struct Script<'a> {
    rest: &'a str,
    unknowns: BTreeSet<String>,
}

impl<'a> Script<'a> {
    /// A question whose answer is `unsat` if the facts imply the condition.
    pub(super) fn refuting(
        facts: impl Iterator<Item = &'a str>,
        condition: &'a str,
    ) -> Result<String> {
        let mut script = Self::default();
        let mut assertions = format!("(assert (= 0 {}))\n", script.term(condition)?);
        for fact in facts {
            assertions += &format!("(assert (distinct 0 {}))\n", script.term(fact)?);
        }
        let declare = |name| format!("(declare-const {name} Int)\n");
        let declarations: String = script.unknowns.iter().map(declare).collect();
        Ok(format!("{PRELUDE}{declarations}{assertions}(check-sat-using smt)\n"))
    }

    fn term(&mut self, text: &'a str) -> Result<String> {
        self.rest = text;
        let term = self.conditional().with_context(|| format!("in `{text}`"))?;
        ensure!(self.rest.trim().is_empty(), "cannot read the end of `{text}`");
        Ok(term)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let mut operators = LEVELS.iter().copied().flatten();
        let is_cut = operators.any(|it| it.len() > token.len() && self.rest.starts_with(it));
        let rest = self.rest.strip_prefix(token).filter(|_| !is_cut);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn conditional(&mut self) -> Result<String> {
        let test = self.binary(0)?;
        if !self.eat("?") {
            return Ok(test);
        }
        let yes = self.conditional()?;
        ensure!(self.eat(":"), "expected `:`");
        Ok(format!("(ite (= 0 {test}) {} {yes})", self.conditional()?))
    }

    fn binary(&mut self, level: usize) -> Result<String> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut term = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            term = apply(operator, &term, &self.binary(level + 1)?);
        }
        Ok(term)
    }

    fn unary(&mut self) -> Result<String> {
        if self.eat("-") {
            Ok(format!("(- {})", self.unary()?))
        } else if self.eat("~") {
            Ok(format!("(- (- {}) 1)", self.unary()?))
        } else if self.eat("!") {
            Ok(apply("==", &self.unary()?, "0"))
        } else if let Some((negatives, count)) = self.cast() {
            Ok(format!("(- (mod (+ {} {negatives}) {count}) {negatives})", self.unary()?))
        } else if self.eat("(") {
            let term = self.conditional()?;
            ensure!(self.eat(")"), "expected `)`");
            Ok(term)
        } else {
            self.atom()
        }
    }

    /// Takes a cast such as `(uint8_t)`, and gives how many of the type's values are negative, and
    /// how many it has.
    fn cast(&mut self) -> Option<(u128, u128)> {
        let (name, rest) = self.rest.strip_prefix('(')?.split_once("_t)")?;
        let bits: u8 = name.strip_prefix('u').unwrap_or(name).strip_prefix("int")?.parse().ok()?;
        let count = 1u128.checked_shl(bits.into())?;
        self.rest = rest;
        Some((if name.starts_with('u') { 0 } else { count / 2 }, count))
    }

    fn atom(&mut self) -> Result<String> {
        let (atom, rest) = self.rest.split_at(name_length(self.rest));
        ensure!(!atom.is_empty(), "expected a name or a number");
        self.rest = rest;
        let limit = LIMITS.iter().find(|(name, _)| *name == atom).map(|&(_, value)| value);
        let hexadecimal = || i128::from_str_radix(atom.strip_prefix("0x")?, 16).ok();
        Ok(match limit.or_else(|| atom.parse().ok()).or_else(hexadecimal) {
            Some(value @ 0..) => value.to_string(),
            Some(value) => format!("(- {})", -value),
            None => {
                let symbol = format!("|${}|", atom.replace('|', "¦"));
                self.unknowns.insert(symbol.clone());
                symbol
            }
        })
    }
}

/// The bytes of the number or name that `text` starts with, such as `grid[i + 1]->x'` or `*p++`.
/// A binary operator always has spaces around it.
fn name_length(text: &str) -> usize {
    let mut depth = 0;
    let ends = |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth < 0 || (depth == 0 && c == ' ')
    };
    text.find(ends).unwrap_or(text.len())
}

fn apply(operator: &str, a: &str, b: &str) -> String {
    let truth = |condition: String| format!("(ite {condition} 1 0)");
    let code = operator.as_bytes()[0];
    match (operator, b.parse::<u128>()) {
        ("||", _) => truth(format!("(or (distinct 0 {a}) (distinct 0 {b}))")),
        ("&&", _) => truth(format!("(and (distinct 0 {a}) (distinct 0 {b}))")),
        ("==", _) => truth(format!("(= {a} {b})")),
        ("!=", _) => truth(format!("(distinct {a} {b})")),
        ("<" | "<=" | ">" | ">=", _) => truth(format!("({operator} {a} {b})")),
        ("+" | "-" | "*", _) => format!("({operator} {a} {b})"),
        ("/", _) => format!("(quotient {a} {b})"),
        ("%", _) => format!("(- {a} (* {b} (quotient {a} {b})))"),
        ("<<", Ok(amount @ ..64)) => format!("(* {a} {})", 1u64 << amount),
        (">>", Ok(amount @ ..64)) => format!("(div {a} {})", 1u64 << amount),
        ("&", Ok(mask)) if (mask + 1).is_power_of_two() => format!("(mod {a} {})", mask + 1),
        // If neither operand is negative, the result is from zero up to the last argument.
        ("|" | "^", _) => format!("(bitwise {code} {a} {b} (+ {a} {b}))"),
        ("&", _) => format!("(bitwise {code} {a} {b} (ite (< {a} {b}) {a} {b}))"),
        (">>", _) => format!("(bitwise {code} {a} {b} {a})"),
        _ => format!("(unknown {code} {a} {b})"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_in_c_and_a_name_takes_its_subscripts() {
        let term = |text| Script::default().term(text).unwrap();
        assert_eq!(term("a[i + 1]->x' - 2 * n << 1"), "(* (- |$a[i + 1]->x'| (* 2 |$n|)) 2)");
        assert_eq!(term("(length(p)) <= INT_MAX"), "(ite (<= |$length(p)| 2147483647) 1 0)");
        assert!(Script::default().term("i <").is_err());
    }
}
