//! Decides whether a loop's iterations can run side by side, and how many.

use fencepost_ir::{Address, Block, Inst, LoopId, Op, Terminator, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::reduction::Reduction;
use crate::alias::{Access, Aliases, accessed};
use crate::body::Body;
use crate::counted::{Counted, distance};
use crate::nest::Nest;

/// The largest loop that is vectorised.
const MAX_SIZE: usize = 96;
/// The most pairs of accesses that are compared at run time.
const MAX_HAZARDS: usize = 8;

/// What a parameter of the loop's head does.
pub(super) enum Role {
    /// It changes by this much in each iteration.
    Counter(i128),
    Reduction(Reduction),
}

/// Two streams that cannot run in batches if the first is ahead by fewer than `bytes`.
pub(super) struct Hazard {
    pub(super) ahead: Address,
    pub(super) behind: Address,
    pub(super) bytes: i128,
}

/// A loop that can run in batches, if its operations have vector forms.
///
/// Each access is a *stream*, which moves to the next element in each iteration, or a load from a
/// *fixed* address, or a load that is *gathered* lane by lane.
pub(super) struct Plan {
    /// The body, as straight code.
    pub(super) insts: Vec<Inst>,
    pub(super) roles: Vec<(Value, Role)>,
    /// The iterations in a batch.
    pub(super) size: usize,
    /// Whether the streams run towards lower addresses.
    pub(super) is_falling: bool,
    pub(super) hazards: Vec<Hazard>,
    /// Each fixed load, with the stores that may reach it.
    pub(super) fixed: FxHashMap<Value, Vec<(Address, Type)>>,
    pub(super) gathered: FxHashSet<Value>,
    /// Whether a batch may find that it cannot go on.
    pub(super) can_hand_over: bool,
    varying: FxHashSet<Value>,
}

/// An access, and the bytes that it moves by in an iteration.
struct Stream<'p> {
    inst: &'p Inst,
    address: Address,
    access: Access,
    step: i128,
}

impl Stream<'_> {
    fn is_store(&self) -> bool {
        matches!(self.inst.op, Op::Store(..))
    }
}

impl Plan {
    pub(super) fn new(
        body: &mut Body,
        aliases: &Aliases,
        nest: &Nest,
        id: LoopId,
        counted: &Counted,
    ) -> Option<Self> {
        let blocks = nest.loops.blocks(id);
        if nest.loops[id].exits.len() != 1 || body.size(blocks) > MAX_SIZE {
            return None;
        }
        let insts = straighten(body, blocks)?;
        let params = &body.function.blocks[counted.head].params;
        let nexts = &counted.back_edge.target(body.function).args;
        let role = |(&param, &next): (&Value, &Value)| match distance(body, param, next) {
            Some(step) => Some((param, Role::Counter(step))),
            None => Some((param, Role::Reduction(Reduction::new(body, &insts, param, next)?))),
        };
        let roles = params.iter().zip(nexts).map(role).collect::<Option<_>>()?;
        let varying =
            params.iter().chain(insts.iter().flat_map(|inst| &inst.results)).copied().collect();
        let (hazards, fixed, gathered) = Default::default();
        let can_hand_over = insts.iter().any(|inst| matches!(inst.op, Op::Check(..)));
        let mut plan = Self {
            insts: Vec::new(),
            roles,
            size: 0,
            is_falling: false,
            hazards,
            fixed,
            gathered,
            can_hand_over,
            varying,
        };
        let accesses = insts.iter().filter_map(|inst| Some((inst, aliases.access(body, inst)?)));
        let (mut streams, mut irregular) = (Vec::new(), Vec::new());
        for (inst, access) in accesses {
            let address = *accessed(body, inst)?.0;
            match plan.movement(inst, &access) {
                Some(step) => streams.push(Stream { inst, address, access, step }),
                None => irregular.push((inst, access)),
            }
        }
        plan.gather(&irregular, &streams)?;
        plan.measure(body, &streams)?;
        plan.find_hazards(&streams)?;
        plan.insts = insts;
        counted.may_run(body, plan.size).then_some(plan)
    }

    pub(super) fn is_invariant(&self, value: Value) -> bool {
        !self.varying.contains(&value)
    }

    pub(super) fn reductions(&self) -> impl Iterator<Item = &Reduction> {
        self.roles.iter().filter_map(|(_, role)| match role {
            Role::Reduction(reduction) => Some(reduction),
            Role::Counter(_) => None,
        })
    }

    /// The iteration of a batch that each lane is for.
    pub(super) fn iterations(&self) -> impl Iterator<Item = i128> + use<> {
        let (size, is_falling) = (self.size as i128, self.is_falling);
        (0..size).map(move |lane| if is_falling { size - 1 - lane } else { lane })
    }

    /// By how much `value` changes in an iteration, if it is a counter.
    pub(super) fn step(&self, value: Value) -> Option<i128> {
        self.roles.iter().find_map(|(param, role)| match role {
            Role::Counter(step) if *param == value => Some(*step),
            _ => None,
        })
    }

    /// The bytes that a stream moves by in an iteration, or zero for a fixed load.
    fn movement(&self, inst: &Inst, access: &Access) -> Option<i128> {
        let mut step = 0i64;
        for &(value, factor) in
            access.place.bytes.terms.iter().filter(|term| !self.is_invariant(term.0))
        {
            step = step.wrapping_add((self.step(value)? as i64).wrapping_mul(factor));
        }
        let is_regular = step.unsigned_abs() == access.ty.bytes().into()
            || (step == 0 && matches!(inst.op, Op::Load(_)));
        (is_regular && self.is_invariant(access.place.root)).then_some(step.into())
    }

    /// Gathering pays only for wide lanes, beside as many streams. It is safe only if no store
    /// can reach the load, and no check can keep an iteration from making it.
    fn gather(&mut self, irregular: &[(&Inst, Access)], streams: &[Stream]) -> Option<()> {
        for (inst, access) in irregular {
            let is_written = streams
                .iter()
                .any(|stream| stream.is_store() && stream.access.may_share_object_with(access));
            if is_written
                || self.can_hand_over
                || access.ty.bytes() < 4
                || irregular.len() > streams.len()
            {
                return None;
            }
            self.gathered.insert(*inst.results.first()?);
        }
        Some(())
    }

    /// A batch fills a vector with the narrowest elements, and two with the widest.
    fn measure(&mut self, body: &Body, streams: &[Stream]) -> Option<()> {
        let steps = || streams.iter().map(|stream| stream.step).filter(|&step| step != 0);
        self.is_falling = steps().any(|step| step < 0);
        let sums = self.roles.iter().filter(|(_, role)| matches!(role, Role::Reduction(_)));
        let sums = sums.map(|(param, _)| body.type_of(*param).bytes() as usize);
        let widths: Vec<usize> =
            steps().map(|step| step.unsigned_abs() as usize).chain(sums).collect();
        self.size = (16 / widths.iter().min()?).max(32 / widths.iter().max()?).clamp(4, 16);
        steps().all(|step| (step < 0) == self.is_falling).then_some(())
    }

    /// A batch makes one access for all its iterations before it makes the next. That is wrong
    /// only if a later access touches what an earlier one does in a later iteration.
    fn find_hazards(&mut self, streams: &[Stream]) -> Option<()> {
        for stream in streams.iter().filter(|stream| stream.step == 0) {
            let stores = streams.iter().filter(|other| {
                other.is_store() && other.access.may_share_object_with(&stream.access)
            });
            self.fixed.insert(
                stream.inst.results[0],
                stores.map(|store| (store.address, store.access.ty)).collect(),
            );
        }
        self.can_hand_over |= self.fixed.values().any(|stores| !stores.is_empty());
        let moving: Vec<&Stream> = streams.iter().filter(|stream| stream.step != 0).collect();
        let pairs = moving
            .iter()
            .enumerate()
            .flat_map(|(place, later)| moving[..place].iter().map(move |earlier| (earlier, later)));
        for (earlier, later) in pairs {
            let has_store = earlier.is_store() || later.is_store();
            if !has_store || !earlier.access.may_share_object_with(&later.access) {
                continue;
            }
            // Stores wait for the end of a batch that can hand over, so no load may depend on one.
            if earlier.step != later.step || (self.can_hand_over && !later.is_store()) {
                return None;
            }
            let (ahead, behind) = if self.is_falling { (earlier, later) } else { (later, earlier) };
            let bytes = later.step.abs() * self.size as i128;
            match behind.access.place.gap_to(&ahead.access.place) {
                Some(gap) if (1..bytes).contains(&gap.into()) => return None,
                Some(_) => {}
                None => self.hazards.push(Hazard {
                    ahead: ahead.address,
                    behind: behind.address,
                    bytes,
                }),
            }
        }
        (self.hazards.len() + self.fixed.values().flatten().count() <= MAX_HAZARDS).then_some(())
    }
}

/// The body of a loop that is one block, or has one `if` that stores to cells that it has just
/// read. Where that `if` is not taken, they get their old values back.
fn straighten(body: &mut Body, blocks: &[Block]) -> Option<Vec<Inst>> {
    let mut insts = body.function.blocks[blocks[0]].insts.clone();
    let [head, arm, latch] = *blocks else { return (blocks.len() == 1).then_some(insts) };
    let Terminator::Branch(condition, [yes, no], _) = body.terminator(head).clone() else {
        return None;
    };
    let is_triangle = ([&yes, &no] == [&arm.into(), &latch.into()]
        || [&no, &yes] == [&arm.into(), &latch.into()])
        && *body.terminator(arm) == Terminator::Jump(latch.into());
    let scratch = is_triangle.then(|| body.function.new_block())?;
    for mut inst in body.function.blocks[arm].insts.clone() {
        if let Op::Store(address, value) = &mut inst.op {
            let ty = body.type_of(*value);
            let mut recent =
                insts.iter().rev().take_while(|inst| !matches!(inst.op, Op::Store(..)));
            let old = recent
                .find(|inst| inst.op == Op::Load(*address) && body.type_of(inst.results[0]) == ty)?
                .results[0];
            let (a, b) = if yes.block == arm { (*value, old) } else { (old, *value) };
            *value = body.emit(scratch, Op::Select(condition, a, b), ty);
            insts.extend(body.take(scratch));
        } else if !body.can_speculate(&inst.op) {
            return None;
        }
        insts.push(inst);
    }
    insts.extend_from_slice(&body.function.blocks[latch].insts);
    Some(insts)
}

/// The values of one iteration that follow from those of its counters.
#[derive(Default)]
pub(super) struct Iteration(FxHashMap<Value, Value>);

impl Iteration {
    pub(super) fn bind(&mut self, value: Value, actual: Value) {
        self.0.insert(value, actual);
    }

    /// Computes `value` in `block`, unless it depends on memory or on a reduction.
    pub(super) fn value(
        &mut self,
        body: &mut Body,
        plan: &Plan,
        block: Block,
        value: Value,
    ) -> Option<Value> {
        if let Some(known) =
            self.0.get(&value).copied().or(plan.is_invariant(value).then_some(value))
        {
            return Some(known);
        }
        let op = body.op(value).filter(|op| body.can_speculate(op))?.clone();
        let actual = self.emit(body, plan, block, op, body.type_of(value))?;
        self.bind(value, actual);
        Some(actual)
    }

    pub(super) fn address(
        &mut self,
        body: &mut Body,
        plan: &Plan,
        block: Block,
        address: Address,
    ) -> Option<Address> {
        let base = self.value(body, plan, block, address.base)?;
        Some(Address { base, index: self.value(body, plan, block, address.index)?, ..address })
    }

    pub(super) fn pointer(
        &mut self,
        body: &mut Body,
        plan: &Plan,
        block: Block,
        address: Address,
    ) -> Option<Value> {
        self.emit(body, plan, block, Op::Offset(address), Type::Ptr)
    }

    fn emit(
        &mut self,
        body: &mut Body,
        plan: &Plan,
        block: Block,
        mut op: Op,
        ty: Type,
    ) -> Option<Value> {
        for operand in op.operands() {
            self.value(body, plan, block, operand)?;
        }
        op.for_each_operand_mut(|operand| {
            *operand = self.0.get(operand).copied().unwrap_or(*operand)
        });
        let result = body.function.new_value(ty);
        body.speculate(block, Inst { results: smallvec![result], op });
        Some(result)
    }
}
