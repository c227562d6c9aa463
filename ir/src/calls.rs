//! Which functions call which, with recursion found by Kosaraju's two searches.

use cranelift_entity::SecondaryMap;

use crate::{FuncId, Module, Op};

/// The calls among the functions that the entries of a module can reach.
#[derive(Clone, Debug)]
pub struct CallGraph {
    callees: SecondaryMap<FuncId, Vec<FuncId>>,
    callers: SecondaryMap<FuncId, Vec<FuncId>>,
    groups: Vec<Vec<FuncId>>,
    recursive: SecondaryMap<FuncId, bool>,
}

impl CallGraph {
    /// The graph of `module` as it is now.
    pub fn new(module: &Module) -> Self {
        let mut graph = Self {
            callees: SecondaryMap::new(),
            callers: SecondaryMap::new(),
            groups: Vec::new(),
            recursive: SecondaryMap::new(),
        };
        let mut grouped: SecondaryMap<FuncId, bool> = SecondaryMap::new();
        for first in graph.search(module).into_iter().rev() {
            let (mut group, mut pending) = (Vec::new(), vec![first]);
            while let Some(function) = pending.pop() {
                if !std::mem::replace(&mut grouped[function], true) {
                    group.push(function);
                    pending.extend(&graph.callers[function]);
                }
            }
            for &function in &group {
                graph.recursive[function] =
                    group.len() > 1 || graph.callees[function].contains(&function);
            }
            graph.groups.extend((!group.is_empty()).then_some(group));
        }
        graph.groups.reverse();
        graph
    }

    /// What `function` calls, once for each call instruction.
    pub fn callees(&self, function: FuncId) -> &[FuncId] {
        &self.callees[function]
    }

    /// The reachable functions that call `function`, once for each call instruction.
    pub fn callers(&self, function: FuncId) -> &[FuncId] {
        &self.callers[function]
    }

    /// The reachable functions, callees first. Those that call one another are in one group.
    pub fn groups(&self) -> &[Vec<FuncId>] {
        &self.groups
    }

    /// The reachable functions, callees first.
    pub fn bottom_up(&self) -> impl DoubleEndedIterator<Item = FuncId> + '_ {
        self.groups.iter().flatten().copied()
    }

    /// Whether a call of `function` may lead to another before it returns.
    pub fn is_recursive(&self, function: FuncId) -> bool {
        self.recursive[function]
    }

    /// Records the calls, and gives the reachable functions in postorder.
    fn search(&mut self, module: &Module) -> Vec<FuncId> {
        let mut postorder = Vec::new();
        let mut seen: SecondaryMap<FuncId, bool> = SecondaryMap::new();
        let mut stack: Vec<(FuncId, bool)> = module.entries().map(|entry| (entry, false)).collect();
        while let Some((function, is_finished)) = stack.pop() {
            if is_finished {
                postorder.push(function);
            } else if !std::mem::replace(&mut seen[function], true) {
                stack.push((function, true));
                for inst in module.functions[function].insts() {
                    if let Op::Call(callee, _) = inst.op {
                        self.callees[function].push(callee);
                        self.callers[callee].push(function);
                        stack.push((callee, false));
                    }
                }
            }
        }
        postorder
    }
}
