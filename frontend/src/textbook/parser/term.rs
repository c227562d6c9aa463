//! Parses expressions and conditions, together since `(` can start either.

use fencepost_ir::{BinaryOp, Comparison};

use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::textbook::lexer::Kind;
use crate::textbook::syntax::{Condition, ConditionKind, Expression, ExpressionKind};

enum Term<'a> {
    Number(Expression<'a>),
    Truth(Condition<'a>),
}

impl<'a> Term<'a> {
    fn into_expression(self) -> Parsed<Expression<'a>> {
        match self {
            Self::Number(expression) => Ok(expression),
            Self::Truth(condition) => {
                Err(Diagnostic::new(condition.span, "expected a number, found a condition"))
            }
        }
    }

    /// A number is true unless it is zero.
    fn into_condition(self) -> Condition<'a> {
        match self {
            Self::Truth(condition) => condition,
            Self::Number(expression) => {
                let span = expression.span;
                let zero = Expression { kind: ExpressionKind::Number(0), span };
                Condition {
                    kind: ConditionKind::Compare(Comparison::Ne, Box::new([expression, zero])),
                    span,
                }
            }
        }
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression<'a>> {
        self.disjunction()?.into_expression()
    }

    pub(super) fn condition(&mut self) -> Parsed<Condition<'a>> {
        Ok(self.disjunction()?.into_condition())
    }

    fn disjunction(&mut self) -> Parsed<Term<'a>> {
        self.connective(Kind::Or, ConditionKind::Or, Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed<Term<'a>> {
        self.connective(Kind::And, ConditionKind::And, Self::negation)
    }

    fn connective(
        &mut self,
        separator: Kind,
        join: fn(Vec<Condition<'a>>) -> ConditionKind<'a>,
        operand: fn(&mut Self) -> Parsed<Term<'a>>,
    ) -> Parsed<Term<'a>> {
        let start = self.peek().span;
        let first = operand(self)?;
        if self.peek().kind != separator {
            return Ok(first);
        }
        let mut operands = vec![first.into_condition()];
        while self.eat(separator) {
            operands.push(operand(self)?.into_condition());
        }
        Ok(Term::Truth(self.since(start, join(operands))))
    }

    fn negation(&mut self) -> Parsed<Term<'a>> {
        let start = self.peek().span;
        if !self.eat(Kind::Not) {
            return self.comparison();
        }
        let operand = self.nested(Self::negation)?.into_condition();
        Ok(Term::Truth(self.since(start, ConditionKind::Not(Box::new(operand)))))
    }

    fn comparison(&mut self) -> Parsed<Term<'a>> {
        let start = self.peek().span;
        let left = self.sum()?;
        let Some(comparison) = comparison_of(self.peek().kind) else { return Ok(left) };
        self.advance();
        let sides = Box::new([left.into_expression()?, self.sum()?.into_expression()?]);
        if comparison_of(self.peek().kind).is_some() {
            return Err(Diagnostic::new(self.peek().span, "comparisons cannot be chained")
                .with_note("write `a < b and b < c`"));
        }
        Ok(Term::Truth(self.since(start, ConditionKind::Compare(comparison, sides))))
    }

    fn sum(&mut self) -> Parsed<Term<'a>> {
        self.chain(&[(Kind::Plus, BinaryOp::Add), (Kind::Minus, BinaryOp::Sub)], Self::product)
    }

    fn product(&mut self) -> Parsed<Term<'a>> {
        use BinaryOp::{Div, Mul, Rem};
        self.chain(&[(Kind::Star, Mul), (Kind::Slash, Div), (Kind::Percent, Rem)], Self::factor)
    }

    fn chain(
        &mut self,
        operators: &[(Kind, BinaryOp)],
        operand: fn(&mut Self) -> Parsed<Term<'a>>,
    ) -> Parsed<Term<'a>> {
        let start = self.peek().span;
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|&&(kind, _)| self.eat(kind)) {
            rest.push((operator, operand(self)?.into_expression()?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        let chain = ExpressionKind::Chain(Box::new(first.into_expression()?), rest);
        Ok(Term::Number(self.since(start, chain)))
    }

    fn factor(&mut self) -> Parsed<Term<'a>> {
        let (first, second) = (self.peek(), self.peek_at(1).kind);
        let kind = match first.kind {
            Kind::LeftParen => return self.nested(Self::parenthesised),
            Kind::True | Kind::False => {
                self.advance();
                return Ok(Term::Truth(
                    self.since(first.span, ConditionKind::Constant(first.kind == Kind::True)),
                ));
            }
            Kind::Star => {
                self.advance();
                return Ok(Term::Truth(
                    Term::Number(self.since(first.span, ExpressionKind::Input)).into_condition(),
                ));
            }
            Kind::Number => self.number()?,
            Kind::Minus if second == Kind::Number => self.number()?,
            Kind::Minus | Kind::Plus => {
                self.advance();
                let operand = Box::new(self.nested(Self::factor)?.into_expression()?);
                match first.kind {
                    Kind::Minus => ExpressionKind::Negate(operand),
                    _ => ExpressionKind::Parenthesised(operand),
                }
            }
            Kind::LeftBracket => self.nested(Self::interval)?,
            Kind::Name if second == Kind::LeftParen => self.nested(Self::call)?,
            _ => ExpressionKind::Variable(self.expect(Kind::Name, "an expression")?.text),
        };
        Ok(Term::Number(self.since(first.span, kind)))
    }

    fn parenthesised(&mut self) -> Parsed<Term<'a>> {
        let open = self.advance().span;
        let inner = self.disjunction()?;
        self.expect(Kind::RightParen, "`)`")?;
        Ok(match inner {
            Term::Number(inner) => {
                Term::Number(self.since(open, ExpressionKind::Parenthesised(Box::new(inner))))
            }
            truth => truth,
        })
    }

    /// A sign is part of the number, so that the least one can be written.
    fn number(&mut self) -> Parsed<ExpressionKind<'a>> {
        let sign = if self.eat(Kind::Minus) { "-" } else { "" };
        let digits = self.advance();
        let text = format!("{sign}{}", digits.text);
        let error = |_| {
            Diagnostic::new(digits.span, format!("`{text}` is not a decimal integer of 64 bits"))
        };
        text.parse().map(ExpressionKind::Number).map_err(error)
    }

    fn interval(&mut self) -> Parsed<ExpressionKind<'a>> {
        let open = self.advance().span;
        let low = self.bound()?;
        self.expect(Kind::Comma, "`,`")?;
        let high = self.bound()?;
        let close = self.expect(Kind::RightBracket, "`]`")?.span;
        between([low, high], open.to(close))
    }

    fn bound(&mut self) -> Parsed<Expression<'a>> {
        let first = self.peek();
        let signs = usize::from(matches!(first.kind, Kind::Minus | Kind::Plus));
        let word = self.peek_at(signs);
        if word.kind != Kind::Infinity && word.text != "oo" {
            return self.expression();
        }
        self.next += signs + 1;
        let limit = if first.kind == Kind::Minus { i64::MIN } else { i64::MAX };
        Ok(self.since(first.span, ExpressionKind::Number(limit)))
    }

    /// `input()`, `unknown()` or `rand(lo, hi)`.
    fn call(&mut self) -> Parsed<ExpressionKind<'a>> {
        let name = self.advance();
        let arguments = self.list(Self::bound)?;
        let span = name.span.to(self.previous().span);
        match (name.text, arguments.try_into()) {
            ("rand", Ok(bounds)) => between(bounds, span),
            ("input" | "unknown", Err(arguments)) if Vec::is_empty(&arguments) => {
                Ok(ExpressionKind::Input)
            }
            _ => Err(Diagnostic::new(
                span,
                "the only functions are `input()`, `unknown()` and `rand(lo, hi)`",
            )),
        }
    }
}

fn between(bounds: [Expression<'_>; 2], span: Span) -> Parsed<ExpressionKind<'_>> {
    use ExpressionKind::{Between, Input, Number};
    match (&bounds[0].kind, &bounds[1].kind) {
        (Number(i64::MIN), Number(i64::MAX)) => Ok(Input),
        (Number(low), Number(high)) if low > high => {
            Err(Diagnostic::new(span, "this interval is empty"))
        }
        _ => Ok(Between(Box::new(bounds))),
    }
}

fn comparison_of(kind: Kind) -> Option<Comparison> {
    Some(match kind {
        Kind::Eq | Kind::EqEq => Comparison::Eq,
        Kind::Ne => Comparison::Ne,
        Kind::Lt => Comparison::Lt,
        Kind::Le => Comparison::Le,
        Kind::Gt => Comparison::Gt,
        Kind::Ge => Comparison::Ge,
        _ => return None,
    })
}
