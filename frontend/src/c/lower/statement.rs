//! Statements, as blocks and jumps.

use fencepost_ir::{Block, Terminator};

use super::Lowered;
use super::body::Body;
use super::expression::Operand;
use super::place::Place;
use crate::c::tree::{Cases, ExprId, LabelId, Loop, Stmt, StmtId, StmtKind};
use crate::limits::with_stack;
use crate::source::Span;

impl Body<'_> {
    pub(super) fn statement(&mut self, id: StmtId) {
        with_stack(|| self.recovering(|body| body.execute(id)));
    }

    fn execute(&mut self, id: StmtId) -> Lowered<()> {
        let Stmt { ref kind, span } = self.program[id];
        if !matches!(
            kind,
            StmtKind::Block(_)
                | StmtKind::Label(_)
                | StmtKind::Loop(Loop { follows_start: true, .. })
        ) {
            self.observe(span);
        }
        match *kind {
            StmtKind::Expr(expr) => self.effect(expr)?,
            StmtKind::Declare(local, ref initializer) => {
                self.declare(local, initializer.as_ref())?
            }
            StmtKind::Block(ref statements) => drop(self.block(statements, None)?),
            StmtKind::If(ref arms, otherwise) => self.if_chain(arms, otherwise),
            StmtKind::Loop(repeated) => self.repeat(repeated, span),
            StmtKind::Switch(value, ref cases, body) => self.switch(value, cases, body),
            StmtKind::Label(label) => {
                let block = self.label(label);
                self.enter(block);
                self.passed_labels.insert(label, span);
            }
            StmtKind::Goto(label) => {
                let target = self.label(label);
                if let Some(&head) = self.passed_labels.get(&label) {
                    self.mark_loop(target, head);
                }
                self.leave_for(Some(target));
            }
            StmtKind::Break => self.leave_for(self.break_to),
            StmtKind::Continue => {
                self.is_continued = true;
                self.leave_for(self.continue_to);
            }
            StmtKind::Return(value) => self.return_value(value)?,
        }
        Ok(())
    }

    /// Runs `statements`, and then gives the value of `last` in their scope.
    pub(super) fn block(
        &mut self,
        statements: &[StmtId],
        last: Option<ExprId>,
    ) -> Lowered<Operand> {
        let visible = self.visible.len();
        statements.iter().for_each(|&statement| self.statement(statement));
        let value = last.map_or(Ok(Operand::Void), |last| self.operand(last));
        self.visible.truncate(visible);
        value
    }

    fn label(&mut self, label: LabelId) -> Block {
        *self.labels.entry(label).or_insert_with(|| self.builder.new_block())
    }

    fn mark_loop(&mut self, head: Block, span: Span) {
        self.builder.function_mut().blocks[head].position = Some(self.position(span));
    }

    fn leave_for(&mut self, target: Option<Block>) {
        self.leave(
            target.map_or(Terminator::Unreachable, |target| Terminator::Jump(target.into())),
        );
    }

    fn if_chain(&mut self, arms: &[(ExprId, StmtId)], otherwise: Option<StmtId>) {
        let join = self.builder.new_block();
        for (at, &(condition, body)) in arms.iter().enumerate() {
            let is_last = at + 1 == arms.len() && otherwise.is_none();
            let yes = self.builder.new_block();
            let no = if is_last { join } else { self.builder.new_block() };
            self.recovering(|body| body.branch(condition, [yes, no], yes));
            self.statement(body);
            self.jump(join, no);
        }
        if let Some(otherwise) = otherwise {
            self.statement(otherwise);
            self.enter(join);
        }
    }

    fn repeat(&mut self, repeated: Loop, span: Span) {
        let Loop { condition, step, body, tests_first, .. } = repeated;
        let [head, latch, exit] = [(); 3].map(|()| self.builder.new_block());
        self.enter(head);
        self.mark_loop(head, span);
        self.observe(span);
        if let (true, Some(condition)) = (tests_first, condition) {
            let inside = self.builder.new_block();
            self.recovering(|body| body.branch(condition, [inside, exit], inside));
        }
        let outer = (self.break_to.replace(exit), self.continue_to.replace(latch));
        let was_continued = std::mem::take(&mut self.is_continued);
        self.statement(body);
        (self.break_to, self.continue_to) = outer;
        if std::mem::replace(&mut self.is_continued, was_continued) {
            self.enter(latch);
        }
        step.into_iter().for_each(|step| self.recovering(|body| body.effect(step)));
        match condition.filter(|_| !tests_first) {
            Some(condition) => self.recovering(|body| body.branch(condition, [head, exit], exit)),
            None => self.jump(head, exit),
        }
    }

    fn switch(&mut self, value: ExprId, cases: &Cases, body: StmtId) {
        let exit = self.builder.new_block();
        let mut targets: Vec<_> =
            cases.values.values().map(|&label| self.label(label).into()).collect();
        targets.push(cases.default.map_or(exit, |label| self.label(label)).into());
        self.recovering(|body| {
            let value = body.number(value)?;
            body.leave(Terminator::Switch(value, cases.values.keys().copied().collect(), targets));
            Ok(())
        });
        let outer = self.break_to.replace(exit);
        self.statement(body);
        self.break_to = outer;
        self.enter(exit);
    }

    fn return_value(&mut self, value: Option<ExprId>) -> Lowered<()> {
        let results = match value.map(|value| self.operand(value)).transpose()? {
            Some(value) => {
                if let Some(destination) = self.destination {
                    let destination = Place::Memory(self.start_of(destination));
                    self.write(&destination, value, self.result);
                }
                value.values().to_vec()
            }
            None => self.missing_result(),
        };
        self.leave(Terminator::Return(results));
        Ok(())
    }
}
