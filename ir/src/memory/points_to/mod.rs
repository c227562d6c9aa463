//! An inclusion-based points-to analysis (Andersen, 1994) that tells members apart.
//!
//! It ignores the order of instructions and the calling context, so inlining sharpens it.

mod solver;

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Object, Region};
use crate::{Address, Builtin, CallGraph, FuncId, Module, Op, Type, Value};

/// Something that holds pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Holder {
    Value(FuncId, Value),
    Result(FuncId, usize),
    Contents(Object),
    /// Code that is not in the module.
    Outside,
}

/// What each pointer of a module may point to, and what each function may write.
///
/// It covers the functions that the entries reach, and the values that they had when it was made.
#[derive(Clone, Debug, Default)]
pub struct PointsTo {
    targets: FxHashMap<Holder, Vec<Region>>,
    constant_indices: FxHashMap<(FuncId, Value), i128>,
    escaped: BTreeSet<Object>,
    written: SecondaryMap<FuncId, BTreeSet<Region>>,
}

impl PointsTo {
    /// Analyses `module`, whose calls are `calls`.
    pub fn new(module: &Module, calls: &CallGraph) -> Self {
        let mut points_to = solver::solve(module, calls);
        let escaped = points_to.escaped.iter().copied().map(Region::whole).collect();
        points_to.find_writes(module, calls, &escaped);
        if calls.bottom_up().any(|id| !module.functions[id].is_defined()) {
            // Outside code may call an export, and so write whatever that does.
            let by_exports = module.exports.iter().flat_map(|&id| &points_to.written[id]);
            let by_outside = by_exports.chain(&escaped).copied().collect();
            points_to.find_writes(module, calls, &by_outside);
        }
        points_to
    }

    fn find_writes(&mut self, module: &Module, calls: &CallGraph, by_outside: &BTreeSet<Region>) {
        for group in calls.groups() {
            let mut written = BTreeSet::new();
            for &id in group {
                let function = &module.functions[id];
                if !function.is_defined() {
                    written.extend(by_outside);
                }
                written.extend(function.insts().flat_map(|inst| self.writes(module, id, &inst.op)));
            }
            group.iter().for_each(|&id| self.written[id] = written.clone());
        }
    }

    /// What the `ptr` may point to. One that is always null points to nothing.
    pub fn targets(&self, function: FuncId, pointer: Value) -> &[Region] {
        self.targets.get(&Holder::Value(function, pointer)).map_or(&[], Vec::as_slice)
    }

    /// The bytes that an access of type `ty` at `address` may touch.
    pub fn footprint(
        &self,
        function: FuncId,
        address: &Address,
        ty: Type,
    ) -> SmallVec<[Region; 2]> {
        let index = self.constant_indices.get(&(function, address.index)).copied();
        let bases = self.targets(function, address.base).iter();
        bases.map(|base| base.at(address, index, ty.bytes().into())).collect()
    }

    /// The bytes that `op`, in `function`, may write. Making an object does not count.
    pub fn writes(&self, module: &Module, function: FuncId, op: &Op) -> SmallVec<[Region; 2]> {
        match op {
            Op::Store(address, value) => {
                self.footprint(function, address, module.functions[function].type_of(*value))
            }
            Op::Call(callee, _) => self.written[*callee].iter().copied().collect(),
            Op::Builtin(Builtin::Free, args, _) => {
                let objects = self.targets(function, args[0]).iter().map(|region| region.object());
                objects
                    .filter(|object| !matches!(object, Object::Global(_)))
                    .map(Region::whole)
                    .collect()
            }
            Op::Builtin(builtin, args, _) if builtin.writes_first_argument() => {
                // A span is promised to stay in its object, but not in a member.
                self.targets(function, args[0]).iter().map(|r| Region::whole(r.object())).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// Whether code that is not in the module can reach `object`.
    pub fn escapes(&self, object: Object) -> bool {
        self.escaped.contains(&object)
    }
}
