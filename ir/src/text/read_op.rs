//! Reads the operation of an instruction.

use super::line::{Line, Parsed, Token};
use super::read_body::Body;
use super::words::Word;
use crate::Type::{Bool, F64, I64, U64};
use crate::{
    Address, BinaryOp, Builtin, Check, CheckKind, Comparison, MathFunction, Op, Site, Type,
    UnaryOp, Value, VectorOp, Wrap,
};

impl<'a> Body<'_, 'a> {
    /// The operation called `word`, whose last result has type `ty`.
    pub(super) fn op(&mut self, word: &str, ty: Option<Type>, line: &mut Line<'a>) -> Parsed<Op> {
        Ok(match word {
            "int" => Op::Int(line.number()?),
            "float" if line.eat("bits") => Op::Float(line.number()?),
            "float" => Op::Float(line.number::<f64>()?.to_bits()),
            "null" => Op::Null,
            "global" => Op::Global(self.reader.globals.read(line, Token::Symbol, "a global")?),
            "uninit" => Op::Uninit,
            "copy" => Op::Copy(self.operand(line, ty)?),
            "opaque" => Op::Opaque(self.operand(line, ty)?),
            "convert" => Op::Convert(wrap(line), self.operand(line, None)?),
            "select" => {
                let condition = self.operand(line, Some(Bool))?;
                Op::Select(condition, self.next(line, ty)?, self.next(line, ty)?)
            }
            "is_null" => Op::IsNull(self.operand(line, None)?),
            "distance" => Op::Distance(self.operand(line, None)?, self.next(line, None)?),
            "member" => Op::Member(self.address(line)?, after_comma(line, Line::number)?),
            "offset" => Op::Offset(self.address(line)?),
            "vector" => {
                let (op, lane) = (vector_op(line)?, ty.and_then(Type::lane));
                Op::Vector(op, self.operands(line, |_, _| lane)?.into())
            }
            "alloc" => Op::Alloc {
                lifetime: line.word()?,
                contents: line.word()?,
                factors: self.operands(line, |_, _| Some(U64))?.into(),
                position: self.reader.position(line)?,
            },
            "load" => Op::Load(self.address(line)?),
            "store" => Op::Store(self.address(line)?, self.next(line, None)?),
            "check" => self.check(line)?,
            "call" => {
                let callee = self.reader.functions.read(line, Token::Symbol, "a function")?;
                let param =
                    |body: &Self, n| body.reader.module.functions[callee].params.get(n).copied();
                Op::Call(callee, self.arguments(line, param)?)
            }
            "observe" => {
                let variables = line.parenthesised(|line| {
                    let name = line.string()?;
                    line.expect("=")?;
                    Ok((name, self.operand(line, None)?))
                })?;
                Op::Observe(self.reader.position(line)?, variables)
            }
            _ => return self.tabled_op(word, ty, line),
        })
    }

    fn tabled_op(&mut self, word: &str, ty: Option<Type>, line: &mut Line<'a>) -> Parsed<Op> {
        if let Some(op) = UnaryOp::from_word(word) {
            Ok(Op::Unary(op, self.operand(line, ty)?))
        } else if let Some(op) = BinaryOp::from_word(word) {
            Ok(Op::Binary(op, wrap(line), self.operand(line, ty)?, self.next(line, ty)?))
        } else if let Some(comparison) = Comparison::from_word(word) {
            self.pair(line).map(|(a, b)| Op::Compare(comparison, a, b))
        } else {
            let builtin = builtin(word, ty, line)?;
            let (params, _) = builtin.signature();
            let args = self.arguments(line, |_, n| params.get(n).copied())?;
            Ok(Op::Builtin(builtin, args, self.reader.position(line)?))
        }
    }

    /// An operand after a comma.
    fn next(&mut self, line: &mut Line<'a>, wanted: Option<Type>) -> Parsed<Value> {
        after_comma(line, |line| self.operand(line, wanted))
    }

    /// Two operands of one type, which a literal takes from the other.
    fn pair(&mut self, line: &mut Line<'a>) -> Parsed<(Value, Value)> {
        let ty = self.type_ahead(line, 0).or_else(|| self.type_ahead(line, 2));
        Ok((self.operand(line, ty)?, self.next(line, ty)?))
    }

    fn address(&mut self, line: &mut Line<'a>) -> Parsed<Address> {
        line.expect("[")?;
        let base = self.operand(line, None)?;
        let (index, stride) = if line.has(2, "*") {
            line.expect("+")?;
            let index = self.operand(line, Some(I64))?;
            line.expect("*")?;
            (index, line.number()?)
        } else {
            (self.constant(Op::Int(0), I64, line), 0)
        };
        let offset = if line.eat("+") { line.number()? } else { 0 };
        line.expect("]").map(|()| Address { base, index, stride, offset })
    }

    fn check(&mut self, line: &mut Line<'a>) -> Parsed<Op> {
        let (check, usual_kind) = self.condition(line)?;
        if line.eat("for") {
            return Ok(Op::Check(self.reader.sites.read(line, Token::Word, "a site")?, check));
        }
        let kind = if line.eat("as") { line.word()? } else { usual_kind };
        let text = line.code().trim_start_matches("check").trim_start().to_owned();
        let site = Site::new(kind, self.reader.position(line)?, self.function_name(), text);
        Ok(Op::Check(self.reader.module.sites.push(site), check))
    }

    fn condition(&mut self, line: &mut Line<'a>) -> Parsed<(Check, CheckKind)> {
        Ok(match line.take(Token::Word, "a condition")? {
            "index" => {
                let (index, length) = (self.operand(line, Some(I64))?, self.next(line, Some(I64))?);
                (Check::Index { index, length }, CheckKind::Bounds)
            }
            "span" => {
                let (start, count) = (self.operand(line, Some(I64))?, self.next(line, Some(U64))?);
                let length = self.next(line, Some(I64))?;
                (Check::Span { start, count, length }, CheckKind::Bounds)
            }
            "length" => (Check::Length(self.operand(line, Some(I64))?), CheckKind::Bounds),
            "fits" => {
                let (op, (a, b)) = (line.word()?, self.pair(line)?);
                (Check::Fits(op, a, b), CheckKind::Overflow)
            }
            "converts" => {
                let value = self.operand(line, Some(F64))?;
                (Check::Converts(value, after_comma(line, Line::word)?), CheckKind::Overflow)
            }
            "divisor" => (Check::Divisor(self.operand(line, Some(I64))?), CheckKind::Division),
            "shift" => {
                let amount = self.operand(line, Some(I64))?;
                (Check::Shift(amount, after_comma(line, Line::number)?), CheckKind::Shift)
            }
            "holds" => (Check::Holds(self.operand(line, Some(Bool))?), CheckKind::Assert),
            other => return Err(line.reject(format!("`{other}` is not a condition"))),
        })
    }
}

fn after_comma<'a, T>(
    line: &mut Line<'a>,
    item: impl FnOnce(&mut Line<'a>) -> Parsed<T>,
) -> Parsed<T> {
    line.expect(",").and_then(|()| item(line))
}

/// `exact` may also be the label of the first operand.
fn wrap(line: &mut Line<'_>) -> Wrap {
    let marked = line.peek(1).is_some() && !line.has(1, ",") && line.eat("exact");
    if marked { Wrap::Exact } else { Wrap::Wraps }
}

fn vector_op(line: &mut Line<'_>) -> Parsed<VectorOp> {
    match line.take(Token::Word, VectorOp::WHAT)? {
        "insert" => line.number().map(VectorOp::Insert),
        "extract" => line.number().map(VectorOp::Extract),
        word => (BinaryOp::from_word(word).map(VectorOp::Binary))
            .or(Comparison::from_word(word).map(VectorOp::Compare))
            .or(VectorOp::from_word(word))
            .ok_or_else(|| line.reject(format!("`{word}` is not {}", VectorOp::WHAT))),
    }
}

fn builtin(word: &str, ty: Option<Type>, line: &mut Line<'_>) -> Parsed<Builtin> {
    let ty = ty.ok_or_else(|| line.reject(format!("`{word}` needs a result")));
    Ok(match word {
        "input" => Builtin::Input(ty?),
        "scan_number" => Builtin::ScanNumber(ty?, line.letter()?, line.number()?),
        "scan_bytes" => Builtin::ScanBytes(line.bytes()?, line.number()?),
        "scan_text" => Builtin::ScanText(line.bytes()?),
        "print_text" => Builtin::PrintText(line.word()?, line.bytes()?),
        "print_number" => Builtin::PrintNumber(line.word()?, line.string()?, line.letter()?),
        "print_bytes" => Builtin::PrintBytes(line.word()?),
        "flush" => Builtin::Flush(line.word()?),
        _ => match MathFunction::ALL.iter().find(|function| function.name() == word) {
            Some(&function) => Builtin::Math(function, ty?),
            None => Builtin::from_word(word)
                .ok_or_else(|| line.reject(format!("`{word}` is not an operation")))?,
        },
    })
}
