//! Turns a module into rules about what holds pointers, and follows them to their least solution.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Holder, PointsTo};
use crate::memory::{Object, Region};
use crate::{
    Address, Builtin, CallGraph, Definitions, FuncId, Module, Op, Terminator, Type, Value,
};

/// Members of one object that a pointer tells apart. A cycle could otherwise make them without end.
const MAX_MEMBERS: usize = 8;

/// The targets and the escaped objects of `module`, but not yet what its functions write.
pub(super) fn solve(module: &Module, calls: &CallGraph) -> PointsTo {
    let mut solver = Solver::default();
    solver.add_globals_and_exports(module);
    calls.bottom_up().for_each(|id| solver.add_function(module, id));
    solver.solve()
}

/// What follows for each region that a holder may point to.
#[derive(Clone, Copy, Debug)]
enum Rule {
    Copy(Holder),
    Member(Holder, Address, Option<i128>, u64),
    Offset(Holder),
    LoadInto(Holder),
    StoreFrom(Holder),
}

#[derive(Default)]
struct Solver {
    result: PointsTo,
    rules: FxHashMap<Holder, Vec<Rule>>,
    copies: FxHashSet<(Holder, Holder)>,
    known: FxHashSet<(Holder, Region)>,
    members: FxHashMap<(Holder, Object), usize>,
    pending: Vec<(Holder, Region)>,
}

impl Solver {
    fn add_globals_and_exports(&mut self, module: &Module) {
        self.point(Holder::Outside, Region::whole(Object::Outside));
        // Outside code can read and write the pointers in whatever it reaches.
        self.rule(Holder::Outside, Rule::LoadInto(Holder::Outside));
        self.rule(Holder::Outside, Rule::StoreFrom(Holder::Outside));
        for (id, global) in &module.globals {
            if global.is_public {
                self.point(Holder::Outside, Region::whole(Object::Global(id)));
            }
            for relocation in &global.relocations {
                let region = if relocation.offset == 0 { Region::whole } else { Region::anywhere };
                let holder = Holder::Contents(Object::Global(id));
                self.point(holder, region(Object::Global(relocation.target)));
            }
        }
        for &id in &module.exports {
            let function = &module.functions[id];
            for &param in function.blocks.values().take(1).flat_map(|entry| &entry.params) {
                self.copy(Holder::Outside, Holder::Value(id, param));
            }
            (0..function.results.len())
                .for_each(|n| self.copy(Holder::Result(id, n), Holder::Outside));
        }
    }

    fn add_function(&mut self, module: &Module, id: FuncId) {
        let function = &module.functions[id];
        let definitions = Definitions::new(function);
        let is_pointer = |value: Value| function.type_of(value) == Type::Ptr;
        for block in function.blocks.values() {
            for inst in &block.insts {
                if let Op::Load(at) | Op::Store(at, _) | Op::Member(at, _) = inst.op
                    && let Some(index) = definitions.constant(at.index)
                {
                    self.result.constant_indices.insert((id, at.index), index);
                }
                self.add_effect(module, id, &inst.op);
                for (place, &result) in inst.results.iter().enumerate() {
                    if is_pointer(result) {
                        self.add_definition(module, id, result, place, &inst.op);
                    }
                }
            }
            for target in block.terminator.targets() {
                let passed = target.args.iter().zip(&function.blocks[target.block].params);
                for (&arg, &param) in passed.filter(|(arg, _)| is_pointer(**arg)) {
                    self.copy(Holder::Value(id, arg), Holder::Value(id, param));
                }
            }
            if let Terminator::Return(values) = &block.terminator {
                for (place, &value) in values.iter().enumerate().filter(|(_, v)| is_pointer(**v)) {
                    self.copy(Holder::Value(id, value), Holder::Result(id, place));
                }
            }
        }
    }

    /// Follows the pointers that `op` passes on or stores.
    fn add_effect(&mut self, module: &Module, id: FuncId, op: &Op) {
        let held = |value| Holder::Value(id, value);
        let is_pointer = |value: Value| module.functions[id].type_of(value) == Type::Ptr;
        match op {
            Op::Store(at, value) if is_pointer(*value) => {
                self.rule(held(at.base), Rule::StoreFrom(held(*value)));
            }
            Op::Builtin(Builtin::CopyBytes, args, _) => {
                // The count is no pointer, so its holder is free to carry what is copied.
                let (to, from, carrier) = (held(args[0]), held(args[2]), held(args[4]));
                self.rule(from, Rule::LoadInto(carrier));
                self.rule(to, Rule::StoreFrom(carrier));
            }
            Op::Call(callee, args) => {
                let entry = module.functions[*callee].blocks.values().next();
                for (place, &arg) in args.iter().enumerate().filter(|(_, arg)| is_pointer(**arg)) {
                    let param = entry.map(|entry| Holder::Value(*callee, entry.params[place]));
                    self.copy(held(arg), param.unwrap_or(Holder::Outside));
                }
            }
            _ => {}
        }
    }

    fn add_definition(
        &mut self,
        module: &Module,
        id: FuncId,
        pointer: Value,
        place: usize,
        op: &Op,
    ) {
        let held = |value| Holder::Value(id, value);
        let to = held(pointer);
        match *op {
            Op::Global(global) => self.point(to, Region::whole(Object::Global(global))),
            Op::Alloc { .. } => self.point(to, Region::whole(Object::Alloc(id, pointer))),
            Op::Copy(from) | Op::Opaque(from) => self.copy(held(from), to),
            Op::Select(_, a, b) => [a, b].into_iter().for_each(|from| self.copy(held(from), to)),
            Op::Member(at, size) => {
                let index = self.result.constant_indices.get(&(id, at.index)).copied();
                self.rule(held(at.base), Rule::Member(to, at, index, size));
            }
            Op::Offset(at) => self.rule(held(at.base), Rule::Offset(to)),
            Op::Load(at) => self.rule(held(at.base), Rule::LoadInto(to)),
            Op::Call(callee, _) if module.functions[callee].is_defined() => {
                self.copy(Holder::Result(callee, place), to);
            }
            Op::Call(..) => self.copy(Holder::Outside, to),
            Op::Builtin(..) => self.point(to, Region::anywhere(Object::Outside)),
            _ => {}
        }
    }

    /// Adds a rule before solving starts, while every target is still pending.
    fn rule(&mut self, holder: Holder, rule: Rule) {
        self.rules.entry(holder).or_default().push(rule);
    }

    fn copy(&mut self, from: Holder, to: Holder) {
        if self.copies.insert((from, to)) {
            self.rule(from, Rule::Copy(to));
            for region in self.result.targets.get(&from).cloned().unwrap_or_default() {
                self.point(to, region);
            }
        }
    }

    fn point(&mut self, holder: Holder, mut region: Region) {
        if self.known.contains(&(holder, region)) {
            return;
        }
        let members = self.members.entry((holder, region.object())).or_default();
        *members += 1;
        if *members > MAX_MEMBERS || holder == Holder::Outside {
            region = Region::anywhere(region.object());
        }
        if self.known.insert((holder, region)) {
            self.result.targets.entry(holder).or_default().push(region);
            self.pending.push((holder, region));
        }
    }

    fn solve(mut self) -> PointsTo {
        while let Some((holder, region)) = self.pending.pop() {
            let contents = Holder::Contents(region.object());
            for rule in self.rules.get(&holder).cloned().unwrap_or_default() {
                match rule {
                    Rule::Copy(to) => self.point(to, region),
                    Rule::Member(to, at, index, size) => {
                        self.point(to, region.at(&at, index, size).as_member());
                    }
                    Rule::Offset(to) => self.point(to, Region::anywhere(region.object())),
                    Rule::LoadInto(to) => self.copy(contents, to),
                    Rule::StoreFrom(from) => self.copy(from, contents),
                }
            }
        }
        let outside = self.result.targets.get(&Holder::Outside).into_iter().flatten();
        self.result.escaped = outside.map(|region| region.object()).collect();
        self.result
    }
}
