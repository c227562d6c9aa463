//! Reads the body of a function: first what each line defines, and then the operations.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::line::{Line, Parsed, Token};
use super::read_module::{Labels, Reader};
use super::words::name_in;
use crate::{
    Block, BranchSite, FuncId, Function, Inst, Op, Point, Target, Terminator, Type, Value,
};

/// `label: type`, perhaps followed by the value's name in the source.
pub(super) struct Definition<'a> {
    label: &'a str,
    pub(super) ty: Type,
    name: Option<String>,
}

impl<'a> Definition<'a> {
    pub(super) fn read(line: &mut Line<'a>) -> Parsed<Self> {
        let label = line.take(Token::Word, "the label of a value")?;
        line.expect(":")?;
        let ty = line.word()?;
        let quoted = line.is_at(Token::Text).then(|| line.string()).transpose()?;
        Ok(Self { label, ty, name: quoted.or_else(|| name_in(label).map(str::to_owned)) })
    }
}

/// The line and column at which a function and each of its instructions are written.
#[derive(Clone, Default)]
pub(super) struct Origins {
    header: (u32, u32),
    points: FxHashMap<Point, (u32, u32)>,
}

impl Origins {
    pub(super) fn of(&self, point: Option<Point>) -> (u32, u32) {
        *point.and_then(|point| self.points.get(&point)).unwrap_or(&self.header)
    }
}

pub(super) struct Body<'r, 'a> {
    pub(super) reader: &'r mut Reader<'a>,
    pub(super) id: FuncId,
    blocks: Labels<'a, Block>,
    values: Labels<'a, Value>,
    current: Block,
    origins: Origins,
}

/// A line whose operation is yet to be read.
struct Statement<'a> {
    block: Block,
    results: SmallVec<[Value; 2]>,
    line: Line<'a>,
}

pub(super) fn read<'a>(
    reader: &mut Reader<'a>,
    id: FuncId,
    header: &Line<'a>,
    params: &[Definition<'a>],
    lines: Option<Vec<Line<'a>>>,
) -> Parsed<Origins> {
    let origins = Origins { header: (header.number, header.indent), ..Origins::default() };
    let Some(lines) = lines else { return Ok(origins) };
    let current = reader.module.functions[id].new_block();
    let (blocks, values) = (Labels::default(), Labels::default());
    let mut body = Body { reader, id, blocks, values, current, origins };
    body.function().blocks[current].params = body.define(header, params)?;
    for statement in body.outline(header, lines)? {
        body.statement(statement)?;
    }
    Ok(body.origins)
}

const TERMINATORS: [&str; 5] = ["jump", "branch", "switch", "return", "unreachable"];

impl<'a> Body<'_, 'a> {
    pub(super) fn function(&mut self) -> &mut Function {
        &mut self.reader.module.functions[self.id]
    }

    fn define(&mut self, line: &Line<'a>, definitions: &[Definition<'a>]) -> Parsed<Vec<Value>> {
        let define = |definition: &Definition<'a>| {
            let value = self.function().new_value(definition.ty);
            self.function().values[value].name = definition.name.as_deref().map(Into::into);
            self.values.define(line, definition.label, value).map(|()| value)
        };
        definitions.iter().map(define).collect()
    }

    /// Makes the blocks and the values, in the order in which they are written.
    fn outline(&mut self, header: &Line<'a>, lines: Vec<Line<'a>>) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        let mut open = Some(Function::ENTRY);
        for mut line in lines {
            if line.code().ends_with(':') {
                if open.is_some() {
                    return Err(line.error("the block before this one has no terminator"));
                }
                open = Some(self.block(&mut line)?);
                continue;
            }
            let block = open.ok_or_else(|| line.error("expected a label after a terminator"))?;
            let mut results = Vec::new();
            if line.has(1, ":") {
                let definitions = line.commas(Definition::read)?;
                line.expect("=")?;
                results = self.define(&line, &definitions)?;
            } else if line.has(1, "=") {
                return Err(line.error("a result needs a type, as in `x: i32 = …`"));
            } else if TERMINATORS.iter().any(|word| line.has(0, word)) {
                open = None;
            }
            statements.push(Statement { block, results: results.into(), line });
        }
        match open {
            Some(_) => Err(header.error("the last block of this function has no terminator")),
            None => Ok(statements),
        }
    }

    fn block(&mut self, line: &mut Line<'a>) -> Parsed<Block> {
        let (label, block) = (line.take(Token::Word, "a label")?, self.function().new_block());
        self.blocks.define(line, label, block)?;
        let params = line.parenthesised(Definition::read)?;
        self.function().blocks[block].params = self.define(line, &params)?;
        if line.has(0, "at") {
            self.function().blocks[block].position = Some(self.reader.position(line)?);
        }
        line.expect(":")?;
        line.finish().map(|()| block)
    }

    fn statement(&mut self, Statement { block, results, mut line }: Statement<'a>) -> Parsed<()> {
        self.current = block;
        let word = line.take(Token::Word, "an operation")?;
        if results.is_empty() && TERMINATORS.contains(&word) {
            self.function().blocks[block].terminator = self.terminator(word, &mut line)?;
            self.note_origin(&line);
        } else {
            let ty = results.last().map(|&result| self.function().type_of(result));
            let op = self.op(word, ty, &mut line)?;
            self.append(Inst { results, op }, &line);
        }
        line.finish()
    }

    fn append(&mut self, inst: Inst, line: &Line<'a>) {
        self.note_origin(line);
        let block = self.current;
        self.function().blocks[block].insts.push(inst);
    }

    fn note_origin(&mut self, line: &Line<'a>) {
        let block = self.current;
        let point = Point { block, after: self.function().blocks[block].insts.len() };
        self.origins.points.insert(point, (line.number, line.indent));
    }

    fn terminator(&mut self, word: &str, line: &mut Line<'a>) -> Parsed<Terminator> {
        Ok(match word {
            "jump" => Terminator::Jump(self.target(line)?),
            "branch" => self.branch(line)?,
            "switch" => {
                let value = self.operand(line, None)?;
                let (mut cases, mut targets) = (Vec::new(), Vec::new());
                while line.expect(",").map(|()| !line.eat("else"))? {
                    cases.push(line.number()?);
                    line.expect("->")?;
                    targets.push(self.target(line)?);
                }
                line.expect("->")?;
                targets.push(self.target(line)?);
                Terminator::Switch(value, cases, targets)
            }
            "return" => {
                let results =
                    |body: &Self, n| body.reader.module.functions[body.id].results.get(n).copied();
                Terminator::Return(self.operands(line, results)?)
            }
            _ => Terminator::Unreachable,
        })
    }

    fn branch(&mut self, line: &mut Line<'a>) -> Parsed<Terminator> {
        let condition = self.operand(line, Some(Type::Bool))?;
        let mut target = || line.expect(",").and_then(|()| self.target(line));
        let targets = [target()?, target()?];
        let site = if !line.eat("for") {
            None
        } else if line.is_at(Token::Text) {
            let (text, position) = (line.string()?, self.reader.position(line)?);
            let site = BranchSite::new(position, self.function_name(), text);
            Some(self.reader.module.branches.push(site))
        } else {
            Some(self.reader.branches.read(line, Token::Word, "a condition")?)
        };
        Ok(Terminator::Branch(condition, targets, site))
    }

    /// The name for a new site. It is cut short, since every site holds a copy.
    pub(super) fn function_name(&mut self) -> String {
        self.function().name.chars().take(256).collect()
    }

    fn target(&mut self, line: &mut Line<'a>) -> Parsed<Target> {
        let block = self.blocks.read(line, Token::Word, "a block")?;
        let args = self.arguments(line, |body, n| {
            let function = &body.reader.module.functions[body.id];
            function.blocks[block].params.get(n).map(|&param| function.type_of(param))
        })?;
        Ok(Target { block, args })
    }

    /// Operands between parentheses. `wanted` gives the type for a literal in each place.
    pub(super) fn arguments(
        &mut self,
        line: &mut Line<'a>,
        wanted: impl Fn(&Self, usize) -> Option<Type>,
    ) -> Parsed<Vec<Value>> {
        if !line.eat("(") || line.eat(")") {
            return Ok(Vec::new());
        }
        let args = self.operands(line, wanted)?;
        line.expect(")").map(|()| args)
    }

    /// Any number of operands. `wanted` gives the type for a literal in each place.
    pub(super) fn operands(
        &mut self,
        line: &mut Line<'a>,
        wanted: impl Fn(&Self, usize) -> Option<Type>,
    ) -> Parsed<Vec<Value>> {
        if line.is_done() {
            return Ok(Vec::new());
        }
        let mut place = 0;
        line.commas(|line| {
            place += 1;
            self.operand(line, wanted(self, place - 1))
        })
    }

    /// The type of the value whose label is `ahead` of the next token.
    pub(super) fn type_ahead(&mut self, line: &Line<'a>, ahead: usize) -> Option<Type> {
        let value = self.values.get(line.peek(ahead)?.1)?;
        Some(self.function().type_of(value))
    }

    /// A value, or a literal of type `wanted`, which becomes an instruction of its own.
    pub(super) fn operand(&mut self, line: &mut Line<'a>, wanted: Option<Type>) -> Parsed<Value> {
        match wanted {
            Some(ty) if line.is_at(Token::Number) => {
                let op = if ty.is_float() {
                    Op::Float(line.number::<f64>()?.to_bits())
                } else {
                    Op::Int(line.number()?)
                };
                Ok(self.constant(op, ty, line))
            }
            _ => self.values.read(line, Token::Word, "a value"),
        }
    }

    pub(super) fn constant(&mut self, op: Op, ty: Type, line: &Line<'a>) -> Value {
        let value = self.function().new_value(ty);
        self.append(Inst { results: smallvec![value], op }, line);
        value
    }
}
