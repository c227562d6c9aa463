//! Copies blocks, and restores SSA form afterwards.
//!
//! Once a block has a copy, each of its values has two definitions. [`Copier::repair`] treats
//! them as assignments to one variable, so that every later use gets the one that ran last.

use fencepost_ir::{Block, SecondaryMap, Value, Variable, Variables};
use rustc_hash::FxHashMap;

use crate::body::Body;

/// What stands for what in one copy.
#[derive(Default)]
pub(crate) struct Mapping {
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
}

impl Mapping {
    /// The copy of `block`, or `block` if it was not copied.
    pub(crate) fn block(&self, block: Block) -> Block {
        self.blocks.get(&block).copied().unwrap_or(block)
    }

    /// The copy of `value`, or `value` if it was not copied.
    pub(crate) fn value(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }
}

/// The copies that a pass has made in one function. It must not copy a copy.
#[derive(Default)]
pub(crate) struct Copier {
    /// Each original value, and a copy of it.
    pairs: Vec<(Value, Value)>,
}

impl Copier {
    /// Copies `blocks`, which come after those of them that dominate them. Edges among them go
    /// to the copies; nothing else does, until the caller sees to it.
    pub(crate) fn copy(&mut self, body: &mut Body, blocks: &[Block]) -> Mapping {
        let mut mapping = Mapping::default();
        for &block in blocks {
            mapping.blocks.insert(block, body.function.new_block());
        }
        for &block in blocks {
            let mut data = body.function.blocks[block].clone();
            let results = data.insts.iter_mut().flat_map(|inst| &mut inst.results);
            for value in data.params.iter_mut().chain(results) {
                let twin = body.twin(*value);
                mapping.values.insert(*value, twin);
                self.note(std::mem::replace(value, twin), twin);
            }
            let rename = |value: &mut Value| *value = mapping.value(*value);
            data.insts.iter_mut().for_each(|inst| inst.op.for_each_operand_mut(rename));
            data.terminator.for_each_operand_mut(rename);
            for target in data.terminator.targets_mut() {
                target.block = mapping.block(target.block);
            }
            body.function.blocks[mapping.block(block)] = data;
        }
        mapping
    }

    /// Notes that the definition of `copy` stands for that of `original`.
    pub(crate) fn note(&mut self, original: Value, copy: Value) {
        self.pairs.push((original, copy));
    }

    /// Gives each use of an original whichever of it and its copies was defined last.
    pub(crate) fn repair(self, body: &mut Body) {
        if self.pairs.is_empty() {
            return;
        }
        body.finish();
        let mut variables = Variables::default();
        let mut read_as: SecondaryMap<Value, Option<Variable>> = SecondaryMap::new();
        let mut written_as = read_as.clone();
        for (original, copy) in self.pairs {
            let data = &body.function.values[original];
            let variable = *read_as[original]
                .get_or_insert_with(|| variables.declare(data.ty, data.name.clone()));
            (written_as[original], written_as[copy]) = (Some(variable), Some(variable));
        }
        let function = &mut *body.function;
        for block in function.blocks.keys() {
            let mut data = std::mem::take(&mut function.blocks[block]);
            let mut read = |variables: &mut Variables, value: &mut Value| {
                if let Some(variable) = read_as[*value] {
                    *value = variables.read(function, block, variable);
                }
            };
            let write = |variables: &mut Variables, values: &[Value]| {
                for &value in values {
                    if let Some(variable) = written_as[value] {
                        variables.write(block, variable, value);
                    }
                }
            };
            write(&mut variables, &data.params);
            for inst in &mut data.insts {
                inst.op.for_each_operand_mut(|value| read(&mut variables, value));
                write(&mut variables, &inst.results);
            }
            data.terminator.for_each_operand_mut(|value| read(&mut variables, value));
            function.blocks[block] = data;
        }
        variables.resolve(function);
    }
}
