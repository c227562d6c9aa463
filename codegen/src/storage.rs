//! Decides how long each allocation must be kept.
//!
//! The IR promises that an object lives for as long as it can be reached. Pointers are followed
//! through the values of a function, and through calls by a summary of each parameter. An object
//! whose pointer is ever stored or returned is kept until the program ends.

use fencepost_ir::{
    Cfg, Definitions, Dominators, FuncId, Function, Module, Op, SecondaryMap, Terminator, Type,
    Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most values that are searched for an older object at each allocation.
const MAX_HOLDERS: usize = 16;

/// When nothing can reach an object any more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// When its function returns, or allocates at the same instruction again while none of these
    /// values points into it.
    Held(Vec<Value>),
    /// When its function returns.
    Frame,
    /// Perhaps never.
    Program,
}

/// What a function may do with a pointer.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Fate {
    is_stored: bool,
    is_returned: bool,
}

/// The fate of every parameter of every function.
pub(crate) struct Escapes(SecondaryMap<FuncId, Vec<Fate>>);

impl Escapes {
    /// The least solution: fates start harmless, and a change revisits the callers.
    pub(crate) fn new(module: &Module) -> Self {
        let mut callers: SecondaryMap<FuncId, Vec<FuncId>> = SecondaryMap::new();
        let mut pending = Vec::new();
        for (id, function) in module.functions.iter().filter(|(_, f)| f.params.contains(&Type::Ptr))
        {
            pending.extend(function.is_defined().then_some(id));
            for inst in function.insts() {
                if let Op::Call(callee, _) = inst.op
                    && callers[callee].last() != Some(&id)
                {
                    callers[callee].push(id);
                }
            }
        }
        let mut escapes = Self(SecondaryMap::new());
        while let Some(id) = pending.pop() {
            let function = &module.functions[id];
            let flow = escapes.flow(function);
            let params = function.blocks[Function::ENTRY].params.iter();
            let fates: Vec<Fate> = params.map(|&param| flow.fate(&flow.copies(param))).collect();
            if fates.iter().enumerate().any(|(index, &fate)| fate != escapes.fate(id, index)) {
                escapes.0[id] = fates;
                pending.extend(&callers[id]);
            }
        }
        escapes
    }

    /// The extent of the objects of each allocation in `function`, by its result.
    pub(crate) fn extents(&self, function: &Function) -> FxHashMap<Value, Extent> {
        let is_allocation = |op: &Op| matches!(op, Op::Alloc { .. });
        if !function.insts().any(|inst| is_allocation(&inst.op)) {
            return FxHashMap::default();
        }
        let flow = self.flow(function);
        let dominators = Dominators::new(&Cfg::new(function));
        let definitions = Definitions::new(function);
        let extent = |object: Value| {
            let copies = flow.copies(object);
            if flow.fate(&copies) != Fate::default() {
                return Extent::Program;
            }
            // An older object can only be held by a value that is live at the allocation, and in
            // SSA form such a value is defined above it.
            let is_above =
                |copy: &Value| match (definitions.point(*copy), definitions.point(object)) {
                    (Some(held), Some(made)) if held.block == made.block => held.after < made.after,
                    (Some(held), Some(made)) => dominators.dominates(held.block, made.block),
                    _ => false,
                };
            let mut holders: Vec<Value> = copies.iter().copied().filter(is_above).collect();
            holders.sort();
            // An offset may point outside its object. Its base holds the object for it, unless the
            // offset is passed on alone.
            let is_offset = |value: &Value| matches!(definitions.op(*value), Some(Op::Offset(_)));
            let strays = |copy: &Value| is_offset(copy) && !flow.next[*copy].iter().all(is_offset);
            if holders.len() > MAX_HOLDERS || (!holders.is_empty() && copies.iter().any(strays)) {
                Extent::Frame
            } else {
                Extent::Held(holders)
            }
        };
        let objects = function.insts().filter(|inst| is_allocation(&inst.op));
        objects.map(|inst| (inst.results[0], extent(inst.results[0]))).collect()
    }

    fn fate(&self, function: FuncId, param: usize) -> Fate {
        self.0[function].get(param).copied().unwrap_or_default()
    }

    fn flow(&self, function: &Function) -> Flow {
        let mut flow = Flow::default();
        let is_pointer = |value: &Value| function.type_of(*value) == Type::Ptr;
        for data in function.blocks.values() {
            for inst in &data.insts {
                let results = || inst.results.iter().copied().filter(is_pointer);
                match &inst.op {
                    Op::Store(_, value) if is_pointer(value) => flow.fates[*value].is_stored = true,
                    Op::Call(callee, args) => {
                        for (index, &arg) in args.iter().enumerate() {
                            let fate = self.fate(*callee, index);
                            flow.fates[arg].is_stored |= fate.is_stored;
                            flow.next[arg].extend(results().filter(|_| fate.is_returned));
                        }
                    }
                    // A pointer that is loaded was stored, which has settled its fate.
                    Op::Load(_) => {}
                    op => {
                        for result in results() {
                            let operands = op.operands().into_iter().filter(is_pointer);
                            operands.for_each(|operand| flow.next[operand].push(result));
                        }
                    }
                }
            }
            if let Terminator::Return(values) = &data.terminator {
                values
                    .iter()
                    .for_each(|&value| flow.fates[value].is_returned |= is_pointer(&value));
            }
            for target in data.terminator.targets() {
                let passed = target.args.iter().zip(&function.blocks[target.block].params);
                for (&arg, &param) in passed.filter(|(arg, _)| is_pointer(arg)) {
                    flow.next[arg].push(param);
                }
            }
        }
        flow
    }
}

/// How pointers move through one function.
#[derive(Default)]
struct Flow {
    /// The values that are made directly from each.
    next: SecondaryMap<Value, Vec<Value>>,
    /// What is done directly with each.
    fates: SecondaryMap<Value, Fate>,
}

impl Flow {
    /// The values that may point into the object of `pointer`, itself included.
    fn copies(&self, pointer: Value) -> FxHashSet<Value> {
        let mut copies = FxHashSet::default();
        let mut pending = vec![pointer];
        while let Some(value) = pending.pop() {
            if copies.insert(value) {
                pending.extend(&self.next[value]);
            }
        }
        copies
    }

    fn fate(&self, copies: &FxHashSet<Value>) -> Fate {
        Fate {
            is_stored: copies.iter().any(|&copy| self.fates[copy].is_stored),
            is_returned: copies.iter().any(|&copy| self.fates[copy].is_returned),
        }
    }
}
