//! Draws the values that a run asks for, and writes them as its input.

use std::io::Write;

use fastrand::Rng;
use fencepost_ir::interpret::{Request, Text, World};
use fencepost_ir::{Module, Op, Position, Terminator, Type};
use rustc_hash::FxHashMap;

use super::{Realism, Trial};

/// The input ends after this many choices, so that it stays readable.
const MOST_CHOICES: usize = 4096;

/// How many values are remembered for each read.
const REMEMBERED: usize = 16;

/// A number that was drawn, and what it could have been.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) value: i128,
    least: i128,
    greatest: i128,
}

/// The values that are worth trying on a module.
pub(super) struct Palette {
    constants: Vec<i128>,
    /// For each read, values after which it was reached again, which no guard refused.
    accepted: FxHashMap<Position, Vec<i128>>,
}

impl Palette {
    pub(super) fn new(module: &Module) -> Self {
        let mut constants = vec![0];
        constants.extend(super::ops(module).filter_map(|op| match *op {
            Op::Int(value) => Some(value),
            Op::Float(bits) => Some((f64::from_bits(bits) as i64).into()),
            _ => None,
        }));
        for block in module.functions.values().flat_map(|function| function.blocks.values()) {
            if let Terminator::Switch(_, cases, _) = &block.terminator {
                constants.extend(cases);
            }
        }
        constants.sort_unstable();
        constants.dedup();
        Self { constants, accepted: FxHashMap::default() }
    }

    /// Another value for `choice`: small, or next to a limit or a constant of the program.
    pub(super) fn any(&self, Choice { least, greatest, .. }: Choice, rng: &mut Rng) -> i128 {
        let near = rng.i128(-1..=1);
        let sign = if rng.u8(..4) == 0 { -1 } else { 1 };
        match rng.u8(..16) {
            0..3 => near,
            3..6 => sign * rng.i128(0..=16),
            6 => sign * rng.i128(0..=300),
            7..11 => sign * self.constants[rng.usize(..self.constants.len())] + near,
            11 => least + near,
            12 => greatest + near,
            13 => sign * (1 << [7, 8, 15, 16, 31, 32, 63][rng.usize(..7)]) + near,
            14 => rng.i128(least..=greatest) >> rng.u32(..32),
            _ => rng.i128(least..=greatest),
        }
    }

    fn remember(&mut self, position: Position, value: i128, rng: &mut Rng) {
        let values = self.accepted.entry(position).or_default();
        if values.len() < REMEMBERED {
            values.push(value);
        } else {
            values[rng.usize(..REMEMBERED)] = value;
        }
    }
}

/// How one run draws what its plan leaves open. One bold value usually ends a run, so a run with
/// many reads gets far only if nearly all of them are tame.
struct Temper {
    /// Tame values are from 0 to this.
    reach: i128,
    /// How many values in 256 are drawn from the whole palette.
    boldness: u8,
    /// Whether the bold ones keep to the ends of their range and to zero, so that those meet.
    is_extreme: bool,
    /// Whether a tame value is one that its read has accepted before.
    repeats: bool,
    /// How many more reads are served, of those that can do without.
    patience: usize,
}

/// The world of a run that follows a plan, and draws once the plan is used up.
pub(super) struct Drawer<'p> {
    plan: Vec<i128>,
    palette: &'p mut Palette,
    rng: Rng,
    realism: Realism,
    temper: Temper,
    choices: Vec<Choice>,
    made_up: Vec<i128>,
    latest: FxHashMap<Position, i128>,
}

impl<'p> Drawer<'p> {
    pub(super) fn new(
        plan: Vec<i128>,
        palette: &'p mut Palette,
        mut rng: Rng,
        realism: Realism,
    ) -> Self {
        let temper = Temper {
            reach: [1, 3, 8, 8, 20, 100][rng.usize(..6)],
            boldness: [0, 16, 96, 255][rng.usize(..4)],
            is_extreme: rng.u8(..3) == 0,
            repeats: rng.u8(..3) != 0,
            patience: [1, 6, 24, 100, 100, MOST_CHOICES][rng.usize(..6)],
        };
        let (choices, made_up, latest) = Default::default();
        Self { plan, palette, rng, realism, temper, choices, made_up, latest }
    }

    /// The choices that the run made, and those of them that were made-up values.
    pub(super) fn finish(self) -> (Vec<Choice>, Vec<i128>) {
        (self.choices, self.made_up)
    }

    fn choose(&mut self, least: i128, greatest: i128, position: Option<Position>) -> i128 {
        let mut choice = Choice { value: 0, least, greatest: greatest.max(least) };
        let planned = self.plan.get(self.choices.len()).copied();
        let value = planned.unwrap_or_else(|| self.draw(choice, position));
        // Wrapping turns -1 into an unsigned type's greatest value, and keeps a narrow range varied.
        choice.value = least + value.saturating_sub(least).rem_euclid(choice.greatest - least + 1);
        self.choices.push(choice);
        if let Some(position) = position
            && let Some(accepted) = self.latest.insert(position, choice.value)
        {
            self.palette.remember(position, accepted, &mut self.rng);
        }
        choice.value
    }

    fn draw(&mut self, choice: Choice, position: Option<Position>) -> i128 {
        if self.rng.u8(..) < self.temper.boldness {
            let ends = [choice.least, -1, 0, 1, choice.greatest];
            let end = self.rng.choice(ends).filter(|_| self.temper.is_extreme);
            return end.unwrap_or_else(|| self.palette.any(choice, &mut self.rng));
        }
        match position.and_then(|position| self.palette.accepted.get(&position)) {
            Some(values) if self.temper.repeats => values[self.rng.usize(..values.len())],
            _ => self.rng.i128(0..=self.temper.reach),
        }
    }

    /// Whether the input should end rather than serve another read.
    fn ends(&mut self, is_optional: bool) -> bool {
        if !is_optional || self.choices.len() < self.plan.len() {
            return self.choices.len() >= MOST_CHOICES;
        }
        self.temper.patience = self.temper.patience.saturating_sub(1);
        self.temper.patience == 0 && !self.choices.is_empty() || self.choices.len() >= MOST_CHOICES
    }

    fn float(&mut self, ty: Type, position: Position) -> String {
        let whole = self.choose(i64::MIN.into(), i64::MAX.into(), Some(position));
        let extreme = if ty == Type::F32 { 19 } else { 280 };
        match self.choose(0, 15, None) {
            1 | 5 => format!("{whole}.5"),
            3 | 7 => format!("{whole}e-1"),
            11 => format!("{whole}e-{extreme}"),
            12 => format!("{whole}e{extreme}"),
            13 => "nan".into(),
            14 => "-inf".into(),
            15 => "inf".into(),
            _ => whole.to_string(),
        }
    }

    /// A byte of `set`. Small choices are letters, which read better than control characters.
    fn member_of(&mut self, set: &[u8], position: Position) -> Option<u8> {
        let choice = self.choose(0, 255, Some(position)) as u8;
        let byte = if choice < 26 && choice != b'\n' { b'a' + choice } else { choice };
        set.contains(&byte)
            .then_some(byte)
            .or(set.get(usize::from(choice) % set.len().max(1)).copied())
    }

    fn word(&mut self, set: &[u8], position: Position, text: &mut Vec<u8>) {
        for _ in 0..self.choose(1, 300, None) {
            text.extend(self.member_of(set, position));
        }
        text.extend(b"\n ".iter().copied().chain(0..=u8::MAX).find(|byte| !set.contains(byte)));
    }
}

impl World for Drawer<'_> {
    fn supply(&mut self, request: Request<'_>, position: Position, text: &mut Vec<u8>) {
        if self.ends(!matches!(request, Request::Integer { is_optional: false, .. })) {
            return;
        }
        match request {
            Request::Integer { least, greatest, radix, .. } => {
                let value = self.choose(least, greatest, Some(position));
                let (sign, digits) = (if value < 0 { "-" } else { "" }, value.unsigned_abs());
                // Writing to a vector cannot fail.
                let _ = match radix {
                    8 => write!(text, "{sign}{digits:o}"),
                    16 => write!(text, "{sign}{digits:x}"),
                    _ => write!(text, "{value}"),
                };
            }
            Request::Float(ty) => text.extend(self.float(ty, position).bytes()),
            Request::Word(set) => self.word(set, position, text),
            Request::Literal(byte) => text.push(byte),
            _ => text.push(self.choose(0, 255, Some(position)) as u8),
        }
    }

    fn arbitrary(&mut self, least: i128, greatest: i128) -> Option<i128> {
        if self.realism == Realism::Real || self.made_up.len() >= MOST_CHOICES {
            return None;
        }
        let value = self.choose(least, greatest, None);
        self.made_up.push(value);
        Some(value)
    }

    fn scramble(&mut self, bytes: &mut [u8]) -> bool {
        scramble(self, bytes)
    }
}

/// The world of a run that repeats a [`Trial`].
pub(crate) struct Replay<'t> {
    text: Text<'t>,
    made_up: std::slice::Iter<'t, i128>,
}

impl<'t> Replay<'t> {
    pub(crate) fn new(trial: &'t Trial) -> Self {
        Self { text: Text::new(&trial.input), made_up: trial.made_up.iter() }
    }
}

impl World for Replay<'_> {
    fn supply(&mut self, request: Request<'_>, position: Position, text: &mut Vec<u8>) {
        self.text.supply(request, position, text);
    }

    fn arbitrary(&mut self, _: i128, _: i128) -> Option<i128> {
        self.made_up.next().copied()
    }

    fn scramble(&mut self, bytes: &mut [u8]) -> bool {
        scramble(self, bytes)
    }
}

/// Fills `bytes` from one made-up seed: with zeros for 0, and with small words for an odd one.
fn scramble(world: &mut impl World, bytes: &mut [u8]) -> bool {
    let Some(seed @ 1..) = world.arbitrary(0, 255) else { return false };
    let mut rng = Rng::with_seed(seed as u64);
    for word in bytes.chunks_mut(4) {
        if seed % 2 == 1 { word[0] = rng.u8(..=seed as u8) } else { rng.fill(word) }
    }
    true
}
