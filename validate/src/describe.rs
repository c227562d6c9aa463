//! Facts, places and runs in the program's own terms.

use std::collections::{BTreeMap, BTreeSet};

use fencepost_analysis::domains::{Constraint, LinExpr, Var};
use fencepost_analysis::{Claim, Fact};
use fencepost_ir::interpret::{End, Resource};
use fencepost_ir::{
    Block, Cfg, Definitions, Dominators, FuncId, Function, Module, Op, Point, Position, SiteId,
    Terminator, Value,
};

/// How many operations deep a value with no name is spelled out.
const DEPTH: usize = 3;

/// How many cases of a claim are shown.
const CASES: usize = 6;

/// `FILE:LINE:COLUMN`.
pub(crate) fn place(module: &Module, Position { file, line, column }: Position) -> String {
    format!("{}:{line}:{column}", module.files[file])
}

/// ``the bounds check of `a[i]` ``.
pub(crate) fn check(module: &Module, site: SiteId) -> String {
    let site = &module.sites[site];
    format!("the {} check of `{}`", site.kind, site.text)
}

/// What a run did at its end, to follow its subject.
pub(crate) fn end(module: &Module, end: End) -> String {
    match end {
        End::Exit(status) => format!("ends with status {}", status & 255),
        End::Failed(site) => {
            format!(
                "fails {} at {}",
                check(module, site),
                place(module, module.sites[site].position)
            )
        }
        End::BadInput(position) => format!("refuses its input at {}", place(module, position)),
        End::OutOfMemory(position) => format!("runs out of memory at {}", place(module, position)),
        End::Broken(promise, ..) => format!("breaks the promise that {promise}"),
        End::Exhausted(Resource::Steps) => "runs on".into(),
        _ => "reaches a limit".into(),
    }
}

/// Bytes as a quoted string, which is safe on a terminal and which `printf` reads back.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.escape_ascii())
}

/// The values that the constraints of `claim` are about, in order.
pub(crate) fn subjects(claim: &Claim) -> Vec<Value> {
    let Claim::AnyOf(cases) = claim else { return Vec::new() };
    let vars: BTreeSet<Var> = cases.iter().flatten().flat_map(Constraint::vars).collect();
    vars.into_iter().map(|var| Value::from_u32(var.0)).collect()
}

/// Names the values and points of one function.
pub(crate) struct Describer<'m> {
    module: &'m Module,
    function: &'m Function,
    definitions: Definitions<'m>,
    dominators: Dominators,
}

impl<'m> Describer<'m> {
    pub(crate) fn new(module: &'m Module, id: FuncId) -> Self {
        let function = &module.functions[id];
        let dominators = Dominators::new(&Cfg::new(function));
        Self { module, function, definitions: Definitions::new(function), dominators }
    }

    /// The position that is closest to `point`: in its block, or else in one that leads there.
    pub(crate) fn position(&self, point: Point) -> Position {
        let own = self.positions(point.block).min_by_key(|(after, _)| after.abs_diff(point.after));
        let mut above = self.dominators.ancestors(point.block);
        let closest = own.or_else(|| above.find_map(|block| self.positions(block).last()));
        closest.map_or(self.function.position, |(_, position)| position)
    }

    /// The points of `block` that have a position, in order.
    fn positions(&self, block: Block) -> impl Iterator<Item = (usize, Position)> {
        let data = &self.function.blocks[block];
        let within = data.insts.iter().enumerate().filter_map(|(after, inst)| match inst.op {
            Op::Check(site, _) => Some((after, self.module.sites[site].position)),
            Op::Alloc { position, .. } | Op::Builtin(_, _, position) | Op::Observe(position, _) => {
                Some((after, position))
            }
            _ => None,
        });
        let last = match data.terminator {
            Terminator::Branch(.., Some(branch)) => {
                Some((data.insts.len(), self.module.branches[branch].position))
            }
            _ => None,
        };
        data.position.map(|position| (0, position)).into_iter().chain(within).chain(last)
    }

    /// What `fact` claims, as a sentence.
    pub(crate) fn claim(&self, fact: &Fact) -> String {
        match &fact.claim {
            Claim::AnyOf(cases) if cases.is_empty() => "this point is never reached".into(),
            Claim::AnyOf(cases) => {
                let names = self.names(subjects(&fact.claim));
                let case = |case: &Vec<_>| {
                    case.iter().map(|it| names.constraint(it)).collect::<Vec<_>>().join(" && ")
                };
                let rest = (cases.len() > CASES).then(|| "…".to_owned());
                let shown: Vec<_> = cases.iter().take(CASES).map(case).chain(rest).collect();
                format!("`{}`", shown.join(" || "))
            }
            Claim::Exact(value) => format!("`{}` never wraps", self.definition(*value, DEPTH)),
            Claim::NeverTaken(index) => match &self.function.blocks[fact.block].terminator {
                Terminator::Branch(.., Some(branch)) => {
                    format!("`{}` is always {}", self.module.branches[*branch].text, *index != 0)
                }
                Terminator::Switch(value, cases, _) if *index < cases.len() => {
                    format!("`{}` is never {}", self.value(*value), cases[*index])
                }
                _ => format!("way {} out of this point is never taken", index + 1),
            },
            other => format!("{other:?}"),
        }
    }

    /// `, with i = 3, n = 2`, leaving out constants.
    pub(crate) fn with(&self, values: &[(Value, i128)]) -> String {
        let names = self.names(values.iter().map(|&(value, _)| value));
        let variables =
            values.iter().filter(|(value, _)| self.definitions.constant(*value).is_none());
        let shown: Vec<_> =
            variables.map(|(value, is)| format!("{} = {is}", names.0[value])).collect();
        if shown.is_empty() { String::new() } else { format!(", with {}", shown.join(", ")) }
    }

    /// Distinct names: another value of the same variable gets a prime.
    fn names(&self, values: impl IntoIterator<Item = Value>) -> Names {
        let mut names = BTreeMap::new();
        for value in values.into_iter().collect::<BTreeSet<_>>() {
            let mut name = self.value(value);
            while names.values().any(|taken| *taken == name) {
                name.push('\'');
            }
            names.insert(value, name);
        }
        Names(names)
    }

    fn value(&self, value: Value) -> String {
        self.spelled(value, DEPTH)
    }

    fn spelled(&self, value: Value, depth: usize) -> String {
        let name = self.function.values.get(value).and_then(|data| data.name.as_deref());
        name.map_or_else(|| self.definition(value, depth), str::to_owned)
    }

    fn definition(&self, value: Value, depth: usize) -> String {
        match self.definitions.op(value) {
            Some(Op::Int(constant)) => constant.to_string(),
            Some(&(Op::Copy(a) | Op::Convert(_, a))) if depth > 0 => self.spelled(a, depth - 1),
            Some(&Op::Binary(op, _, a, b)) if depth > 0 => {
                let [a, b] = [a, b].map(|operand| self.spelled(operand, depth - 1));
                format!("({a} {} {b})", op.symbol())
            }
            _ => value.to_string(),
        }
    }
}

/// What the subjects of one claim are called.
struct Names(BTreeMap<Value, String>);

impl Names {
    fn constraint(&self, constraint: &Constraint) -> String {
        let compared = |e: &LinExpr, operator: &str| {
            format!("{} {operator} {}", self.side(e, 1), self.side(e, -1))
        };
        match constraint {
            Constraint::NonNegative(e) => compared(e, ">="),
            Constraint::Zero(e) => compared(e, "=="),
            Constraint::NonZero(e) => compared(e, "!="),
            Constraint::Multiple(e, modulus) => format!("{} (mod {modulus})", compared(e, "==")),
            Constraint::OneOf(var, values) => format!("{} in {values:?}", self.var(*var)),
            Constraint::Bits { var, mask, value } => {
                format!("({} & {mask}) == {value}", self.var(*var))
            }
            other => other.to_string(),
        }
    }

    /// The terms of `e` that have this sign, as a sum without it.
    fn side(&self, e: &LinExpr, sign: i128) -> String {
        let terms = e.terms().iter().filter(|(_, factor)| factor.signum() == sign);
        let mut terms: Vec<String> = terms
            .map(|&(var, factor)| match factor.unsigned_abs() {
                1 => self.var(var),
                factor => format!("{factor} * {}", self.var(var)),
            })
            .collect();
        if e.offset().signum() == sign || terms.is_empty() {
            terms.push((e.offset() * sign).max(0).to_string());
        }
        terms.join(" + ")
    }

    fn var(&self, var: Var) -> String {
        self.0[&Value::from_u32(var.0)].clone()
    }
}
