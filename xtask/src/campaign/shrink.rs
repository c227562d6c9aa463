//! Makes a failing program smaller while it still fails.
//!
//! It knows only lines and brackets. A candidate that is no longer a program fails in another way,
//! and so is dropped.

use std::ops::Range;

/// The smallest text found for which `fails` holds, trying it at most `attempts` times.
pub(crate) fn shrink(
    text: &str,
    mut attempts: usize,
    mut fails: impl FnMut(&str) -> bool,
) -> String {
    let mut text = text.to_owned();
    loop {
        let length = text.len();
        for edits_at in [line_edits, bracket_edits] {
            // Backwards, since a declaration can go only after its uses.
            let mut at = text.len();
            while at > 0 {
                at = text.floor_char_boundary(at - 1);
                for (range, replacement) in edits_at(&text, at) {
                    if attempts == 0 {
                        return text;
                    }
                    attempts -= 1;
                    let candidate =
                        [&text[..range.start], &replacement, &text[range.end..]].concat();
                    if fails(&candidate) {
                        text = candidate;
                        break;
                    }
                }
            }
        }
        if text.len() == length {
            return text;
        }
    }
}

/// Some bytes, and something shorter to put in their place.
type Edit = (Range<usize>, String);

/// Drops the line that starts at `at`, or the block that it opens, or all but that block's body.
fn line_edits(text: &str, at: usize) -> Vec<Edit> {
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |end| from + end + 1);
    if at > 0 && !text[..at].ends_with('\n') {
        return Vec::new();
    }
    let (end, line) = (line_end(at), text[at..line_end(at)].trim());
    if line.starts_with('}') {
        return Vec::new();
    }
    let (mut last, mut whole) = (at, end);
    while whole < text.len()
        && text[at..whole].matches('{').count() > text[at..whole].matches('}').count()
    {
        (last, whole) = (whole, line_end(whole));
    }
    let body = (last > end).then(|| (at..whole, text[end..last].into()));
    [(at..whole, String::new())].into_iter().chain(body).collect()
}

/// Replaces what is in the brackets that open at `at` by a constant, or by one of its operands.
fn bracket_edits(text: &str, at: usize) -> Vec<Edit> {
    if !text[at..].starts_with(['(', '[']) {
        return Vec::new();
    }
    let (mut depth, mut start, mut words) = (0, at + 1, Vec::new());
    for (offset, c) in text[at..].char_indices().map(|(offset, c)| (at + offset, c)) {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        if depth == 0 || (depth == 1 && c == ' ') {
            words.push(&text[std::mem::replace(&mut start, offset + 1)..offset]);
        }
        if depth == 0 {
            let inside = at + 1..offset;
            let is_operand =
                |word: &&str| word.contains(char::is_alphanumeric) && word.len() < inside.len();
            let is_expression = !text[inside.clone()].contains([';', ','])
                && (words.len() > 2 || text[inside.clone()].contains(['(', '[']));
            let replacements =
                ["0", "1"].into_iter().chain(words).filter(is_operand).filter(|_| is_expression);
            return replacements.map(|word| (inside.clone(), word.into())).collect();
        }
    }
    Vec::new()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_only_what_the_failure_needs() {
        let text =
            "f() {\nx = 1;\nif (x) {\ny = a[(i + 2) * culprit];\n}\nwhile (y) {\ny--;\n}\n}\n";
        let fails = |text: &str| text.starts_with("f() {") && text.contains("culprit");
        assert_eq!(shrink(text, 1000, fails), "f() {\ny = a[culprit];\n}\n");
        assert_eq!(shrink(text, 0, fails), text);
    }
}
