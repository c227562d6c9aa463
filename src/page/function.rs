//! What the page shows of a function: its SSA before and after, and its control-flow graph.

use std::collections::BTreeMap;

use fencepost::analysis::Analysis;
use fencepost::ir::{self, Block, Edge, EntityRef, FuncId, FunctionText, Module, Op, Terminator};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Function<'a> {
    name: &'a str,
    file: &'a str,
    line: u32,
    before: String,
    /// `None` if the optimiser left no such function.
    after: Option<String>,
    blocks: Vec<Node<'a>>,
}

#[derive(Serialize)]
struct Node<'a> {
    ssa: String,
    /// The source condition that ends the block.
    condition: Option<&'a str>,
    /// The file and line of that condition, or else of the block's first operation that has one.
    place: Option<(&'a str, u32)>,
    removed_checks: usize,
    kept_checks: usize,
    edges: Vec<Arrow>,
}

#[derive(Serialize)]
struct Arrow {
    to: usize,
    label: String,
    removed: bool,
}

/// The functions that have a body.
pub(super) fn all<'a>(
    module: &'a Module,
    analysis: &Analysis,
    optimized: &Module,
) -> Vec<Function<'a>> {
    let key = |function: &ir::Function| (function.name.clone(), function.position);
    let after = optimized.function_texts().filter(|(_, text)| !text.blocks.is_empty());
    let mut after: BTreeMap<_, _> =
        after.map(|(id, text)| (key(&optimized.functions[id]), text)).collect();
    let describe = |(id, text): (FuncId, FunctionText)| {
        let function = &module.functions[id];
        let before = text.to_string();
        let blocks = function.blocks.keys().zip(text.blocks);
        Function {
            name: &function.name,
            file: &module.files[function.position.file],
            line: function.position.line,
            before,
            after: after.remove(&key(function)).as_ref().map(FunctionText::to_string),
            blocks: blocks.map(|(block, ssa)| node(module, analysis, id, block, ssa)).collect(),
        }
    };
    module.function_texts().filter(|(_, text)| !text.blocks.is_empty()).map(describe).collect()
}

fn node<'a>(
    module: &'a Module,
    analysis: &Analysis,
    id: FuncId,
    block: Block,
    ssa: String,
) -> Node<'a> {
    let data = &module.functions[id].blocks[block];
    let condition = match data.terminator {
        Terminator::Branch(_, _, site) => site.map(|site| &module.branches[site]),
        _ => None,
    };
    let first_place = data.insts.iter().find_map(|inst| match inst.op {
        Op::Check(site, _) => Some(module.sites[site].position),
        Op::Builtin(.., position) | Op::Alloc { position, .. } => Some(position),
        _ => None,
    });
    let place = condition.map(|site| site.position).or(data.position).or(first_place);
    let sites = data.insts.iter().filter_map(|inst| match inst.op {
        Op::Check(site, _) => Some(site),
        _ => None,
    });
    let (removed, kept): (Vec<_>, Vec<_>) =
        sites.partition(|&site| analysis.status(site).is_safe());
    let arrow = |(index, target): (usize, &ir::Target)| Arrow {
        to: target.block.index(),
        label: label(&data.terminator, index),
        removed: analysis.facts().is_dead(id, Edge { from: block, index }),
    };
    Node {
        ssa,
        condition: condition.map(|site| &*site.text),
        place: place.map(|position| (&*module.files[position.file], position.line)),
        removed_checks: removed.len(),
        kept_checks: kept.len(),
        edges: data.terminator.targets().iter().enumerate().map(arrow).collect(),
    }
}

fn label(terminator: &Terminator, index: usize) -> String {
    match terminator {
        Terminator::Branch(..) => (index == 0).to_string(),
        Terminator::Switch(_, cases, _) => {
            cases.get(index).map_or("default".into(), i128::to_string)
        }
        _ => String::new(),
    }
}
