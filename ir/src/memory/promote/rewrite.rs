//! Rewrites one function, with a variable beside each of its cells.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::cells::{Cell, Passed, cell_at};
use crate::memory::{Object, PointsTo};
use crate::{
    Address, Block, Builtin, Cfg, Contents, Definitions, Dominators, FuncId, Function, Inst,
    Module, Op, Terminator, Type, Value, Variable, Variables,
};

/// The function to rewrite, in its module as it was.
pub(super) struct Source<'a> {
    pub(super) module: &'a Module,
    pub(super) points_to: &'a PointsTo,
    pub(super) passed: &'a SecondaryMap<FuncId, Passed>,
    pub(super) id: FuncId,
    /// Whether the globals still have their first contents when it starts.
    pub(super) is_first: bool,
}

impl Source<'_> {
    /// The function, with copies in the place of its loads of `cells`.
    pub(super) fn rewritten(&self, cells: &[Cell]) -> Function {
        Rewriter::new(self, cells).rewrite()
    }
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
