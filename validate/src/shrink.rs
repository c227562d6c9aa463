//! Makes a trial smaller while it still shows what it showed.
//!
//! It drops runs of words, by halves (Zeller and Hildebrandt, *Simplifying and Isolating
//! Failure-Inducing Input*, 2002), and moves each number towards zero by bisection.

use crate::inputs::Trial;

/// A smaller trial for which `still_shows` is true. That gives `None` once it has run out of time.
pub(crate) fn shrink(mut trial: Trial, still_shows: impl FnMut(&Trial) -> Option<bool>) -> Trial {
    let mut shrinker = Shrinker { best: &mut trial, still_shows };
    while shrinker.round() == Some(true) {}
    trial
}

struct Shrinker<'t, F> {
    best: &'t mut Trial,
    still_shows: F,
}

impl<F: FnMut(&Trial) -> Option<bool>> Shrinker<'_, F> {
    /// Tries everything once, and says whether anything helped.
    fn round(&mut self) -> Option<bool> {
        let before = self.best.clone();
        let is_break = |a: &u8, b: &u8| a.is_ascii_whitespace() && !b.is_ascii_whitespace();
        let pieces = before.input.chunk_by(|a, b| !is_break(a, b));
        let mut words: Vec<Vec<u8>> = pieces.map(<[u8]>::to_vec).collect();
        self.drop_runs(&mut words, |trial, words| trial.input = words.concat())?;
        for place in 0..words.len() {
            self.shrink_word(&mut words, place)?;
        }
        self.offer(|trial| trial.input.truncate(trial.input.trim_ascii_end().len()))?;
        let mut made_up = before.made_up.clone();
        self.drop_runs(&mut made_up, |trial, values| trial.made_up = values.to_vec())?;
        for (place, &value) in made_up.iter().enumerate() {
            self.lower(value, |trial, value| trial.made_up[place] = value)?;
        }
        Some(*self.best != before)
    }

    fn shrink_word(&mut self, words: &mut [Vec<u8>], place: usize) -> Option<()> {
        let (before, after) = (words[..place].concat(), words[place + 1..].concat());
        let (word, spaces) = words[place].split_at(words[place].trim_ascii_end().len());
        let put = |trial: &mut Trial, word: &[u8]| {
            trial.input = [&before, word, spaces, &after].concat();
        };
        let mut word = word.to_vec();
        match str::from_utf8(&word).ok().and_then(|text| text.parse().ok()) {
            Some(number) => self.lower(number, |trial, n| put(trial, n.to_string().as_bytes()))?,
            None => self.drop_runs(&mut word, put)?,
        }
        words[place] = self.best.input[before.len()..self.best.input.len() - after.len()].to_vec();
        Some(())
    }

    fn drop_runs<T: Clone>(
        &mut self,
        items: &mut Vec<T>,
        put: impl Fn(&mut Trial, &[T]),
    ) -> Option<()> {
        let mut length = items.len();
        while length > 0 {
            let mut end = items.len();
            while let Some(start) = end.checked_sub(length) {
                let rest = [&items[..start], &items[end..]].concat();
                if self.offer(|trial| put(trial, &rest))? {
                    *items = rest;
                }
                end = start;
            }
            length /= 2;
        }
        Some(())
    }

    fn lower(&mut self, mut shown: i128, put: impl Fn(&mut Trial, i128)) -> Option<()> {
        // What shows need not be one interval, so the simplest numbers get a turn of their own.
        for simple in [0, 1, -1, 2, 3] {
            if simple == shown || self.offer(|trial| put(trial, simple))? {
                return Some(());
            }
        }
        let mut hidden = 0;
        while (shown - hidden).unsigned_abs() > 1 {
            let middle = hidden + (shown - hidden) / 2;
            if self.offer(|trial| put(trial, middle))? { shown = middle } else { hidden = middle }
        }
        Some(())
    }

    /// Keeps the change if the trial still shows, and says whether it did.
    fn offer(&mut self, change: impl FnOnce(&mut Trial)) -> Option<bool> {
        let mut candidate = self.best.clone();
        change(&mut candidate);
        let is_kept = candidate != *self.best && (self.still_shows)(&candidate)?;
        if is_kept {
            *self.best = candidate;
        }
        Some(is_kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_only_what_matters() {
        let trial = Trial { input: b"7 abcxdef -90000 12\n".to_vec(), made_up: vec![5, 900, 3] };
        let shrunk = shrink(trial, |trial| {
            let text = String::from_utf8_lossy(&trial.input);
            let is_low = text.split(' ').any(|word| word.parse().is_ok_and(|n: i64| n < -128));
            Some(is_low && text.contains('x') && trial.made_up.iter().any(|&value| value >= 40))
        });
        assert_eq!(shrunk, Trial { input: b"x -129".to_vec(), made_up: vec![40] });
    }
}
