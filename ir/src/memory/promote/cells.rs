//! Chooses the cells to promote, and those that calls pass on.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::memory::{Object, PointsTo, Region};
use crate::{Address, CallGraph, Definitions, FuncId, Module, Op, Type, Value};

/// Cells of one function. Each may cost a load after every call.
const MAX_CELLS: usize = 256;

/// Global cells that are passed to one function, each of which an analysis must then track.
const MAX_PASSED: usize = 12;

/// A value of type `ty`, `offset` bytes into an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cell {
    pub(super) object: Object,
    pub(super) offset: i64,
    pub(super) ty: Type,
}

impl Cell {
    pub(super) fn address(self, base: Value, index: Value) -> Address {
        Address { base, index, stride: 0, offset: self.offset }
    }

    pub(super) fn is_in(self, regions: &[Region]) -> bool {
        let unused = Value::from_u32(0);
        let address = self.address(unused, unused);
        let own = Region::whole(self.object).at(&address, Some(0), self.ty.bytes().into());
        regions.iter().any(|region| region.overlaps(own))
    }
}

/// The global cells that a function takes and gives back.
#[derive(Clone, Default)]
pub(super) struct Passed {
    pub(super) arguments: Vec<Cell>,
    pub(super) results: Vec<Cell>,
}

/// The cell at `address`, with the size of its object, if it is one.
pub(super) fn cell_at(
    module: &Module,
    definitions: &Definitions,
    id: FuncId,
    mut address: Address,
    ty: Type,
) -> Option<(Cell, i128)> {
    let mut offset = 0i128;
    let (object, size) = loop {
        let step = definitions.constant(address.index)?.checked_mul(address.stride.into())?;
        offset = offset.checked_add(step)?.checked_add(address.offset.into())?;
        let base = definitions.original(address.base);
        match definitions.op(base)? {
            Op::Member(outer, _) => address = *outer,
            Op::Global(global) => {
                break (Object::Global(*global), module.globals[*global].size.into());
            }
            Op::Alloc { factors, .. } => {
                let product = |size: i128, &factor| size.checked_mul(definitions.constant(factor)?);
                break (Object::Alloc(id, base), factors.iter().try_fold(1, product)?);
            }
            _ => return None,
        }
    };
    let cell = Cell { object, offset: offset.try_into().ok()?, ty };
    (offset >= 0 && offset + i128::from(ty.bytes()) <= size).then_some((cell, size))
}

/// The cells that `id` loads. An element of an array that it also indexes is not worth having.
pub(super) fn loaded_cells(module: &Module, points_to: &PointsTo, id: FuncId) -> Vec<Cell> {
    let function = &module.functions[id];
    let definitions = Definitions::new(function);
    let (mut cells, mut indexed) = (Vec::new(), BTreeMap::<Object, Vec<Region>>::new());
    let mut seen = FxHashSet::default();
    for inst in function.insts() {
        match inst.op {
            Op::Load(at) => {
                let cell = cell_at(module, &definitions, id, at, function.type_of(inst.results[0]));
                cells.extend(cell.filter(|&(cell, _)| seen.insert(cell)));
            }
            Op::Store(at, _) if definitions.constant(at.index).is_none() => {
                for region in points_to.writes(module, id, &inst.op) {
                    indexed.entry(region.object()).or_default().push(region);
                }
            }
            _ => {}
        }
    }
    let is_scalar = |&(cell, size): &(Cell, i128)| {
        size == cell.ty.bytes().into()
            || !indexed.get(&cell.object).is_some_and(|regions| cell.is_in(regions))
    };
    cells.retain(is_scalar);
    cells.sort_by_key(|&(_, size)| size);
    cells.into_iter().map(|(cell, _)| cell).take(MAX_CELLS).collect()
}

/// For each function, the global cells that it or its callees load. Entries keep their signatures.
pub(super) fn passed_cells(
    module: &Module,
    calls: &CallGraph,
    points_to: &PointsTo,
    loaded: &SecondaryMap<FuncId, Vec<Cell>>,
) -> SecondaryMap<FuncId, Passed> {
    let mut passed: SecondaryMap<FuncId, Passed> = SecondaryMap::new();
    let entries: FxHashSet<FuncId> = module.entries().collect();
    for group in calls.groups() {
        let callees = group.iter().flat_map(|&id| calls.callees(id));
        let inherited = callees.flat_map(|&callee| &passed[callee].arguments);
        let mut seen = FxHashSet::default();
        let arguments: Vec<Cell> = (group.iter().flat_map(|&id| &loaded[id]).chain(inherited))
            .filter(|cell| matches!(cell.object, Object::Global(_)) && !cell.ty.is_float())
            .filter(|&&cell| seen.insert(cell))
            .take(MAX_PASSED)
            .copied()
            .collect();
        for &id in group.iter().filter(|id| !entries.contains(id)) {
            let written = points_to.writes(module, id, &Op::Call(id, Vec::new()));
            let results = arguments.iter().copied().filter(|cell| cell.is_in(&written)).collect();
            passed[id] = Passed { arguments: arguments.clone(), results };
        }
    }
    passed
}
