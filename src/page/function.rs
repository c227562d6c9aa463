//! What the page shows of a function: its SSA before and after, and its control-flow graph.

use std::collections::{BTreeMap, BTreeSet};

use fencepost::analysis::Analysis;
use fencepost::ir::{
    self, Block, Edge, EntityRef, FuncId, FunctionText, Module, Op, Position, Terminator,
};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Function<'a> {
    name: &'a str,
    file: &'a str,
    line: u32,
    before: String,
    /// These two are `None` if the stage has no such function.
    pruned: Option<String>,
    optimized: Option<String>,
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

/// The module at the two stages after the analysis.
pub(crate) struct Stages {
    /// With the facts applied, and nothing else done.
    pub(crate) pruned: Module,
    pub(crate) optimized: Module,
}

/// The functions of the source. An entry's wrapper has the name and place of what it wraps.
pub(super) fn all<'a>(
    module: &'a Module,
    analysis: &Analysis,
    stages: &Stages,
) -> Vec<Function<'a>> {
    let (pruned, optimized) = (by_place(&stages.pruned), by_place(&stages.optimized));
    let describe = |(place, mut copies): (Place<'a>, Vec<(FuncId, FunctionText)>)| {
        let whole = |copies: &Vec<(FuncId, FunctionText)>| {
            copies.iter().map(|(_, text)| text.to_string()).collect::<Vec<_>>().join("\n")
        };
        let before = whole(&copies);
        let (id, text) = copies.swap_remove(0);
        let blocks = module.functions[id].blocks.keys().zip(text.blocks);
        let (position, name) = place;
        Function {
            name,
            file: &module.files[position.file],
            line: position.line,
            before,
            pruned: pruned.get(&place).map(whole),
            optimized: optimized.get(&place).map(whole),
            blocks: blocks.map(|(block, ssa)| node(module, analysis, id, block, ssa)).collect(),
        }
    };
    by_place(module).into_iter().map(describe).collect()
}

type Place<'a> = (Position, &'a str);

/// The functions that have a body, each before any wrapper that calls it.
fn by_place(module: &Module) -> BTreeMap<Place<'_>, Vec<(FuncId, FunctionText)>> {
    let entries: BTreeSet<FuncId> = module.entries().collect();
    let mut places: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (id, text) in module.function_texts().filter(|(_, text)| !text.blocks.is_empty()) {
        let function = &module.functions[id];
        let copies = places.entry((function.position, &*function.name)).or_default();
        copies.insert(if entries.contains(&id) { copies.len() } else { 0 }, (id, text));
    }
    places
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
