//! Where each value of a function is defined.

use cranelift_entity::SecondaryMap;

use crate::{Block, Function, Op, Value};

/// A place between the instructions of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    /// The block.
    pub block: Block,
    /// How many of its instructions have run.
    pub after: usize,
}

/// The definitions of the values of a function, until it is changed.
#[derive(Clone, Debug)]
pub struct Definitions<'f> {
    function: &'f Function,
    points: SecondaryMap<Value, Option<Point>>,
}

impl<'f> Definitions<'f> {
    /// The definitions in `function`.
    pub fn new(function: &'f Function) -> Self {
        let mut points = SecondaryMap::with_capacity(function.values.len());
        for (block, data) in &function.blocks {
            let results = data.insts.iter().map(|inst| &inst.results[..]);
            for (after, values) in std::iter::once(&data.params[..]).chain(results).enumerate() {
                values.iter().for_each(|&value| points[value] = Some(Point { block, after }));
            }
        }
        Self { function, points }
    }

    /// The first point at which `value` exists: the start of its block, for a parameter.
    #[inline]
    pub fn point(&self, value: Value) -> Option<Point> {
        self.points[value]
    }

    /// The operation that defines `value`, unless it is a parameter.
    #[inline]
    pub fn op(&self, value: Value) -> Option<&'f Op> {
        let Point { block, after } = self.point(value)?;
        Some(&self.function.blocks[block].insts[after.checked_sub(1)?].op)
    }

    /// The value of which `value` is a copy, through any number of copies.
    #[inline]
    pub fn original(&self, mut value: Value) -> Value {
        while let Some(&Op::Copy(source)) = self.op(value) {
            value = source;
        }
        value
    }

    /// The integer that `value` is defined to be.
    #[inline]
    pub fn constant(&self, value: Value) -> Option<i128> {
        match self.op(self.original(value))? {
            Op::Int(constant) => Some(*constant),
            _ => None,
        }
    }
}
