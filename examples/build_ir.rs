//! Builds IR without a front end, proves its check and runs it: `cargo run --example build_ir`.
//!
//! ```c
//! int main(void) {
//!     int sum = 0;
//!     for (int i = 1; i <= 3; i++) sum += 6 / i;
//!     return sum;
//! }
//! ```

use fencepost::analysis::{self, Status};
use fencepost::codegen::{Invocation, Program};
use fencepost::ir::Type::{Bool, I32};
use fencepost::ir::{
    self, BinaryOp, Builder, Check, CheckKind, Comparison, Function, Module, Op, Position, Site,
    SiteId, Terminator, Wrap,
};
use fencepost::optimize::{self, optimize};

fn sum_of_quotients(position: Position, division: SiteId) -> Function {
    let mut builder = Builder::new(Function::new("main".into(), position, vec![], vec![I32]));
    let [zero, one, three, six] = [0, 1, 3, 6].map(|n| builder.value(Op::Int(n), I32));
    let [sum, i] = ["sum", "i"].map(|name| builder.declare(I32, Some(name)));
    let [head, body, done] = [(); 3].map(|()| builder.new_block());
    builder.write(sum, zero);
    builder.write(i, one);
    builder.terminate(Terminator::Jump(head.into()), head);

    let [total, divisor] = [sum, i].map(|variable| builder.read(variable));
    let more = builder.value(Op::Compare(Comparison::Le, divisor, three), Bool);
    builder.terminate(Terminator::Branch(more, [body.into(), done.into()], None), body);

    // A division promises that its divisor is not zero, and this check keeps the promise.
    builder.effect(Op::Check(division, Check::Divisor(divisor)));
    let mut compute = |op, a, b| builder.value(Op::Binary(op, Wrap::Wraps, a, b), I32);
    let quotient = compute(BinaryOp::Div, six, divisor);
    let next_total = compute(BinaryOp::Add, total, quotient);
    let next_divisor = compute(BinaryOp::Add, divisor, one);
    builder.write(sum, next_total);
    builder.write(i, next_divisor);
    builder.terminate(Terminator::Jump(head.into()), done);

    builder.finish(Terminator::Return(vec![total]))
}

fn main() -> anyhow::Result<()> {
    let mut module = Module::default();
    let position = Position { file: module.files.push("quotients".into()), line: 1, column: 1 };
    let site = Site::new(CheckKind::Division, position, "main".into(), "6 / i".into());
    let division = module.sites.push(site);
    module.main = Some(module.functions.push(sum_of_quotients(position, division)));
    ir::verify(&module)?;
    println!("{module}");

    let analysis = analysis::analyze(&module, &analysis::Options::default());
    println!("the check on 6 / i is {}", analysis.status(division));
    assert_eq!(analysis.status(division), Status::Proved);

    let (optimized, _) = optimize(&module, &analysis, &optimize::Options::default());
    let sum = Program::compile(&optimized)?.run(&Invocation::default());
    println!("main returned {sum}");
    assert_eq!(sum, 6 + 3 + 2);
    Ok(())
}
