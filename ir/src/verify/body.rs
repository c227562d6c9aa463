//! The rules on a function's control flow, and on where its values are defined.

use cranelift_entity::SecondaryMap;

use super::types::Typing;
use super::{Rule, position, require};
use crate::{Block, Cfg, Dominators, Function, Module, Point, Value};

type Outcome = Result<(), (Point, String)>;

/// Each step may index by what the steps before it have found to be in range.
pub(super) fn verify(module: &Module, function: &Function) -> Outcome {
    if !function.is_defined() {
        return Ok(());
    }
    targets(function)?;
    let cfg = Cfg::new(function);
    let mut body =
        Body { function, dominators: Dominators::new(&cfg), defined: SecondaryMap::new() };
    for (block, data) in &function.blocks {
        let start = at(block, 0);
        let reached = block == Function::ENTRY || !cfg.incoming(block).is_empty();
        require(reached, "no path reaches this block").map_err(&start)?;
        data.position.map_or(Ok(()), |place| position(module, place)).map_err(&start)?;
        body.define(&data.params, Point { block, after: 0 }).map_err(&start)?;
        for (after, inst) in data.insts.iter().enumerate() {
            body.define(&inst.results, Point { block, after: after + 1 })
                .map_err(at(block, after))?;
        }
    }
    body.uses(&Typing { module, function })
}

fn at(block: Block, after: usize) -> impl Fn(String) -> (Point, String) {
    move |message| (Point { block, after }, message)
}

fn targets(function: &Function) -> Outcome {
    for (block, data) in &function.blocks {
        for target in data.terminator.targets() {
            require(function.blocks.is_valid(target.block), "a target does not exist")
                .and(require(target.block != Function::ENTRY, "the entry block cannot be a target"))
                .map_err(at(block, data.insts.len()))?;
        }
    }
    Ok(())
}

struct Body<'a> {
    function: &'a Function,
    dominators: Dominators,
    /// The first point at which each value may be used.
    defined: SecondaryMap<Value, Option<Point>>,
}

impl Body<'_> {
    fn define(&mut self, values: &[Value], from: Point) -> Rule {
        values.iter().try_for_each(|&value| {
            require(self.function.values.is_valid(value), "it defines a value that has no type")?;
            require(self.defined[value].replace(from).is_none(), "it defines a value again")
        })
    }

    fn uses(&self, typing: &Typing<'_>) -> Outcome {
        typing.parameters().map_err(at(Function::ENTRY, 0))?;
        for (block, data) in &self.function.blocks {
            for (after, inst) in data.insts.iter().enumerate() {
                self.available(inst.op.operands(), Point { block, after })
                    .and_then(|()| typing.inst(inst))
                    .map_err(at(block, after))?;
            }
            let (terminator, after) = (&data.terminator, data.insts.len());
            let args = terminator.targets().iter().flat_map(|target| &target.args);
            let operands = terminator.own_operands().iter().chain(args).copied();
            self.available(operands, Point { block, after })
                .and_then(|()| typing.terminator(terminator))
                .map_err(at(block, after))?;
        }
        Ok(())
    }

    fn available(&self, operands: impl IntoIterator<Item = Value>, point: Point) -> Rule {
        for (value, number) in operands.into_iter().zip(1usize..) {
            let Some(from) = self.defined[value] else {
                return Err(format!("operand {number} is never defined"));
            };
            let dominated = if from.block == point.block {
                from.after <= point.after
            } else {
                self.dominators.dominates(from.block, point.block)
            };
            if !dominated {
                return Err(format!("operand {number} is not defined on every path to here"));
            }
        }
        Ok(())
    }
}
