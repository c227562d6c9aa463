//! Fills the holes of the grammar's patterns.
//!
//! | Operation | Does |
//! |---|---|
//! | `@variable(x)`, `@value(x)`, `@size(x)`, `@below(x, n)`, `@array(a, n, type)` | adds to the scope, until the block ends |
//! | `@any_variable`, `@any_value`, `@any_size`, `@index(n)` | picks from the scope |
//! | `@each_variable(rule)`, `@each_array(rule)` | applies the rule to each in scope |
//! | `@int(lo, hi)`, `@repeat(n, text)` | a number; a list with commas |
//! | `@top(text)` | moves the text out to the file's level |
//! | `@read(lo, hi)` | says what the next of the inputs at the start of `main` should be |
//! | `@probe(e)` | offers `e` for an assertion: see [`super::probe`] |
//! | `@beyond_c` | says that C gives this program no meaning |

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use fastrand::Rng;

use super::grammar::{Grammar, Pattern, Rule, split, take_bracketed, take_word};
use super::probe;
use super::scope::{Array, Blocks, Role, Scope};

/// A program whose probes are still markers.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) text: String,
    /// The expression of each probe.
    pub(super) probes: Vec<String>,
    pub(super) first_inputs: Vec<RangeInclusive<i128>>,
    pub(super) is_beyond_c: bool,
}

pub(super) fn draft(grammar: &Grammar, rng: &mut Rng) -> Result<Draft> {
    let mut expander = Expander {
        grammar,
        near_misses_in_100: [0, 4, 10, 25][rng.usize(..4)],
        nestings_left: rng.usize(10..60),
        rng,
        scope: Scope::default(),
        open_rules: Vec::new(),
        named_patterns: 0,
        draft: Draft::default(),
    };
    let main = expander.rule("program", &[])?;
    expander.draft.text.push_str(&main);
    Ok(expander.draft)
}

struct Expander<'a> {
    grammar: &'a Grammar,
    rng: &'a mut Rng,
    near_misses_in_100: u32,
    /// How many more times a rule may nest in itself, which bounds the size of the program.
    nestings_left: usize,
    scope: Scope,
    open_rules: Vec<&'a Rule>,
    named_patterns: usize,
    draft: Draft,
}

/// What the holes of one use of a pattern stand for.
#[derive(Default)]
struct Bindings {
    holes: BTreeMap<String, String>,
    /// What makes its names differ from those of other uses.
    suffix: Option<usize>,
}

impl<'a> Expander<'a> {
    fn rule(&mut self, name: &str, arguments: &[&str]) -> Result<String> {
        let rule = self.grammar.rule(name)?;
        let pattern =
            self.choose_pattern(rule).with_context(|| format!("`{name}` needs an array"))?;
        self.open_rules.push(rule);
        let mut bindings = self.bind(pattern, arguments)?;
        let text = self.expand(&pattern.text, &mut bindings);
        self.open_rules.pop();
        text.with_context(|| format!("in the rule `{name}`"))
    }

    fn choose_pattern(&mut self, rule: &'a Rule) -> Option<&'a Pattern> {
        let nesting = self.open_rules.iter().filter(|&&open| std::ptr::eq(open, rule)).count();
        if let Some(most) = rule.most_nesting.filter(|_| nesting > 0) {
            self.nestings_left = self.nestings_left.saturating_sub(1);
            if nesting >= most || self.nestings_left == 0 {
                return rule.patterns.first();
            }
        }
        let has_array = self.scope.arrays().next().is_some();
        let mut usable = rule.patterns.iter().filter(|pattern| has_array || !pattern.needs_array());
        let total: u32 = usable.clone().map(|pattern| pattern.weight).sum();
        let mut ticket = i64::from(self.rng.u32(..total.max(1)));
        usable.find(|pattern| {
            ticket -= i64::from(pattern.weight);
            ticket < 0
        })
    }

    /// Binds before expanding, so that no hole names what the pattern itself declares.
    fn bind(&mut self, pattern: &Pattern, arguments: &[&str]) -> Result<Bindings> {
        let numbered =
            (1..).zip(arguments).map(|(n, &text): (u32, _)| (n.to_string(), text.into()));
        let mut holes: BTreeMap<String, String> = numbered.collect();
        if pattern.needs_array() {
            let mut arrays: Vec<Array> = self.scope.arrays().cloned().collect();
            let first = self.recent(arrays.clone()).context("no array is in scope")?;
            arrays.retain(|array| array.element == first.element);
            let second = self.rng.choice(arrays).unwrap_or_else(|| first.clone());
            for (hole, Array { name, length, element }) in [("A", first), ("B", second)] {
                holes.extend([
                    (hole.into(), name),
                    (format!("{hole}.n"), length),
                    (format!("{hole}.t"), element),
                ]);
            }
        }
        for name in pattern.capitalised_holes() {
            if !holes.contains_key(name) {
                holes.insert(name.into(), self.rule(name, &[])?);
            }
        }
        Ok(Bindings { holes, suffix: None })
    }

    fn expand(&mut self, mut rest: &str, bindings: &mut Bindings) -> Result<String> {
        let mut text = String::new();
        while let Some(at) = rest.find(['$', '@', '{', '}']) {
            let sign = &rest[at..=at];
            text.push_str(&rest[..at]);
            rest = &rest[at + 1..];
            match sign {
                "$" => text += &self.hole(&mut rest, bindings)?,
                "@" => text += &self.call(&mut rest, bindings)?,
                "{" => {
                    self.scope.open_block();
                    text.push('{');
                }
                _ => {
                    self.scope.close_block();
                    text.push('}');
                }
            }
        }
        Ok(text + rest)
    }

    /// Expands what follows a `$`.
    fn hole(&mut self, rest: &mut &str, bindings: &mut Bindings) -> Result<String> {
        if rest.starts_with(['[', '?']) {
            let has_near_misses = rest.starts_with('?');
            *rest = rest.trim_start_matches('?');
            let option = self.choose_option(take_bracketed(rest)?, has_near_misses);
            return self.expand(option, bindings);
        }
        let name = take_word(rest);
        if let Some((field, after)) = rest.split_at_checked(2)
            && let Some(text) = bindings.holes.get(&format!("{name}{field}"))
        {
            *rest = after;
            return Ok(text.clone());
        }
        if !name.starts_with(char::is_lowercase) {
            return bindings
                .holes
                .get(name)
                .cloned()
                .with_context(|| format!("`${name}` is unbound"));
        }
        let suffix = bindings.suffix.get_or_insert_with(|| {
            self.named_patterns += 1;
            self.named_patterns
        });
        Ok(format!("{name}{suffix}"))
    }

    fn choose_option<'t>(&mut self, list: &'t str, has_near_misses: bool) -> &'t str {
        let is_bar = |at: usize| list[..at].ends_with(' ') && list[at..].starts_with("| ");
        let options = split(list, is_bar);
        let chosen = match has_near_misses {
            true if self.rng.u32(..100) >= self.near_misses_in_100 => 0,
            true => self.rng.usize(1..options.len()),
            false => self.rng.usize(..options.len()),
        };
        options[chosen]
    }

    /// Expands what follows an `@`.
    fn call(&mut self, rest: &mut &str, bindings: &mut Bindings) -> Result<String> {
        if let Some(after) = rest.strip_prefix('@') {
            *rest = after;
            return Ok("@".into());
        }
        let name = take_word(rest);
        let written = if rest.starts_with('(') { take_bracketed(rest)? } else { "" };
        match (name, written.split_once(',')) {
            ("top", _) => {
                let blocks = self.scope.switch_to(Blocks::default());
                let text = self.expand(written, bindings)?;
                self.scope.switch_to(blocks);
                self.draft.text.extend([&text, "\n"]);
                Ok(String::new())
            }
            ("repeat", Some((count, item))) => {
                let items = (0..self.expand(count, bindings)?.parse()?)
                    .map(|_: u32| self.expand(item.trim(), bindings));
                Ok(items.collect::<Result<Vec<_>>>()?.join(", "))
            }
            _ => {
                let list = self.expand(written, bindings)?;
                let mut arguments = split(&list, |at| list[at..].starts_with(','));
                arguments.retain(|argument| !argument.is_empty());
                self.apply(name, &arguments)
            }
        }
    }

    fn apply(&mut self, name: &str, arguments: &[&str]) -> Result<String> {
        match (name, arguments) {
            ("variable", [name]) => self.scope.add_scalar(name, Role::Variable),
            ("value", [name]) => self.scope.add_scalar(name, Role::Value),
            ("size", [name]) => self.scope.add_scalar(name, Role::Size),
            ("below", &[name, length]) => self.scope.add_scalar(name, Role::Below(length.into())),
            ("array", &[name, length, element]) => {
                let [name, length, element] = [name, length, element].map(String::from);
                self.scope.add_array(Array { name, length, element });
            }
            ("read", [low, high]) => self.draft.first_inputs.push(low.parse()?..=high.parse()?),
            ("beyond_c", []) => self.draft.is_beyond_c = true,
            _ => return self.text_of(name, arguments),
        }
        Ok(String::new())
    }

    fn text_of(&mut self, name: &str, arguments: &[&str]) -> Result<String> {
        let is_variable = |role: &Role| matches!(role, Role::Variable);
        Ok(match (name, arguments) {
            ("any_variable", []) => self.any_scalar(is_variable).unwrap_or("hash".into()),
            ("any_value", []) => self.any_scalar(|_| true).unwrap_or("1".into()),
            ("any_size", []) => {
                self.any_scalar(|role| matches!(role, Role::Size)).unwrap_or("3".into())
            }
            ("index", [length]) => {
                let counter = self.any_scalar(|role| matches!(role, Role::Below(n) if n == length));
                match counter.filter(|_| self.rng.u8(..4) > 0) {
                    Some(counter) => counter,
                    None => self.rule("computed_index", arguments)?,
                }
            }
            ("each_variable", [rule]) => {
                let variables = self.scope.scalars(is_variable);
                variables
                    .iter()
                    .map(|name| Ok(self.rule(rule, &[name])? + "\n"))
                    .collect::<Result<_>>()?
            }
            ("each_array", [rule]) => {
                let arrays: Vec<Array> = self.scope.arrays().cloned().collect();
                let line =
                    |array: &Array| Ok(self.rule(rule, &[&array.name, &array.length])? + "\n");
                arrays.iter().map(line).collect::<Result<_>>()?
            }
            ("int", [low, high]) => self.rng.u32(low.parse::<u32>()?..=high.parse()?).to_string(),
            ("probe", &[expression]) => {
                self.draft.probes.push(expression.into());
                probe::marker(self.draft.probes.len() - 1)
            }
            _ => self.rule(name, arguments)?,
        })
    }

    fn any_scalar(&mut self, wanted: impl Fn(&Role) -> bool) -> Option<String> {
        self.recent(self.scope.scalars(wanted))
    }

    /// One of `items`, more likely a late one, so that a new name tends to be used.
    fn recent<T>(&mut self, items: Vec<T>) -> Option<T> {
        let mut draw = || self.rng.usize(..items.len().max(1));
        let chosen = draw().max(draw());
        items.into_iter().nth(chosen)
    }
}
