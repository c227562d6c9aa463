//! Computes a value of the loop for every iteration of a batch.
//!
//! Integers go in the narrowest lanes that will do. A value's *width* is that of lanes which hold
//! it exactly, as its range shows. It is computed in narrower ones if only its low bits are
//! wanted, and extended if it is wanted in wider ones.

use fencepost_ir::{
    BinaryOp, Block, Builtin, Comparison, MathFunction, Op, Type, UnaryOp, Value, VectorOp,
};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::plan::Plan;
use super::reduction::Combine;
use crate::body::Body;
use crate::range::Range;

/// The vectors that hold one value for a batch, in the order of memory.
pub(super) type Parts = Vec<Value>;

/// Each method gives `None` for what has no vector form.
pub(super) struct Lanes<'l, 'a> {
    pub(super) body: &'l mut Body<'a>,
    pub(super) plan: &'l Plan,
    /// Where what is invariant goes.
    pub(super) setup: Block,
    /// Where the rest goes.
    pub(super) block: Block,
    /// The value of each counter in the batch's first iteration.
    pub(super) counters: FxHashMap<Value, Value>,
    widths: FxHashMap<Value, u32>,
    /// By value and bytes to a lane: floats, masks for a `bool`, or integers as signed lanes.
    made: FxHashMap<(Value, u32), Parts>,
}

fn signed(bytes: u32) -> Option<Type> {
    Type::integer(bytes, true)
}

/// The type of this many bytes that holds `range`. Signed lanes have the better instructions.
fn holding(range: Range, bytes: u32) -> Option<Type> {
    [true, false]
        .into_iter()
        .filter_map(|is_signed| Type::integer(bytes, is_signed))
        .find(|&ty| range.fits(ty))
}

impl<'l, 'a> Lanes<'l, 'a> {
    pub(super) fn new(body: &'l mut Body<'a>, plan: &'l Plan, setup: Block, block: Block) -> Self {
        let (counters, widths, made) = Default::default();
        let mut lanes = Self { body, plan, setup, block, counters, widths, made };
        for inst in plan.insts.iter().filter(|inst| inst.results.len() == 1) {
            let ty = lanes.body.type_of(inst.results[0]);
            let operands = inst.op.operands().into_iter().map(|operand| lanes.width(operand));
            let wanted = operands.fold(lanes.width(inst.results[0]), u32::max);
            let width = match inst.op {
                Op::Load(_) => ty.bytes(),
                _ if ty == Type::Bool => wanted,
                _ => wanted.min(ty.bytes()),
            };
            lanes.widths.insert(inst.results[0], width);
        }
        lanes
    }

    /// The narrowest lanes that hold `range`, and of which a batch fills a vector.
    fn least(&self, range: Range) -> u32 {
        let fits =
            |&bytes: &u32| bytes as usize * self.plan.size >= 16 && holding(range, bytes).is_some();
        [1, 2, 4].into_iter().find(fits).unwrap_or(8)
    }

    fn width(&self, value: Value) -> u32 {
        match (self.widths.get(&value), self.body.type_of(value)) {
            (_, ty) if ty.is_float() => ty.bytes(),
            (Some(&width), _) => width,
            _ => self.least(self.body.range(value)),
        }
    }

    /// Notes the vectors that were loaded for `value`.
    pub(super) fn bind(&mut self, value: Value, mut parts: Parts) -> Option<()> {
        let ty = self.body.type_of(value);
        if ty.is_integer() {
            parts = self.cast_all(parts, signed(ty.bytes())?)?;
        }
        self.made.insert((value, ty.bytes()), parts);
        Some(())
    }

    /// `value` in lanes of its own type.
    pub(super) fn numbers(&mut self, value: Value) -> Option<Parts> {
        let ty = self.body.type_of(value);
        let parts = ty.vector().and_then(|_| self.get(value, ty.bytes()))?;
        self.cast_all(parts, ty)
    }

    /// Vectors of the type of `value`, whose lanes have the sum that it has over the batch.
    /// Neighbouring 16-bit numbers, or their products, are widened and added by one instruction.
    pub(super) fn summands(&mut self, value: Value) -> Option<Parts> {
        let ty = self.body.type_of(value);
        let is_short = |value| self.width(value) <= 2 && self.body.range(value).fits(Type::I16);
        let parts = match self.body.op(value) {
            _ if ty.bytes() != 4 || self.plan.size < 8 || self.plan.is_invariant(value) => {
                return self.numbers(value);
            }
            Some(&Op::Binary(BinaryOp::Mul, _, a, b)) if is_short(a) && is_short(b) => {
                self.zip(VectorOp::Binary(BinaryOp::Mul), a, b, 4)?
            }
            _ if is_short(value) => self.get(value, 4)?,
            _ => return self.numbers(value),
        };
        let sums = parts
            .chunks(2)
            .map(|pair| self.vector(VectorOp::AddPairs, pair, Type::I32x4))
            .collect();
        self.cast_all(sums, ty)
    }

    /// `value` in lanes of `bytes`: a float, the mask of a `bool`, or an integer's low bits.
    fn get(&mut self, value: Value, bytes: u32) -> Option<Parts> {
        if let Some(parts) = self.made.get(&(value, bytes)) {
            return Some(parts.clone());
        }
        let (ty, width) = (self.body.type_of(value), self.width(value));
        let is_whole_only = matches!(self.body.op(value), Some(Op::Load(_) | Op::Compare(..)));
        let parts = if (bytes.min(width) as usize) * self.plan.size < 16
            || ty.lane().is_some()
            || ty == Type::Ptr
        {
            return None;
        } else if self.plan.is_invariant(value) {
            self.invariant(value, bytes)?
        } else if self.counters.contains_key(&value) {
            self.counter(value, bytes)?
        } else if bytes > width || (bytes < width && is_whole_only) {
            let range =
                if ty == Type::Bool { Range { lo: -1, hi: 0 } } else { self.body.range(value) };
            let from = if bytes > width { bytes / 2 } else { bytes * 2 };
            let parts = self.get(value, from)?;
            self.resize(parts, range, bytes)?
        } else {
            let op = self.body.op(value)?.clone();
            match ty {
                Type::Bool => self.mask(&op, bytes)?,
                Type::F32 | Type::F64 => self.float(&op, ty)?,
                _ => self.integer(&op, value, bytes)?,
            }
        };
        self.made.insert((value, bytes), parts.clone());
        Some(parts)
    }

    /// How many vectors a batch fills with lanes of `bytes`.
    pub(super) fn count(&self, bytes: u32) -> usize {
        self.plan.size * bytes as usize / 16
    }

    fn invariant(&mut self, value: Value, bytes: u32) -> Option<Parts> {
        let ty = self.body.type_of(value);
        let mut number = if ty.is_float() {
            value
        } else {
            self.body.convert(self.setup, value, signed(bytes)?)
        };
        if ty == Type::Bool {
            number = self.body.binary_with(self.setup, BinaryOp::Mul, number, -1);
        }
        Some(vec![self.splat_in_setup(number)?; self.count(bytes)])
    }

    fn splat_in_setup(&mut self, number: Value) -> Option<Value> {
        let ty = self.body.type_of(number).vector()?;
        Some(self.body.emit(self.setup, Op::Vector(VectorOp::Splat, smallvec![number]), ty))
    }

    /// A vector with `number` in every lane.
    pub(super) fn constant(&mut self, lane: Type, number: i128) -> Option<Value> {
        let number = self.body.int(lane, number);
        self.splat_in_setup(number)
    }

    fn counter(&mut self, value: Value, bytes: u32) -> Option<Parts> {
        let (lane, step, count) = (signed(bytes)?, self.plan.step(value)?, self.count(bytes));
        let (ty, own) = (lane.vector()?, self.body.type_of(value));
        // Wider lanes would not wrap where the counter does.
        if bytes > own.bytes() {
            let parts = self.get(value, bytes / 2)?;
            return self.resize(parts, self.body.range(value), bytes);
        }
        let first = self.body.convert(self.block, self.counters[&value], lane);
        let first = self.vector(VectorOp::Splat, &[first], ty);
        let mut iterations = self.plan.iterations();
        let part = |_| {
            let mut gains = self.constant(lane, 0)?;
            for (place, iteration) in (0..ty.lanes() as u8).zip(&mut iterations) {
                let operands = smallvec![gains, self.body.int(lane, iteration * step)];
                gains =
                    self.body.emit(self.setup, Op::Vector(VectorOp::Insert(place), operands), ty);
            }
            Some(self.binary(BinaryOp::Add, first, gains))
        };
        (0..count).map(part).collect()
    }

    fn integer(&mut self, op: &Op, value: Value, bytes: u32) -> Option<Parts> {
        use BinaryOp::{Add, And, Mul, Or, Shl, Shr, Sub, Xor};
        let range = self.body.range(value);
        if let Some((combine, a, b)) = Combine::extreme(self.body, op) {
            let (a, b) = self.exactly(a, b)?;
            let chosen = self.each(combine.on_vectors(), &[a, b], None);
            return self.resize(chosen, range, bytes);
        }
        match *op {
            Op::Convert(_, a) if self.body.type_of(a) == Type::Bool => {
                let (mask, one) = (self.get(a, bytes)?, self.constant(signed(bytes)?, 1)?);
                Some(mask.into_iter().map(|part| self.binary(And, part, one)).collect())
            }
            Op::Convert(_, a) if self.body.type_of(a).is_integer() => self.get(a, bytes),
            Op::Unary(UnaryOp::Not, a) => self.not(a, bytes),
            // There is no product of bytes, and that of 64-bit lanes is slower than two scalar ones.
            Op::Binary(Mul, _, a, b) if bytes == 1 => {
                let product = self.zip(VectorOp::Binary(Mul), a, b, 2)?;
                self.resize(product, range, 1)
            }
            Op::Binary(Mul, ..) if bytes == 8 => None,
            Op::Binary(op @ (Add | Sub | Mul | And | Or | Xor), _, a, b) => {
                self.zip(VectorOp::Binary(op), a, b, bytes)
            }
            Op::Binary(op @ (Shl | Shr), _, a, amount) if self.plan.is_invariant(amount) => {
                let wanted = if op == Shl { bytes } else { self.width(a).max(bytes) };
                let is_short = self.body.range(amount).hi < (8 * wanted).into();
                let width = if is_short { wanted } else { self.body.type_of(a).bytes() };
                let lane =
                    if op == Shl { signed(width) } else { holding(self.body.range(a), width) };
                let parts = self.get(a, width).and_then(|parts| self.cast_all(parts, lane?))?;
                let amounts = vec![amount; parts.len()];
                let shifted = self.each(VectorOp::Binary(op), &[parts, amounts], None);
                self.resize(shifted, range, bytes)
            }
            Op::Select(..) => self.select(op, bytes),
            _ => None,
        }
    }

    fn float(&mut self, op: &Op, ty: Type) -> Option<Parts> {
        let (op, a) = match *op {
            Op::Binary(op, _, a, b) => return self.zip(VectorOp::Binary(op), a, b, ty.bytes()),
            Op::Select(..) => return self.select(op, ty.bytes()),
            Op::Convert(_, a)
                if self.body.type_of(a) != Type::Bool && self.body.range(a).fits(Type::I32) =>
            {
                (VectorOp::ToFloat, a)
            }
            Op::Unary(UnaryOp::Negate, a) => (VectorOp::Negate, a),
            Op::Builtin(Builtin::Math(MathFunction::Fabs, _), ref args, _) => {
                (VectorOp::Abs, args[0])
            }
            Op::Builtin(Builtin::Math(MathFunction::Sqrt, _), ref args, _) => {
                (VectorOp::Sqrt, args[0])
            }
            _ => return None,
        };
        let parts = self.get(a, ty.bytes())?;
        Some(self.each(op, &[parts], ty.vector()))
    }

    fn mask(&mut self, op: &Op, bytes: u32) -> Option<Parts> {
        match *op {
            Op::Compare(comparison, a, b) => self.compare(comparison, a, b, bytes),
            Op::Unary(UnaryOp::Not, a) => self.not(a, bytes),
            Op::Binary(op, _, a, b) => self.zip(VectorOp::Binary(op), a, b, bytes),
            Op::Select(..) => self.select(op, bytes),
            _ => None,
        }
    }

    fn compare(&mut self, comparison: Comparison, a: Value, b: Value, bytes: u32) -> Option<Parts> {
        let (a, b) = match self.body.type_of(a) {
            ty if ty.is_float() => (self.numbers(a)?, self.numbers(b)?),
            _ => self.exactly(a, b)?,
        };
        let mask = signed(self.body.type_of(a[0]).lane()?.bytes())?.vector();
        let masks = self.each(VectorOp::Compare(comparison), &[a, b], mask);
        self.resize(masks, Range { lo: -1, hi: 0 }, bytes)
    }

    /// Two integers, in lanes of one type that holds both.
    fn exactly(&mut self, a: Value, b: Value) -> Option<(Parts, Parts)> {
        let both = self.body.range(a).hull(self.body.range(b));
        let bytes = self.width(a).max(self.width(b)).max(self.least(both));
        let lane = holding(both, bytes).filter(|_| self.body.type_of(a) != Type::Bool)?;
        let [a, b] =
            [a, b].map(|value| self.get(value, bytes).and_then(|parts| self.cast_all(parts, lane)));
        a.zip(b)
    }

    fn not(&mut self, a: Value, bytes: u32) -> Option<Parts> {
        let (parts, ones) = (self.get(a, bytes)?, self.constant(signed(bytes)?, -1)?);
        Some(parts.into_iter().map(|part| self.binary(BinaryOp::Xor, part, ones)).collect())
    }

    fn select(&mut self, op: &Op, bytes: u32) -> Option<Parts> {
        let operands: Vec<Parts> = op
            .operands()
            .into_iter()
            .map(|operand| self.get(operand, bytes))
            .collect::<Option<_>>()?;
        Some(self.each(VectorOp::Select, &operands, Some(self.body.type_of(operands[1][0]))))
    }

    fn zip(&mut self, op: VectorOp, a: Value, b: Value, bytes: u32) -> Option<Parts> {
        let operands = [self.get(a, bytes)?, self.get(b, bytes)?];
        Some(self.each(op, &operands, None))
    }

    /// Integers within `range`, as signed lanes of `bytes`.
    fn resize(&mut self, mut parts: Parts, range: Range, bytes: u32) -> Option<Parts> {
        loop {
            let now = self.body.type_of(parts[0]).lane()?.bytes();
            if now < bytes {
                let lane = holding(range, now)?;
                let wide = Type::integer(2 * now, lane.is_signed())?.vector()?;
                let halves = self
                    .cast_all(parts, lane)?
                    .into_iter()
                    .flat_map(|part| [(VectorOp::WidenLow, part), (VectorOp::WidenHigh, part)]);
                parts = halves.map(|(half, part)| self.vector(half, &[part], wide)).collect();
                continue;
            }
            parts = self.cast_all(parts, signed(now)?)?;
            if now == bytes {
                return Some(parts);
            }
            let narrow = signed(now / 2)?.vector()?;
            parts =
                parts.chunks(2).map(|pair| self.vector(VectorOp::Narrow, pair, narrow)).collect();
        }
    }

    /// `op` on matching parts. The results have type `ty`, or that of the first operand.
    fn each(&mut self, op: VectorOp, operands: &[Parts], ty: Option<Type>) -> Parts {
        let ty = ty.unwrap_or(self.body.type_of(operands[0][0]));
        let at = |place: usize| operands.iter().map(|parts| parts[place]).collect::<Vec<_>>();
        (0..operands[0].len()).map(|place| self.vector(op, &at(place), ty)).collect()
    }

    pub(super) fn cast(&mut self, vector: Value, lane: Type) -> Option<Value> {
        let ty = lane.vector()?;
        Some(if self.body.type_of(vector) == ty {
            vector
        } else {
            self.vector(VectorOp::Cast, &[vector], ty)
        })
    }

    fn cast_all(&mut self, parts: Parts, lane: Type) -> Option<Parts> {
        parts.into_iter().map(|part| self.cast(part, lane)).collect()
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.vector(VectorOp::Binary(op), &[a, b], self.body.type_of(a))
    }

    pub(super) fn vector(&mut self, op: VectorOp, operands: &[Value], ty: Type) -> Value {
        self.emit(Op::Vector(op, operands.into()), ty)
    }

    pub(super) fn emit(&mut self, op: Op, ty: Type) -> Value {
        self.body.emit(self.block, op, ty)
    }
}
