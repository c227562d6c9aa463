//! Facts, places and runs in the program's own terms.

use fencepost_analysis::domains::{Constraint, LinExpr, Var};
use fencepost_analysis::{Claim, Fact};
use fencepost_ir::interpret::{End, Resource};
use fencepost_ir::{
    BinaryOp, Block, Cfg, Definitions, Dominators, FuncId, Function, Module, Op, Point, Position,
    SiteId, Terminator, Value,
};

/// How many operations deep a value with no name is spelled out.
const DEPTH: usize = 3;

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
                let case = |constraints: &Vec<Constraint>| {
                    constraints
                        .iter()
                        .map(|it| self.constraint(it))
                        .collect::<Vec<_>>()
                        .join(" && ")
                };
                format!("`{}`", cases.iter().map(case).collect::<Vec<_>>().join(" || "))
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

    pub(crate) fn constraint(&self, constraint: &Constraint) -> String {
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
        self.value(Value::from_u32(var.0))
    }

    pub(crate) fn value(&self, value: Value) -> String {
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
                format!("({a} {} {b})", symbol(op))
            }
            _ => value.to_string(),
        }
    }
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::Div => "/",
        BinaryOp::Rem => "%",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        _ => "?",
    }
}
