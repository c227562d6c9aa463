//! Turns each block parameter that always gets the same value into a copy of it.
//!
//! The search is optimistic, so it sees through cycles: two buffers of one length keep that
//! length when a loop swaps them.

use fencepost_ir::{Cfg, Definitions, Function, Inst, Op, SecondaryMap, Value};
use smallvec::smallvec;

/// Each pass settles one more level of nested loops.
const MAX_PASSES: usize = 12;

/// For each parameter, a constant or a copy that equals it, which may be a copy of itself.
type Sources = SecondaryMap<Value, Option<Op>>;

pub(super) fn replace_redundant(function: &mut Function) {
    let cfg = Cfg::new(function);
    let Some(sources) = find_sources(function, &cfg) else { return };
    for &block in cfg.order().iter().skip(1) {
        let source = |&param: &Value| sources[param].clone().filter(|op| *op != Op::Copy(param));
        let replaced: Vec<Option<Op>> = function.blocks[block].params.iter().map(source).collect();
        if replaced.iter().all(Option::is_none) {
            continue;
        }
        let drop_replaced = |values: &mut Vec<Value>| {
            let mut fates = replaced.iter();
            values.retain(|_| fates.next().is_none_or(Option::is_none));
        };
        for edge in cfg.incoming(block) {
            drop_replaced(
                &mut function.blocks[edge.from].terminator.targets_mut()[edge.index].args,
            );
        }
        let data = &mut function.blocks[block];
        let copy = |(&param, op): (&Value, &Option<Op>)| {
            Some(Inst { results: smallvec![param], op: op.clone()? })
        };
        let copies: Vec<Inst> = data.params.iter().zip(&replaced).filter_map(copy).collect();
        data.insts.splice(0..0, copies);
        drop_replaced(&mut data.params);
    }
}

/// A fixpoint, which is sound by induction on the execution, if one is reached.
fn find_sources(function: &Function, cfg: &Cfg) -> Option<Sources> {
    let definitions = Definitions::new(function);
    let mut sources = Sources::new();
    for &param in &function.blocks.get(Function::ENTRY)?.params {
        sources[param] = Some(Op::Copy(param));
    }
    for _ in 0..MAX_PASSES {
        let mut changed = false;
        for &block in cfg.order().iter().skip(1) {
            for (place, &param) in function.blocks[block].params.iter().enumerate() {
                let itself = Op::Copy(param);
                let passed = cfg.incoming(block).iter().filter_map(|edge| {
                    let arg = definitions.original(edge.target(function).args[place]);
                    match definitions.op(arg) {
                        Some(op @ (Op::Int(_) | Op::Null | Op::Global(_))) => Some(op.clone()),
                        Some(_) => Some(Op::Copy(arg)),
                        None => sources[arg].clone().filter(|_| arg != param),
                    }
                });
                let mut others = passed.filter(|op| *op != itself);
                let common = others.next().filter(|first| others.all(|op| op == *first));
                let source = common.or(Some(itself));
                changed |= sources[param] != source;
                sources[param] = source;
            }
        }
        if !changed {
            return Some(sources);
        }
    }
    None
}
