//! The patterns that programs are made from. A new kind of program is a new pattern.
//!
//! In the files of `grammar/`, `== name` starts a rule, and `== name 3` one that may nest in itself
//! three times, after which it gives its first pattern. `5: text` starts a pattern of weight 5,
//! which indented lines continue. A pattern is C with these holes:
//!
//! | Hole | Becomes |
//! |---|---|
//! | `$i` | a name of this use of the pattern |
//! | `$A`, `$B` | arrays in scope, of one type and perhaps the same; `$A.n` is the length, `$A.t` the type |
//! | `$Name` | the rule `Name`, expanded once for this use of the pattern |
//! | `$1` | an argument |
//! | <code>$[a \| b]</code> | one of the options |
//! | <code>$?[right \| wrong]</code> | the first option or, now and then, a near miss |
//! | `@name(arguments)` | a rule, or an operation of [`super::expand`] |
//! | `@@` | `@` |

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

const FILES: [&str; 6] = [
    include_str!("grammar/program.txt"),
    include_str!("grammar/expressions.txt"),
    include_str!("grammar/statements.txt"),
    include_str!("grammar/loops.txt"),
    include_str!("grammar/arithmetic.txt"),
    include_str!("grammar/memory.txt"),
];

pub(super) struct Grammar(BTreeMap<&'static str, Rule>);

pub(super) struct Rule {
    pub(super) most_nesting: Option<usize>,
    pub(super) patterns: Vec<Pattern>,
}

pub(super) struct Pattern {
    pub(super) weight: u32,
    pub(super) text: String,
}

impl Grammar {
    pub(super) fn load() -> Result<Self> {
        let mut rules: Vec<(&str, Rule)> = Vec::new();
        let lines = FILES.iter().flat_map(|file| file.lines());
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
            add_line(&mut rules, line).with_context(|| format!("in the grammar, at `{line}`"))?;
        }
        Ok(Self(rules.into_iter().collect()))
    }

    pub(super) fn rule(&self, name: &str) -> Result<&Rule> {
        self.0.get(name).with_context(|| format!("the grammar has no rule `{name}`"))
    }
}

fn add_line(rules: &mut Vec<(&'static str, Rule)>, line: &'static str) -> Result<()> {
    if let Some(header) = line.strip_prefix("== ") {
        let (name, most_nesting) = match header.split_once(' ') {
            Some((name, depth)) => (name, Some(depth.parse()?)),
            None => (header, None),
        };
        rules.push((name, Rule { most_nesting, patterns: Vec::new() }));
        return Ok(());
    }
    let patterns = &mut rules.last_mut().context("no rule has started")?.1.patterns;
    if line.starts_with(' ') {
        patterns.last_mut().context("no pattern has started")?.text.extend(["\n", line.trim()]);
    } else {
        let (weight, text) = line.split_once(':').context("expected a weight")?;
        patterns.push(Pattern { weight: weight.parse()?, text: text.trim().into() });
    }
    Ok(())
}

impl Pattern {
    pub(super) fn needs_array(&self) -> bool {
        self.text.contains("$A") || self.text.contains("$B")
    }

    /// Each `Name` of a `$Name` in it, with repeats.
    pub(super) fn capitalised_holes(&self) -> impl Iterator<Item = &str> {
        let holes = self.text.split('$').skip(1).map(|mut rest| take_word(&mut rest));
        holes.filter(|name| name.starts_with(char::is_uppercase))
    }
}

/// Takes the letters, digits and underscores from the front of `text`.
pub(super) fn take_word<'a>(text: &mut &'a str) -> &'a str {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let word;
    (word, *text) = text.split_at(end);
    word
}

/// Takes a bracket and its partner from the front of `text`, and gives what is between them.
pub(super) fn take_bracketed<'a>(text: &mut &'a str) -> Result<&'a str> {
    let Some((close, _)) = outside_brackets(text).next() else { bail!("`{text}` is not closed") };
    let inside = &text[1..close];
    *text = &text[close + 1..];
    Ok(inside)
}

/// The parts of `text` between the places outside brackets that `is_separator` accepts.
pub(super) fn split(text: &str, is_separator: impl Fn(usize) -> bool) -> Vec<&str> {
    let ends = outside_brackets(text).map(|(at, _)| at).filter(|&at| is_separator(at));
    let mut start = 0;
    let part = |end| text[std::mem::replace(&mut start, end + 1)..end].trim();
    ends.chain([text.len()]).map(part).collect()
}

/// The characters after which every bracket so far is closed.
fn outside_brackets(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0;
    text.char_indices().filter(move |&(_, c)| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0
    })
}
