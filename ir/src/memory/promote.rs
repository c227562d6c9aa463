//! Keeps scalars that live in memory in values as well.
//!
//! ```text
//! store g, x                    store g, x
//! a = load g                    a = copy x
//! store p, y   (p may be g)  => store p, y
//! b = load g                    t = load g; b = copy t
//! ```
//!
//! A *cell* is a fixed place in a global, or in the object that an `alloc` made last. Every store
//! stays, so memory is always right; a cell is loaded again after whatever else may write it.
//! That is safe wherever its object exists, since the cell is inside the object.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::{Object, PointsTo, Region};
use crate::{
    Address, Block, Builtin, CallGraph, Cfg, Contents, Definitions, Dominators, FuncId, Function,
    Inst, Module, Op, Terminator, Type, Value, Variable, Variables,
};

/// Cells of one function. Each may cost a load after every call.
const MAX_CELLS: usize = 256;

/// Global cells that are passed to one function, each of which an analysis must then track.
const MAX_PASSED: usize = 12;

/// What promotion does about globals at calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Calls {
    /// Callees load them again, and signatures stay as they are.
    Reload,
    /// Callees get them as further arguments, and give back those they write as further results.
    /// A function that no entry reaches loses its body if it calls one of these.
    Pass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Cell {
    object: Object,
    offset: i64,
    ty: Type,
}

impl Cell {
    fn address(self, base: Value, index: Value) -> Address {
        Address { base, index, stride: 0, offset: self.offset }
    }

    fn is_in(self, regions: &[Region]) -> bool {
        let unused = Value::from_u32(0);
        let address = self.address(unused, unused);
        let own = Region::whole(self.object).at(&address, Some(0), self.ty.bytes().into());
        regions.iter().any(|region| region.overlaps(own))
    }
}

/// The global cells that a function takes and gives back.
#[derive(Clone, Default)]
struct Passed {
    arguments: Vec<Cell>,
    results: Vec<Cell>,
}

/// Replaces the loads of cells in the reachable functions of `module` by copies, and tells whether
/// there were any. Values keep their numbers and blocks their shape.
pub fn promote(module: &mut Module, across: Calls) -> bool {
    let calls = CallGraph::new(module);
    let points_to = PointsTo::new(module, &calls);
    let mut loaded: SecondaryMap<FuncId, Vec<Cell>> = SecondaryMap::new();
    calls.bottom_up().for_each(|id| loaded[id] = loaded_cells(module, &points_to, id));
    let passed = match across {
        Calls::Reload => SecondaryMap::new(),
        Calls::Pass => passed_cells(module, &calls, &points_to, &loaded),
    };
    let mut promoted = Vec::new();
    for id in calls.bottom_up() {
        let needed = calls.callees(id).iter().chain([&id]).flat_map(|&f| &passed[f].arguments);
        let cells: Vec<Cell> = loaded[id].iter().chain(needed).copied().collect();
        if !cells.is_empty() {
            let is_first = module.main == Some(id) && runs_first(module, &calls, id);
            let source = Source { module, points_to: &points_to, passed: &passed, id, is_first };
            promoted.push((id, Rewriter::new(&source, &cells).rewrite()));
        }
    }
    let changed = !promoted.is_empty();
    promoted.into_iter().for_each(|(id, function)| module.functions[id] = function);
    drop_stale_callers(module, &calls, &passed);
    changed
}

/// Unreachable functions are not rewritten, so their calls would lack the passed cells.
fn drop_stale_callers(
    module: &mut Module,
    calls: &CallGraph,
    passed: &SecondaryMap<FuncId, Passed>,
) {
    let reachable: FxHashSet<FuncId> = calls.bottom_up().collect();
    let is_stale = |inst: &Inst| matches!(inst.op, Op::Call(callee, _) if !passed[callee].arguments.is_empty());
    for (id, function) in &mut module.functions {
        if !reachable.contains(&id) && function.insts().any(is_stale) {
            function.blocks.clear();
        }
    }
}

fn runs_first(module: &Module, calls: &CallGraph, main: FuncId) -> bool {
    module.exports.is_empty() && calls.callers(main).is_empty()
}

/// The cell at `address`, with the size of its object, if it is one.
fn cell_at(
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
fn loaded_cells(module: &Module, points_to: &PointsTo, id: FuncId) -> Vec<Cell> {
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

fn passed_cells(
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

/// The function to rewrite, in its module as it was.
struct Source<'a> {
    module: &'a Module,
    points_to: &'a PointsTo,
    passed: &'a SecondaryMap<FuncId, Passed>,
    id: FuncId,
    /// Whether the globals still have their first contents when it starts.
    is_first: bool,
}

struct Rewriter<'a> {
    source: &'a Source<'a>,
    definitions: Definitions<'a>,
    dominators: Dominators,
    function: Function,
    variables: Variables,
    cells: BTreeMap<Object, Vec<(Cell, Variable)>>,
    /// Values made here, which are dropped again if nothing reads them.
    speculative: FxHashSet<Value>,
    block: Block,
}

impl<'a> Rewriter<'a> {
    fn new(source: &'a Source<'a>, cells: &[Cell]) -> Self {
        let original = &source.module.functions[source.id];
        let mut rewriter = Self {
            source,
            definitions: Definitions::new(original),
            dominators: Dominators::new(&Cfg::new(original)),
            function: original.clone(),
            variables: Variables::default(),
            cells: BTreeMap::new(),
            speculative: FxHashSet::default(),
            block: Function::ENTRY,
        };
        for &cell in cells {
            if rewriter.variable(cell).is_none() {
                let variable = rewriter.variables.declare(cell.ty, rewriter.name(cell));
                rewriter.cells.entry(cell.object).or_default().push((cell, variable));
            }
        }
        rewriter
    }

    /// The name of the global that the cell fills.
    fn name(&self, cell: Cell) -> Option<std::sync::Arc<str>> {
        match cell.object {
            Object::Global(id) if self.source.module.globals[id].size == cell.ty.bytes().into() => {
                Some(self.source.module.globals[id].name.as_str().into())
            }
            _ => None,
        }
    }

    fn variable(&self, cell: Cell) -> Option<Variable> {
        self.cells.get(&cell.object)?.iter().find(|known| known.0 == cell).map(|known| known.1)
    }

    fn cell_at(&self, address: Address, ty: Type) -> Option<Cell> {
        let Source { module, id, .. } = *self.source;
        cell_at(module, &self.definitions, id, address, ty).map(|(cell, _)| cell)
    }

    fn rewrite(mut self) -> Function {
        for block in self.function.blocks.keys() {
            self.block = block;
            let insts = std::mem::take(&mut self.function.blocks[block].insts);
            if block == Function::ENTRY {
                self.enter();
            }
            for (place, inst) in insts.into_iter().enumerate() {
                self.rewrite_inst(place, inst);
            }
            if matches!(self.function.blocks[block].terminator, Terminator::Return(_)) {
                let further = self.read_all(&self.source.passed[self.source.id].results);
                if let Terminator::Return(values) = &mut self.function.blocks[block].terminator {
                    values.extend(further);
                }
            }
        }
        self.variables.resolve(&mut self.function);
        drop_unused(&mut self.function, &self.speculative);
        self.function
    }

    fn enter(&mut self) {
        let passed = &self.source.passed[self.source.id];
        self.function.params.extend(passed.arguments.iter().map(|cell| cell.ty));
        self.function.results.extend(passed.results.iter().map(|cell| cell.ty));
        let params = self.write_new(&passed.arguments);
        self.function.blocks[Function::ENTRY].params.extend(params);
        for (cell, variable) in self.cells.values().flatten().copied().collect::<Vec<_>>() {
            if matches!(cell.object, Object::Global(_)) && !passed.arguments.contains(&cell) {
                match self.first_contents(cell) {
                    Some(op) => self.assign(variable, op, cell.ty),
                    None => self.reload(cell, variable),
                }
            }
        }
    }

    fn first_contents(&self, cell: Cell) -> Option<Op> {
        let Object::Global(id) = cell.object else { return None };
        let global = &self.source.module.globals[id];
        let integer = global.integer_at(cell.offset.try_into().ok()?, cell.ty)?;
        self.source.is_first.then_some(Op::Int(integer))
    }

    fn rewrite_inst(&mut self, place: usize, mut inst: Inst) {
        let Source { module, points_to, passed, id, .. } = *self.source;
        let written = points_to.writes(module, id, &inst.op);
        let mut assigned = Vec::new();
        match &mut inst.op {
            &mut Op::Load(at) => {
                let cell = self.cell_at(at, self.function.type_of(inst.results[0]));
                if let Some(&value) = self.read_all(cell.as_slice()).first() {
                    inst.op = Op::Copy(value);
                }
            }
            &mut Op::Store(at, value) => {
                assigned.extend(self.cell_at(at, self.function.type_of(value)));
                if let Some(variable) = assigned.first().and_then(|&cell| self.variable(cell)) {
                    self.variables.write(self.block, variable, value);
                }
            }
            Op::Call(callee, args) => {
                args.extend(self.read_all(&passed[*callee].arguments));
                assigned.clone_from(&passed[*callee].results);
                inst.results.extend(self.write_new(&assigned));
            }
            Op::Builtin(Builtin::FillBytes, args, _) => {
                for (cell, variable) in self.cleared_cells(args).unwrap_or_default() {
                    self.assign(variable, fresh_contents(Contents::Zero, cell.ty), cell.ty);
                    assigned.push(cell);
                }
            }
            Op::Alloc { contents, .. } => {
                let cells = self.cells.get(&Object::Alloc(id, inst.results[0])).cloned();
                for (cell, variable) in cells.unwrap_or_default() {
                    self.assign(variable, fresh_contents(*contents, cell.ty), cell.ty);
                }
            }
            _ => {}
        }
        self.function.blocks[self.block].insts.push(inst);
        let mut objects: Vec<Object> = written.iter().map(|region| region.object()).collect();
        objects.dedup();
        for object in objects {
            for (cell, variable) in self.cells.get(&object).cloned().unwrap_or_default() {
                if !assigned.contains(&cell) && cell.is_in(&written) && self.exists(object, place) {
                    self.reload(cell, variable);
                }
            }
        }
    }

    /// The cells that a fill with these arguments sets to zero.
    fn cleared_cells(&self, args: &[Value]) -> Option<Vec<(Cell, Variable)>> {
        let constant = |place: usize| self.definitions.constant(args[place]);
        let start = Address { base: args[0], index: args[1], stride: 1, offset: 0 };
        let first = self.cell_at(start, Type::U8).filter(|_| constant(3) == Some(0))?;
        let end = i128::from(first.offset) + constant(2)?;
        let mut cells = self.cells.get(&first.object)?.clone();
        cells.retain(|(cell, _)| {
            cell.offset >= first.offset
                && i128::from(cell.offset) + i128::from(cell.ty.bytes()) <= end
        });
        Some(cells)
    }

    /// Whether the object's address is in scope at the instruction in this place of the block.
    /// If it is not, every path to a load of one of its cells makes the object anew.
    fn exists(&self, object: Object, place: usize) -> bool {
        let Object::Alloc(_, base) = object else { return true };
        self.definitions.point(base).is_some_and(|made| {
            if made.block == self.block {
                made.after <= place
            } else {
                self.dominators.dominates(made.block, self.block)
            }
        })
    }

    fn read_all(&mut self, cells: &[Cell]) -> Vec<Value> {
        let variables: Vec<Variable> =
            cells.iter().filter_map(|&cell| self.variable(cell)).collect();
        let read = |variable| self.variables.read(&mut self.function, self.block, variable);
        variables.into_iter().map(read).collect()
    }

    /// Gives each cell a new value, which the caller defines.
    fn write_new(&mut self, cells: &[Cell]) -> Vec<Value> {
        let write = |&cell: &Cell| {
            let value = self.function.new_value(cell.ty);
            if let Some(variable) = self.variable(cell) {
                self.variables.write(self.block, variable, value);
            }
            value
        };
        cells.iter().map(write).collect()
    }

    fn reload(&mut self, cell: Cell, variable: Variable) {
        let base = match cell.object {
            Object::Global(global) => self.emit(Op::Global(global), Type::Ptr),
            Object::Alloc(_, base) => base,
            Object::Outside => return,
        };
        let index = self.emit(Op::Int(0), Type::I64);
        self.assign(variable, Op::Load(cell.address(base, index)), cell.ty);
    }

    fn assign(&mut self, variable: Variable, op: Op, ty: Type) {
        let value = self.emit(op, ty);
        self.variables.write(self.block, variable, value);
    }

    fn emit(&mut self, op: Op, ty: Type) -> Value {
        let value = self.function.new_value(ty);
        self.speculative.insert(value);
        self.function.blocks[self.block].insts.push(Inst { results: smallvec![value], op });
        value
    }
}

fn fresh_contents(contents: Contents, ty: Type) -> Op {
    match contents {
        Contents::Arbitrary => Op::Uninit,
        Contents::Zero if ty.is_float() => Op::Float(0),
        Contents::Zero if ty == Type::Ptr => Op::Null,
        Contents::Zero if ty.is_integer() => Op::Int(0),
        Contents::Zero => Op::Uninit,
    }
}

/// Twice, since dropping a load frees its operands.
fn drop_unused(function: &mut Function, speculative: &FxHashSet<Value>) {
    for _ in 0..2 {
        let mut used: SecondaryMap<Value, bool> = SecondaryMap::new();
        function.for_each_operand_mut(|&mut value| used[value] = true);
        let is_unused = |value: &Value| !used[*value] && speculative.contains(value);
        for block in function.blocks.values_mut() {
            block.insts.retain(|inst| !inst.results.first().is_some_and(is_unused));
        }
    }
}
