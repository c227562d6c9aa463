//! Emits the effects of one batch: its loads and stores, its checks and its reductions.

use fencepost_ir::{
    Address, BinaryOp, Block, Check, Comparison, Inst, Op, Target, Terminator, Type, Value,
    VectorOp,
};

use super::lanes::{Lanes, Parts};
use super::plan::{Iteration, Role};
use super::reduction::{Combine, Reduction};

/// One trip of the vector loop.
pub(super) struct Batch<'l, 'a> {
    pub(super) lanes: Lanes<'l, 'a>,
    /// The arguments for the vector loop's head, on entry.
    pub(super) entering: Vec<Value>,
    /// The parameters of that head: a counter, or a vector for a reduction.
    carried: Vec<Value>,
    first: Iteration,
    /// The block that hands over to the original loop, with nothing of this batch done.
    hand_over: Block,
    /// Vectors that are all zero unless a check may fail.
    doubts: Vec<Value>,
    /// Whether the check of a reduction has been met.
    has_passed_sum: bool,
    /// Stores that wait until the batch can no longer hand over.
    waiting: Option<Vec<(Address, Value)>>,
}

impl<'l, 'a> Batch<'l, 'a> {
    /// `starts` are the arguments with which the loop at `original` is entered.
    pub(super) fn new(mut lanes: Lanes<'l, 'a>, original: Block, starts: &[Value]) -> Option<Self> {
        let (plan, hand_over) = (lanes.plan, lanes.body.function.new_block());
        let (mut entering, mut carried, mut args, mut first) =
            (Vec::new(), Vec::new(), Vec::new(), Iteration::default());
        for ((param, role), &start) in plan.roles.iter().zip(starts) {
            let body = &mut *lanes.body;
            let start = match role {
                Role::Counter(_) => start,
                Role::Reduction(reduction) => reduction.spread(body, lanes.setup, start)?,
            };
            let own = body.add_param(lanes.block, body.type_of(start));
            if let Role::Reduction(reduction) = role {
                args.push(reduction.total(body, hand_over, own)?);
            } else {
                args.push(own);
                first.bind(*param, own);
                lanes.counters.insert(*param, own);
            }
            entering.push(start);
            carried.push(own);
        }
        *lanes.body.terminator(hand_over) = Terminator::Jump(Target { block: original, args });
        let waiting = plan.can_hand_over.then(Vec::new);
        Some(Self {
            lanes,
            entering,
            carried,
            first,
            hand_over,
            doubts: Vec::new(),
            has_passed_sum: false,
            waiting,
        })
    }

    /// Emits everything but the steps to the next batch.
    pub(super) fn run(&mut self) -> Option<()> {
        let plan = self.lanes.plan;
        for inst in &plan.insts {
            self.inst(inst)?;
        }
        for ((_, role), own) in plan.roles.iter().zip(self.carried.clone()) {
            if let Role::Reduction(sum) = role
                && !sum.checks.is_empty()
            {
                self.check_sum(sum, own)?;
            }
        }
        self.settle_doubts();
        for (address, vector) in self.waiting.take().unwrap_or_default() {
            self.store(address, vector);
        }
        Some(())
    }

    /// The arguments for the next batch.
    pub(super) fn advance(&mut self) -> Option<Vec<Value>> {
        let (plan, carried) = (self.lanes.plan, self.carried.clone());
        let next = |((_, role), own): (&(Value, Role), Value)| match role {
            Role::Counter(step) => {
                let gain = step * plan.size as i128;
                Some(self.lanes.body.binary_with(self.lanes.block, BinaryOp::Add, own, gain))
            }
            Role::Reduction(reduction) => self.accumulate(reduction, own),
        };
        plan.roles.iter().zip(carried).map(next).collect()
    }

    fn inst(&mut self, inst: &Inst) -> Option<()> {
        match inst.op {
            // A sum is only checked at the end, and a load may rely on that check.
            Op::Load(_) if self.has_passed_sum => return None,
            Op::Load(address) => {
                // With the checks above it passed, the first iteration's load is inside its object,
                // and the others are near enough to it.
                self.settle_doubts();
                self.load(inst.results[0], address)?;
            }
            Op::Store(address, value) => {
                let parts = self.lanes.numbers(value)?;
                let addresses = self.addresses(address, self.lanes.body.type_of(value))?;
                for (address, part) in addresses.into_iter().zip(parts) {
                    match &mut self.waiting {
                        Some(waiting) => waiting.push((address, part)),
                        None => self.store(address, part),
                    }
                }
            }
            Op::Check(_, check) => self.check(check)?,
            ref op if op.has_effect() => return None,
            _ => {}
        }
        Some(())
    }

    fn load(&mut self, result: Value, address: Address) -> Option<()> {
        let (plan, ty) = (self.lanes.plan, self.lanes.body.type_of(result));
        let parts = if let Some(stores) = plan.fixed.get(&result) {
            let address = self.first.address(self.lanes.body, plan, self.lanes.block, address)?;
            for &(stream, stored) in stores {
                self.hand_over_if_overwritten(address, ty, stream, stored)?;
            }
            let number = self.lanes.emit(Op::Load(address), ty);
            let count = self.lanes.count(ty.bytes());
            if count == 0 {
                return None;
            }
            vec![self.lanes.vector(VectorOp::Splat, &[number], ty.vector()?); count]
        } else if plan.gathered.contains(&result) {
            self.gather(address, ty)?
        } else {
            let vector = ty.vector()?;
            self.addresses(address, ty)?
                .into_iter()
                .map(|address| self.lanes.emit(Op::Load(address), vector))
                .collect()
        };
        self.lanes.bind(result, parts)
    }

    fn gather(&mut self, address: Address, ty: Type) -> Option<Parts> {
        let (plan, block, vector) = (self.lanes.plan, self.lanes.block, ty.vector()?);
        let mut parts = Parts::new();
        for (iteration, lane) in plan.iterations().zip((0..vector.lanes() as u8).cycle()) {
            let mut values = Iteration::default();
            for ((param, role), &own) in plan.roles.iter().zip(&self.carried) {
                if let Role::Counter(step) = role {
                    let gain = step * iteration;
                    values
                        .bind(*param, self.lanes.body.binary_with(block, BinaryOp::Add, own, gain));
                }
            }
            let address = values.address(self.lanes.body, plan, block, address)?;
            let number = self.lanes.emit(Op::Load(address), ty);
            let part = match lane {
                0 => self.lanes.vector(VectorOp::Splat, &[number], vector),
                _ => self.lanes.vector(VectorOp::Insert(lane), &[parts.pop()?, number], vector),
            };
            parts.push(part);
        }
        Some(parts)
    }

    fn store(&mut self, address: Address, vector: Value) {
        let store = Inst { results: Default::default(), op: Op::Store(address, vector) };
        self.lanes.body.push(self.lanes.block, store);
    }

    /// Where the vectors of a stream are, lowest first.
    fn addresses(&mut self, address: Address, ty: Type) -> Option<Vec<Address>> {
        let plan = self.lanes.plan;
        let first = self.first.address(self.lanes.body, plan, self.lanes.block, address)?;
        let (size, bytes) = (plan.size as i64, i64::from(ty.bytes()));
        let lowest =
            first.offset.wrapping_sub(if plan.is_falling { (size - 1) * bytes } else { 0 });
        let offsets = (0..size * bytes).step_by(16).map(|at| lowest.wrapping_add(at));
        Some(offsets.map(|offset| Address { offset, ..first }).collect())
    }

    fn hand_over_if_overwritten(
        &mut self,
        cell: Address,
        ty: Type,
        stream: Address,
        stored: Type,
    ) -> Option<()> {
        let last_byte =
            Address { offset: cell.offset.wrapping_add(i64::from(ty.bytes()) - 1), ..cell };
        let addresses = self.addresses(stream, stored)?;
        let [end, start] = [last_byte, addresses[0]]
            .map(|address| self.lanes.emit(Op::Offset(address), Type::Ptr));
        let gap = self.lanes.emit(Op::Distance(end, start), Type::I64);
        let (body, block) = (&mut *self.lanes.body, self.lanes.block);
        let gap = body.convert(block, gap, Type::U64);
        let reach = body.int(Type::U64, 16 * addresses.len() as i128 + i128::from(ty.bytes()) - 1);
        let overlaps = body.compare(block, Comparison::Lt, gap, reach);
        self.hand_over_if(overlaps);
        Some(())
    }

    fn hand_over_if(&mut self, condition: Value) {
        let next = self.lanes.body.function.new_block();
        let targets = [self.hand_over.into(), next.into()];
        *self.lanes.body.terminator(self.lanes.block) =
            Terminator::Branch(condition, targets, None);
        self.lanes.block = next;
    }

    /// Raises a doubt wherever the check fails, and perhaps elsewhere.
    ///
    /// A lane is only right if every earlier check has passed, in its iteration and those before.
    /// But then the first check to fail is tested on the right values.
    fn check(&mut self, check: Check) -> Option<()> {
        let Check::Fits(op, a, b) = check else { return None };
        let (plan, ty) = (self.lanes.plan, self.lanes.body.type_of(a));
        if plan.reductions().any(|sum| sum.checks.contains(&check)) {
            self.has_passed_sum = true;
            return Some(());
        }
        // The bits that each operand may have, so that the result has one to spare.
        let room = ty.bits() - 2;
        let bits = match op {
            BinaryOp::Add | BinaryOp::Sub => [room; 2],
            BinaryOp::Mul => {
                let left_by_a = room.saturating_sub(self.magnitude(a)).max(room / 2);
                let for_b = self.magnitude(b).min(left_by_a);
                [room - for_b, for_b]
            }
            _ => return None,
        };
        self.doubt_unless_fits(a, bits[0]).and(self.doubt_unless_fits(b, bits[1]))
    }

    /// Raises a doubt unless the sum so far, and all the terms of this batch together, are each
    /// within a quarter of the type's range. No sum on the way can then overflow.
    fn check_sum(&mut self, sum: &Reduction, so_far: Value) -> Option<()> {
        let ty = self.lanes.body.type_of(so_far);
        let quarter = ty.lane()?.bits() - 2;
        let terms = (self.lanes.plan.size * sum.terms.len()).next_power_of_two();
        self.doubt_unless_small(&[so_far], quarter - ty.lanes().ilog2())?;
        sum.terms.iter().try_for_each(|term| {
            self.doubt_unless_fits(term.0, quarter.checked_sub(terms.ilog2() + 1)?)
        })
    }

    /// The least `bits` for which `value` is known to be in `-2^bits..2^bits`.
    fn magnitude(&self, value: Value) -> u32 {
        let range = self.lanes.body.range(value);
        128 - range.hi.max(!range.lo).leading_zeros()
    }

    fn doubt_unless_fits(&mut self, value: Value, bits: u32) -> Option<()> {
        if self.magnitude(value) > bits {
            let parts = self.lanes.numbers(value)?;
            self.doubt_unless_small(&parts, bits)?;
        }
        Some(())
    }

    /// Raises a doubt unless each lane is in `-2^bits..2^bits`.
    fn doubt_unless_small(&mut self, parts: &[Value], bits: u32) -> Option<()> {
        let lane = self.lanes.body.type_of(parts[0]).lane()?;
        let bias = self.lanes.constant(lane, 1 << bits)?;
        let biased: Parts =
            parts.iter().map(|&part| self.lanes.binary(BinaryOp::Add, part, bias)).collect();
        let any = biased.into_iter().reduce(|a, b| self.lanes.binary(BinaryOp::Or, a, b))?;
        let high_bits = self.lanes.constant(lane, -2 << bits)?;
        let doubt = self.lanes.binary(BinaryOp::And, any, high_bits);
        self.doubts.push(self.lanes.cast(doubt, Type::I8)?);
        Some(())
    }

    fn settle_doubts(&mut self) {
        let doubts = std::mem::take(&mut self.doubts).into_iter();
        if let Some(all) = doubts.reduce(|a, b| self.lanes.binary(BinaryOp::Or, a, b)) {
            let is_doubtful = self.lanes.vector(VectorOp::Any, &[all], Type::Bool);
            self.hand_over_if(is_doubtful);
        }
    }

    fn accumulate(&mut self, reduction: &Reduction, mut so_far: Value) -> Option<Value> {
        let (ty, op) = (self.lanes.body.type_of(so_far), reduction.combine.on_vectors());
        for &(term, is_subtracted) in &reduction.terms {
            let parts = match reduction.combine {
                Combine::Binary(BinaryOp::Add) => self.lanes.summands(term)?,
                _ => self.lanes.numbers(term)?,
            };
            let all = parts.into_iter().reduce(|a, b| self.lanes.vector(op, &[a, b], ty))?;
            let step = if is_subtracted { VectorOp::Binary(BinaryOp::Sub) } else { op };
            so_far = self.lanes.vector(step, &[so_far, all], ty);
        }
        Some(so_far)
    }
}
