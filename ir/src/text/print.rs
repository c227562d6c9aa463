//! Writes the text form.

use std::fmt::{self, Display, Formatter, Write};

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::VERSION;
use super::words::{Word, is_identifier};
use crate::{
    Address, Block, Builtin, Check, Contents, FuncId, Function, GlobalId, Inst, Module, Op,
    Position, Target, Terminator, Value, VectorOp, Wrap,
};

/// Writes the text form, with each function's values numbered in order, so that reading and
/// writing it again gives the same text. With `{:#}`, values keep the numbers that they have.
impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let symbols = Symbols::new(self);
        writeln!(f, "version {VERSION}\n")?;
        write_places(f, self)?;
        write_globals(f, self, &symbols)?;
        if let Some(main) = self.main {
            writeln!(f, "entry {}", symbols.functions[main])?;
        }
        if !self.exports.is_empty() {
            writeln!(f, "export {}", commas(&self.exports, |&id| &symbols.functions[id]))?;
        } else if self.main.is_none() {
            writeln!(f, "export")?;
        }
        for (id, function) in &self.functions {
            let text = Printer::new(function, &symbols, f.alternate()).text(id);
            write!(f, "\n{text}")?;
        }
        Ok(())
    }
}

/// The text form of one function, in parts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FunctionText {
    /// Its first line, without the brace.
    pub header: String,
    /// The lines of each block, in the order of the blocks.
    pub blocks: Vec<String>,
}

impl Display for FunctionText {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.blocks.is_empty() {
            return writeln!(f, "{}", self.header);
        }
        writeln!(f, "{} {{\n{}}}", self.header, self.blocks.concat())
    }
}

impl Module {
    /// The text form of each function, in which values keep their numbers.
    pub fn function_texts(&self) -> impl Iterator<Item = (FuncId, FunctionText)> + '_ {
        let symbols = Symbols::new(self);
        let functions = self.functions.iter();
        functions.map(move |(id, function)| (id, Printer::new(function, &symbols, true).text(id)))
    }
}

fn write_places(f: &mut Formatter<'_>, module: &Module) -> fmt::Result {
    for (id, name) in &module.files {
        writeln!(f, "{id} = file {}", quoted(name))?;
    }
    for (id, site) in &module.sites {
        let (text, function) = (quoted(&site.text), quoted(&site.function));
        writeln!(f, "{id} = {} {text} in {function} {}", site.kind, at(site.position))?;
    }
    for (id, site) in &module.branches {
        let (text, function) = (quoted(&site.text), quoted(&site.function));
        writeln!(f, "{id} = condition {text} in {function} {}", at(site.position))?;
    }
    Ok(())
}

fn write_globals(f: &mut Formatter<'_>, module: &Module, symbols: &Symbols) -> fmt::Result {
    for (id, global) in &module.globals {
        write!(f, "global {} {}", symbols.globals[id], global.size)?;
        if global.is_public {
            f.write_str(" public")?;
        }
        if global.contents == Contents::Arbitrary {
            f.write_str(" arbitrary")?;
        }
        if !global.bytes.is_empty() {
            write!(f, " {}", quoted(&global.bytes))?;
        }
        if !global.relocations.is_empty() {
            let pointers = commas(&global.relocations, |pointer| {
                format!("{}: {} + {}", pointer.at, symbols.globals[pointer.target], pointer.offset)
            });
            write!(f, " ({pointers})")?;
        }
        writeln!(f)?;
    }
    Ok(())
}

/// A distinct spelling for each function and for each global.
struct Symbols {
    functions: SecondaryMap<FuncId, String>,
    globals: SecondaryMap<GlobalId, String>,
}

impl Symbols {
    fn new(module: &Module) -> Self {
        Self {
            functions: Self::spell(module.functions.iter().map(|(id, data)| (id, &data.name))),
            globals: Self::spell(module.globals.iter().map(|(id, data)| (id, &data.name))),
        }
    }

    fn spell<'a, K: EntityRef>(
        names: impl Iterator<Item = (K, &'a String)>,
    ) -> SecondaryMap<K, String> {
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        let mut symbols = SecondaryMap::new();
        for (id, name) in names {
            let count = counts.entry(name).or_default();
            let suffix = if *count == 0 { String::new() } else { format!(".{count}") };
            let name = if is_identifier(name) { name.clone() } else { quoted(name) };
            symbols[id] = format!("@{name}{suffix}");
            *count += 1;
        }
        symbols
    }
}

struct Printer<'a> {
    function: &'a Function,
    symbols: &'a Symbols,
    numbers: SecondaryMap<Value, Option<usize>>,
}

impl<'a> Printer<'a> {
    fn new(function: &'a Function, symbols: &'a Symbols, keep_numbers: bool) -> Self {
        let defined = function.blocks.values().flat_map(|block| {
            block.params.iter().chain(block.insts.iter().flat_map(|inst| &inst.results))
        });
        let mut numbers = SecondaryMap::new();
        for (number, &value) in defined.enumerate() {
            numbers[value] = Some(if keep_numbers { value.index() } else { number });
        }
        Self { function, symbols, numbers }
    }

    fn text(&self, id: FuncId) -> FunctionText {
        let function = self.function;
        let params = match function.blocks.get(Function::ENTRY) {
            Some(entry) => self.definitions(&entry.params),
            None => commas(&function.params, |ty| ty),
        };
        let results = prefixed(" -> ", commas(&function.results, |ty| ty));
        let (symbol, place) = (&self.symbols.functions[id], at(function.position));
        FunctionText {
            header: format!("fn {symbol}({params}){results} {place}"),
            blocks: function.blocks.keys().map(|block| self.block(block)).collect(),
        }
    }

    fn block(&self, block: Block) -> String {
        let data = &self.function.blocks[block];
        let mut text = String::new();
        if block != Function::ENTRY {
            let place = prefixed(" ", data.position.map(at).unwrap_or_default());
            text = format!("{block}{}{place}:\n", parenthesised(self.definitions(&data.params)));
        }
        let insts = data.insts.iter().map(|inst| self.inst(inst));
        for line in insts.chain([self.terminator(&data.terminator)]) {
            text.extend(["    ", &line, "\n"]);
        }
        text
    }

    fn inst(&self, Inst { results, op }: &Inst) -> String {
        match results[..] {
            [] => self.op(op),
            _ => format!("{} = {}", self.definitions(results), self.op(op)),
        }
    }

    fn op(&self, op: &Op) -> String {
        let exact = |wrap: &Wrap| if *wrap == Wrap::Exact { " exact" } else { "" };
        let operands = self.values(&op.operands());
        match op {
            Op::Int(value) => format!("int {value}"),
            Op::Float(bits) => match f64::from_bits(*bits) {
                value if value.is_finite() => format!("float {value:?}"),
                _ => format!("float bits {bits}"),
            },
            Op::Null => "null".into(),
            Op::Global(id) => format!("global {}", self.symbols.globals[*id]),
            Op::Uninit => "uninit".into(),
            Op::Copy(_) => format!("copy {operands}"),
            Op::Opaque(_) => format!("opaque {operands}"),
            Op::Unary(op, _) => format!("{} {operands}", op.word()),
            Op::Binary(op, wrap, ..) => format!("{}{} {operands}", op.word(), exact(wrap)),
            Op::Compare(comparison, ..) => format!("{} {operands}", comparison.word()),
            Op::Convert(wrap, _) => format!("convert{} {operands}", exact(wrap)),
            Op::Select(..) => format!("select {operands}"),
            Op::IsNull(_) => format!("is_null {operands}"),
            Op::Distance(..) => format!("distance {operands}"),
            Op::Member(address, size) => format!("member {}, {size}", self.address(address)),
            Op::Offset(address) => format!("offset {}", self.address(address)),
            Op::Vector(op, _) => format!("vector {} {operands}", vector_op(*op)),
            Op::Alloc { lifetime, contents, position, .. } => {
                let factors = prefixed(" ", operands);
                format!("alloc {} {}{factors} {}", lifetime.word(), contents.word(), at(*position))
            }
            Op::Load(address) => format!("load {}", self.address(address)),
            Op::Store(address, value) => {
                format!("store {}, {}", self.address(address), self.value(*value))
            }
            Op::Check(site, check) => format!("check {} for {site}", condition(check, &operands)),
            Op::Call(callee, _) => format!("call {}({operands})", self.symbols.functions[*callee]),
            Op::Builtin(name, _, position) => {
                format!("{}{} {}", builtin(name), parenthesised(operands), at(*position))
            }
            Op::Observe(position, variables) => {
                let named = commas(variables, |(name, value)| {
                    format!("{} = {}", quoted(name), self.value(*value))
                });
                format!("observe{} {}", parenthesised(named), at(*position))
            }
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let operands = self.values(terminator.own_operands());
        let targets = || commas(terminator.targets(), |target| self.target(target));
        match terminator {
            Terminator::Jump(_) => format!("jump {}", targets()),
            Terminator::Branch(.., None) => format!("branch {operands}, {}", targets()),
            Terminator::Branch(.., Some(site)) => {
                format!("branch {operands}, {} for {site}", targets())
            }
            Terminator::Switch(_, cases, targets) => {
                let labels = cases.iter().map(i128::to_string).chain(["else".to_owned()]);
                let arms = commas(labels.zip(targets), |(label, target)| {
                    format!("{label} -> {}", self.target(target))
                });
                format!("switch {operands}, {arms}")
            }
            Terminator::Return(_) => format!("return{}", prefixed(" ", operands)),
            Terminator::Unreachable => "unreachable".into(),
        }
    }

    fn target(&self, target: &Target) -> String {
        format!("{}{}", target.block, parenthesised(self.values(&target.args)))
    }

    fn address(&self, &Address { base, index, stride, offset }: &Address) -> String {
        let offset = if offset == 0 { String::new() } else { format!(" + {offset}") };
        format!("[{} + {} * {stride}{offset}]", self.value(base), self.value(index))
    }

    fn definitions(&self, values: &[Value]) -> String {
        commas(values, |&value| {
            let data = &self.function.values[value];
            let name = data.name.as_deref().filter(|name| !is_identifier(name));
            let name = prefixed(" ", name.map(quoted).unwrap_or_default());
            format!("{}: {}{name}", self.value(value), data.ty)
        })
    }

    fn values(&self, values: &[Value]) -> String {
        commas(values, |&value| self.value(value))
    }

    fn value(&self, value: Value) -> String {
        let Some(number) = self.numbers[value] else { return format!("undefined_{value}") };
        match &self.function.values[value].name {
            Some(name) if is_identifier(name) => format!("{name}.{number}"),
            _ => format!("v{number}"),
        }
    }
}

fn condition(check: &Check, operands: &str) -> String {
    match check {
        Check::Index { .. } => format!("index {operands}"),
        Check::Span { .. } => format!("span {operands}"),
        Check::Length(_) => format!("length {operands}"),
        Check::Fits(op, ..) => format!("fits {} {operands}", op.word()),
        Check::Converts(_, ty) => format!("converts {operands}, {ty}"),
        Check::Divisor(_) => format!("divisor {operands}"),
        Check::Shift(_, width) => format!("shift {operands}, {width}"),
        Check::Holds(_) => format!("holds {operands}"),
    }
}

fn vector_op(op: VectorOp) -> String {
    match op {
        VectorOp::Insert(lane) => format!("insert {lane}"),
        VectorOp::Extract(lane) => format!("extract {lane}"),
        VectorOp::Binary(op) => op.word().into(),
        VectorOp::Compare(comparison) => comparison.word().into(),
        _ => op.word().into(),
    }
}

fn builtin(builtin: &Builtin) -> String {
    match builtin {
        Builtin::Input(_) => "input".into(),
        Builtin::ScanNumber(_, letter, width) => format!("scan_number \"{letter}\" {width}"),
        Builtin::ScanBytes(set, width) => format!("scan_bytes {} {width}", quoted(set)),
        Builtin::ScanText(text) => format!("scan_text {}", quoted(text)),
        Builtin::PrintText(to, text) => format!("print_text {} {}", to.word(), quoted(text)),
        Builtin::PrintNumber(to, flags, letter) => {
            format!("print_number {} {} \"{letter}\"", to.word(), quoted(flags))
        }
        Builtin::PrintBytes(to) => format!("print_bytes {}", to.word()),
        Builtin::Flush(to) => format!("flush {}", to.word()),
        Builtin::Math(function, _) => function.name().into(),
        plain => plain.word().into(),
    }
}

fn at(Position { file, line, column }: Position) -> String {
    match file.index() {
        0 => format!("at {line}:{column}"),
        _ => format!("at {file}:{line}:{column}"),
    }
}

fn quoted(bytes: &(impl AsRef<[u8]> + ?Sized)) -> String {
    format!("\"{}\"", bytes.as_ref().escape_ascii())
}

fn commas<T, D: Display>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> D) -> String {
    let mut text = String::new();
    for item in items {
        let comma = if text.is_empty() { "" } else { ", " };
        // Writing to a string cannot fail.
        let _ = write!(text, "{comma}{}", show(item));
    }
    text
}

/// `text` after `prefix`, or nothing if it is empty.
fn prefixed(prefix: &str, text: String) -> String {
    if text.is_empty() { text } else { format!("{prefix}{text}") }
}

/// `list` between parentheses, or nothing if it is empty.
fn parenthesised(list: String) -> String {
    if list.is_empty() { list } else { format!("({list})") }
}
