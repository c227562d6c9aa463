//! Analysed programs, into which a test can plant a fact.

use fencepost_analysis::domains::{Constraint, LinExpr, Var};
use fencepost_analysis::{Analysis, Basis, Claim, Evidence, Fact, Options, analyze};
use fencepost_ir::{Definitions, Module, Value};

/// The module for C source, or for the IR's text form if `text` starts with `fn`.
pub(crate) fn compile(text: &str) -> Module {
    if text.starts_with("fn") {
        return fencepost_ir::parse_file("test.ssa", text).unwrap();
    }
    fencepost_frontend::compile_text("test.c", text, &Default::default()).unwrap().module
}

pub(crate) fn analysis_of(module: &Module) -> Analysis {
    let mut options = Options::default();
    options.evidence = true;
    analyze(module, &options)
}

/// Evidence about `module` itself, whose only fact is `claim`, where `main` defines `name`.
pub(crate) fn planted(module: &Module, name: &str, claim: impl Fn(Value) -> Claim) -> Evidence {
    let main = module.main.unwrap();
    let function = &module.functions[main];
    let mut values = function.values.iter();
    let (value, _) = values.find(|(_, data)| data.name.as_deref() == Some(name)).unwrap();
    let point = Definitions::new(function).point(value).unwrap();
    let mut evidence = analysis_of(module).evidence().unwrap().clone();
    evidence.module = module.clone();
    evidence.facts =
        vec![Fact::new(main, point.block, point.after, claim(value), Basis::Inductive)];
    evidence
}

/// The claim that a value is in `least..=greatest`.
pub(crate) fn between(least: i128, greatest: i128) -> impl Fn(Value) -> Claim {
    move |value| {
        let bound = |sign, limit: i128| LinExpr::new([(Var(value.as_u32()), sign)], -sign * limit);
        let bounds = [bound(1, least), bound(-1, greatest)];
        Claim::AnyOf(vec![bounds.into_iter().flatten().map(Constraint::NonNegative).collect()])
    }
}

/// Counts up to its input, if that is at most 1000.
pub(crate) const COUNT: &str = "fn @main() -> i32 {
    n: i32 = input
    small: bool = le n, 1000
    branch small, head(0), done
head(i: i32) at 7:3:
    next: i32 = add i, 1
    more: bool = lt i, n
    branch more, head(next), done
done:
    twice: i32 = add n, n
    return 0
}";
