//! Lowers a textbook program to the function `main`, in which every variable is an `i64`.

use std::collections::BTreeMap;

use fencepost_ir::{
    BinaryOp, Block, BranchSite, Builder, Builtin, Check, CheckKind, Comparison, Function, Module,
    Op, Site, SiteId, Stream, Terminator, Type, UnaryOp, Value, Variable, Wrap,
};

use super::syntax::{
    Condition, ConditionKind, Expression, ExpressionKind, Program, Statement, StatementKind,
};
use crate::limits::with_stack;
use crate::source::{Sources, Span};

const FUNCTION: &str = "main";

pub(super) fn lower(program: &Program<'_>, sources: &Sources, observe: bool) -> Module {
    let start = program.statements.first().map_or(program.end, |first| first.span);
    let main = Function::new(FUNCTION.into(), sources.position(start), Vec::new(), vec![Type::I32]);
    let (module, builder, variables) = (Module::default(), Builder::new(main), BTreeMap::new());
    let mut lowering = Lowering { sources, observe, module, builder, variables };
    lowering.statements(&program.statements);
    lowering.observe(program.end);
    let status = lowering.constant(0, Type::I32);
    let Lowering { mut module, builder, .. } = lowering;
    module.main = Some(module.functions.push(builder.finish(Terminator::Return(vec![status]))));
    module
}

struct Lowering<'a> {
    sources: &'a Sources,
    observe: bool,
    module: Module,
    builder: Builder,
    /// The variables that have been mentioned so far.
    variables: BTreeMap<&'a str, Variable>,
}

impl<'a> Lowering<'a> {
    fn statements(&mut self, statements: &[Statement<'a>]) {
        with_stack(|| statements.iter().for_each(|statement| self.statement(statement)));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        let span = statement.span;
        if !matches!(statement.kind, StatementKind::Block(_)) {
            self.observe(span);
        }
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Block(statements) => self.statements(statements),
            StatementKind::Assign(name, operator, operand) => {
                self.assign(name, *operator, operand, span)
            }
            StatementKind::Input(names) => {
                for name in names {
                    let (variable, value) = (self.variable(name), self.input(span));
                    self.builder.write(variable, value);
                }
            }
            StatementKind::Print(expressions) => self.print(expressions, span),
            StatementKind::Assert(condition) => {
                let site = self.site(CheckKind::Assert, span);
                self.require(condition, true, site);
            }
            StatementKind::Assume(condition) => {
                let site = self.site(CheckKind::Assume, span);
                self.require(condition, true, site);
            }
            StatementKind::If(arms, otherwise) => {
                let after = self.builder.new_block();
                arms.iter().for_each(|(condition, body)| self.guarded(condition, body, after));
                self.statements(otherwise);
                self.jump(after, after);
            }
            StatementKind::While(condition, body) => {
                let head = self.builder.new_block();
                self.builder.function_mut().blocks[head].position =
                    Some(self.sources.position(span));
                self.jump(head, head);
                self.observe(span);
                self.guarded(condition, body, head);
            }
        }
    }

    /// Runs `body` and goes to `then` if `condition` holds. Lowering goes on where it does not.
    fn guarded(&mut self, condition: &Condition<'a>, body: &[Statement<'a>], then: Block) {
        let (yes, no) = (self.builder.new_block(), self.builder.new_block());
        self.branch(condition, [yes, no], yes);
        self.statements(body);
        self.jump(then, no);
    }

    fn assign(
        &mut self,
        name: &'a str,
        operator: Option<BinaryOp>,
        operand: &Expression<'a>,
        span: Span,
    ) {
        let variable = self.variable(name);
        let mut value = self.value(operand);
        if let Some(operator) = operator {
            let old = self.builder.read(variable);
            value = self.arithmetic(operator, old, value, span);
        } else if matches!(
            operand.kind,
            ExpressionKind::Variable(_) | ExpressionKind::Parenthesised(_)
        ) {
            // A value has one name, and facts about this one are to be shown under the new name.
            value = self.builder.value(Op::Copy(value), Type::I64);
        }
        self.builder.write(variable, value);
    }

    fn print(&mut self, expressions: &[Expression<'a>], span: Span) {
        let values: Vec<Value> =
            expressions.iter().map(|expression| self.value(expression)).collect();
        let text = |text: &[u8]| Builtin::PrintText(Stream::Out, text.into());
        for (index, value) in values.into_iter().enumerate() {
            if index > 0 {
                self.builtin(text(b" "), Vec::new(), span);
            }
            let (width, precision) = (self.constant(0, Type::I32), self.constant(-1, Type::I32));
            let number = Builtin::PrintNumber(Stream::Out, String::new(), 'd');
            self.builtin(number, vec![width, precision, value], span);
        }
        self.builtin(text(b"\n"), Vec::new(), span);
    }

    /// Goes to the first target if `condition` holds, or else the second. Lowering goes on in `next`.
    fn branch(&mut self, condition: &Condition<'a>, [yes, no]: [Block; 2], next: Block) {
        with_stack(|| match &condition.kind {
            &ConditionKind::Constant(holds) => self.jump(if holds { yes } else { no }, next),
            ConditionKind::Not(operand) => self.branch(operand, [no, yes], next),
            ConditionKind::And(operands) => {
                self.leave_if(operands, false, no);
                self.jump(yes, next);
            }
            ConditionKind::Or(operands) => {
                self.leave_if(operands, true, yes);
                self.jump(no, next);
            }
            ConditionKind::Compare(comparison, sides) => {
                let holds = self.compare(*comparison, sides);
                let (position, text) =
                    (self.sources.position(condition.span), self.sources.text(condition.span));
                let site =
                    self.module.branches.push(BranchSite::new(position, FUNCTION.into(), text));
                self.builder.terminate(
                    Terminator::Branch(holds, [yes.into(), no.into()], Some(site)),
                    next,
                );
            }
        });
    }

    /// Goes to `exit` at the first of `conditions` that has the value `truth`.
    fn leave_if(&mut self, conditions: &[Condition<'a>], truth: bool, exit: Block) {
        for condition in conditions {
            let next = self.builder.new_block();
            self.branch(condition, if truth { [exit, next] } else { [next, exit] }, next);
        }
    }

    /// Checks that `condition` has the value `truth`. Each comparison that must hold has a check
    /// of its own, which is as much as a convex domain can be asked.
    fn require(&mut self, condition: &Condition<'a>, truth: bool, site: SiteId) {
        with_stack(|| match (&condition.kind, truth) {
            (ConditionKind::Not(operand), _) => self.require(operand, !truth, site),
            (ConditionKind::And(all), true) | (ConditionKind::Or(all), false) => {
                all.iter().for_each(|operand| self.require(operand, truth, site));
            }
            (ConditionKind::And(any) | ConditionKind::Or(any), _) => {
                let Some((last, others)) = any.split_last() else { return };
                let passed = self.builder.new_block();
                self.leave_if(others, truth, passed);
                self.require(last, truth, site);
                self.jump(passed, passed);
            }
            (&ConditionKind::Constant(value), _) => {
                let holds = self.constant((value == truth).into(), Type::Bool);
                self.builder.effect(Op::Check(site, Check::Holds(holds)));
            }
            (ConditionKind::Compare(comparison, sides), _) => {
                let mut holds = self.compare(*comparison, sides);
                if !truth {
                    holds = self.builder.value(Op::Unary(UnaryOp::Not, holds), Type::Bool);
                }
                self.builder.effect(Op::Check(site, Check::Holds(holds)));
            }
        });
    }

    fn compare(&mut self, comparison: Comparison, sides: &[Expression<'a>; 2]) -> Value {
        let [left, right] = sides.each_ref().map(|side| self.value(side));
        self.builder.value(Op::Compare(comparison, left, right), Type::Bool)
    }

    fn value(&mut self, expression: &Expression<'a>) -> Value {
        let span = expression.span;
        with_stack(|| match &expression.kind {
            &ExpressionKind::Number(number) => self.constant(number, Type::I64),
            ExpressionKind::Variable(name) => {
                let variable = self.variable(name);
                self.builder.read(variable)
            }
            ExpressionKind::Input => self.input(span),
            ExpressionKind::Between(bounds) => {
                let bounds = bounds.iter().map(|bound| self.value(bound)).collect();
                self.builtin(Builtin::InputBetween, bounds, span)
            }
            ExpressionKind::Parenthesised(inner) => self.value(inner),
            ExpressionKind::Negate(operand) => {
                let (zero, operand) = (self.constant(0, Type::I64), self.value(operand));
                self.arithmetic(BinaryOp::Sub, zero, operand, span)
            }
            ExpressionKind::Chain(first, rest) => {
                rest.iter().fold(self.value(first), |left, (operator, operand)| {
                    let right = self.value(operand);
                    self.arithmetic(*operator, left, right, first.span.to(operand.span))
                })
            }
        })
    }

    fn arithmetic(&mut self, operator: BinaryOp, left: Value, right: Value, span: Span) -> Value {
        let divides = matches!(operator, BinaryOp::Div | BinaryOp::Rem);
        if divides {
            let site = self.site(CheckKind::Division, span);
            self.builder.effect(Op::Check(site, Check::Divisor(right)));
        }
        let (checked, wrap) =
            if divides { (BinaryOp::Div, Wrap::Wraps) } else { (operator, Wrap::Exact) };
        let site = self.site(CheckKind::Overflow, span);
        self.builder.effect(Op::Check(site, Check::Fits(checked, left, right)));
        self.builder.value(Op::Binary(operator, wrap, left, right), Type::I64)
    }

    fn input(&mut self, span: Span) -> Value {
        self.builtin(Builtin::Input(Type::I64), Vec::new(), span)
    }

    /// Calls a builtin that has one result.
    fn builtin(&mut self, builtin: Builtin, arguments: Vec<Value>, span: Span) -> Value {
        let (_, results) = builtin.signature();
        self.builder.inst(Op::Builtin(builtin, arguments, self.sources.position(span)), &results)[0]
    }

    fn constant(&mut self, number: i64, ty: Type) -> Value {
        self.builder.value(Op::Int(number.into()), ty)
    }

    fn variable(&mut self, name: &'a str) -> Variable {
        *self.variables.entry(name).or_insert_with(|| self.builder.declare(Type::I64, Some(name)))
    }

    fn site(&mut self, kind: CheckKind, span: Span) -> SiteId {
        let (position, text) = (self.sources.position(span), self.sources.text(span));
        self.module.sites.push(Site::new(kind, position, FUNCTION.into(), text))
    }

    fn jump(&mut self, target: Block, next: Block) {
        self.builder.terminate(Terminator::Jump(target.into()), next);
    }

    fn observe(&mut self, span: Span) {
        if self.observe {
            let named = |(&name, &variable): (&&str, _)| (name.into(), self.builder.read(variable));
            let variables = self.variables.iter().map(named).collect();
            self.builder.effect(Op::Observe(self.sources.position(span), variables));
        }
    }
}
