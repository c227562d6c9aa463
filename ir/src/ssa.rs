//! Puts assignable variables into SSA form (Cytron, Ferrante, Rosen, Wegman and Zadeck, 1991).
//!
//! A read is a placeholder value and a write is a note, until [`Variables::resolve`] adds block
//! parameters where writes meet and a read may follow. Nothing here recurses, and any graph will
//! do, irreducible ones too.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::smallvec;

use crate::{Block, Cfg, Dominators, Function, Inst, Op, Type, Value, ValueData};

/// A variable that may be written many times.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(u32);
entity_impl!(Variable, "var");

#[derive(Clone, Copy, Debug)]
enum Access {
    Read(Variable, Value),
    Write(Variable, Value),
}

/// The reads and writes of some variables in one function. Within a block they are given in order.
#[derive(Debug, Default)]
pub struct Variables {
    declared: PrimaryMap<Variable, ValueData>,
    accesses: SecondaryMap<Block, Vec<Access>>,
}

/// Where one variable is written, and where it is read before the block has written it.
#[derive(Clone, Default)]
struct Uses {
    written: Vec<Block>,
    exposed: Vec<Block>,
}

impl Variables {
    /// A new variable. Its name passes to the values that it holds, unless they have one.
    pub fn declare(&mut self, ty: Type, name: Option<Arc<str>>) -> Variable {
        self.declared.push(ValueData { ty, name })
    }

    /// A placeholder for what `variable` holds at this point of `block`. Before any write, that
    /// is [`Op::Uninit`].
    pub fn read(&mut self, function: &mut Function, block: Block, variable: Variable) -> Value {
        let placeholder = function.new_value(self.declared[variable].ty);
        self.accesses[block].push(Access::Read(variable, placeholder));
        placeholder
    }

    /// Notes that `variable` holds `value` from this point of `block`.
    pub fn write(&mut self, block: Block, variable: Variable, value: Value) {
        self.accesses[block].push(Access::Write(variable, value));
    }

    /// Replaces the placeholders in the reachable blocks of `function`.
    pub fn resolve(self, function: &mut Function) {
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(&cfg);
        let merges = self.place_parameters(&cfg, &dominators);
        let mut replacements: SecondaryMap<Value, Option<Value>> = SecondaryMap::new();
        let mut current: SecondaryMap<Variable, Option<Value>> = SecondaryMap::new();
        let mut uninit: SecondaryMap<Variable, Option<Value>> = SecondaryMap::new();
        let mut undo: Vec<(Block, Variable, Option<Value>)> = Vec::new();
        for &block in dominators.preorder() {
            while let Some((_, variable, old)) =
                undo.pop_if(|(owner, ..)| !dominators.dominates(*owner, block))
            {
                current[variable] = old;
            }
            for &variable in &merges[block] {
                let param = function.values.push(self.declared[variable].clone());
                function.blocks[block].params.push(param);
                undo.push((block, variable, current[variable].replace(param)));
            }
            let mut held = |function: &mut Function, variable, value: Option<Value>| {
                let fresh = || function.values.push(self.declared[variable].clone());
                value.unwrap_or_else(|| *uninit[variable].get_or_insert_with(fresh))
            };
            for &access in &self.accesses[block] {
                match access {
                    Access::Read(variable, placeholder) => {
                        replacements[placeholder] =
                            Some(held(function, variable, current[variable]));
                    }
                    Access::Write(variable, value) => {
                        let value = replacements[value].unwrap_or(value);
                        let name = &mut function.values[value].name;
                        *name = name.take().or_else(|| self.declared[variable].name.clone());
                        undo.push((block, variable, current[variable].replace(value)));
                    }
                }
            }
            let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
            for target in terminator.targets_mut() {
                let passed = merges[target.block].iter();
                target
                    .args
                    .extend(passed.map(|&variable| held(function, variable, current[variable])));
            }
            function.blocks[block].terminator = terminator;
        }
        function.for_each_operand_mut(|value| *value = replacements[*value].unwrap_or(*value));
        if let Some(entry) = function.blocks.get_mut(Function::ENTRY) {
            let define = |&value| Inst { results: smallvec![value], op: Op::Uninit };
            entry.insts.splice(0..0, uninit.values().flatten().map(define));
        }
    }

    /// The variables that need a parameter in each block: the iterated dominance frontier of
    /// their writes, where they are live.
    fn place_parameters(
        &self,
        cfg: &Cfg,
        dominators: &Dominators,
    ) -> SecondaryMap<Block, Vec<Variable>> {
        let frontiers = dominators.frontiers(cfg);
        let mut merges: SecondaryMap<Block, Vec<Variable>> = SecondaryMap::new();
        // Marks hold the variable that set them, so that they need no clearing.
        let mut writes: SecondaryMap<Block, Option<Variable>> = SecondaryMap::new();
        let (mut live, mut met) = (writes.clone(), writes.clone());
        for (variable, Uses { mut written, mut exposed }) in self.uses(cfg) {
            let mark = Some(variable);
            if let [only] = written[..]
                && exposed.iter().all(|&read| read != only && dominators.dominates(only, read))
            {
                continue;
            }
            written.iter().for_each(|&block| writes[block] = mark);
            while let Some(block) = exposed.pop() {
                if live[block].replace(variable) != mark {
                    let sources = cfg.incoming(block).iter().map(|edge| edge.from);
                    exposed.extend(sources.filter(|&source| writes[source] != mark));
                }
            }
            while let Some(block) = written.pop() {
                for &merge in &frontiers[block] {
                    if live[merge] == mark && met[merge].replace(variable) != mark {
                        merges[merge].push(variable);
                        written.push(merge);
                    }
                }
            }
        }
        merges
    }

    fn uses(&self, cfg: &Cfg) -> impl Iterator<Item = (Variable, Uses)> {
        let mut uses: PrimaryMap<Variable, Uses> =
            self.declared.keys().map(|_| Uses::default()).collect();
        for &block in cfg.order() {
            for access in &self.accesses[block] {
                let (Access::Read(variable, _) | Access::Write(variable, _)) = *access;
                let Uses { written, exposed } = &mut uses[variable];
                match access {
                    _ if written.last() == Some(&block) => {}
                    Access::Write(..) => written.push(block),
                    Access::Read(..) => exposed.push(block),
                }
            }
        }
        uses.into_iter().filter(|(_, uses)| !uses.exposed.is_empty())
    }
}
