//! What to call the values of one argument, so that each name stands for one value.

use std::sync::Arc;

use fencepost_domains::{Constraint, LinExpr, Operator, Var};
use fencepost_ir::{
    BinaryOp, Builtin, Comparison, Function, Op, Point, SecondaryMap, Type, Value, Wrap,
};

use super::notation::{self, Binding, Text};
use crate::arithmetic::{operator, value, var};
use crate::expand::Origins;
use crate::procedure::{Meaning, Procedure};
use crate::{Ground, Origin};

/// Operations that are written out, one inside another, before a value is given a name instead.
const MAX_DEPTH: usize = 6;

/// For each atom, its own name or that of the first variable that holds it.
pub(super) type AtomNames = SecondaryMap<Value, Option<Arc<str>>>;

pub(super) fn atom_names(procedure: &Procedure) -> AtomNames {
    let mut names = AtomNames::new();
    for (holder, data) in &procedure.shape.function.values {
        if let Some(atom) = procedure.term(holder).as_var().and_then(value)
            && data.name.is_some()
            && (atom == holder || names[atom].is_none())
        {
            names[atom].clone_from(&data.name);
        }
    }
    names
}

pub(super) struct Names<'a, 'm> {
    procedure: &'a Procedure<'m>,
    origins: &'a Origins,
    atom_names: &'a AtomNames,
    /// Each name that has been used, and the term that it stands for.
    given: Vec<(String, LinExpr, String)>,
    /// What the condition writes that is not an atom of the same name, and so needs an equation.
    abbreviations: Vec<(Value, Text)>,
    depth: usize,
}

impl<'a, 'm> Names<'a, 'm> {
    pub(super) fn new(
        procedure: &'a Procedure<'m>,
        origins: &'a Origins,
        atom_names: &'a AtomNames,
    ) -> Self {
        Self {
            procedure,
            origins,
            atom_names,
            given: Vec::new(),
            abbreviations: Vec::new(),
            depth: 0,
        }
    }

    /// `name`, with a prime for each other value that has had it.
    fn distinct(&mut self, name: &str, term: &LinExpr) -> Text {
        let known = self.given.iter().find(|given| given.0 == name && given.1 == *term);
        let shown = known.map(|given| given.2.clone()).unwrap_or_else(|| {
            let shown = name.to_owned()
                + &"'".repeat(self.given.iter().filter(|given| given.0 == name).count());
            self.given.push((name.to_owned(), term.clone(), shown.clone()));
            shown
        });
        Text::name(shown)
    }

    /// What each name or folded operation that has been written so far stands for.
    pub(super) fn abbreviations(&mut self) -> Vec<Ground> {
        let written = std::mem::take(&mut self.abbreviations).into_iter();
        let equate = |(of, text)| {
            let is_constant = self.procedure.term(of).as_constant().is_some();
            let origin = if is_constant { Origin::Paths } else { Origin::Definition };
            Ground { fact: Text::binary(text, "==", self.term(of)).0, origin, position: None }
        };
        written.map(equate).collect()
    }

    fn abbreviate(&mut self, of: Value, text: &Text) {
        if self.abbreviations.iter().all(|(_, known)| known.0 != text.0) {
            self.abbreviations.push((of, text.clone()));
        }
    }

    pub(super) fn constraint(&mut self, constraint: &Constraint) -> String {
        notation::condition(constraint, &mut |var| self.atom(var))
    }

    pub(super) fn term(&mut self, of: Value) -> Text {
        notation::linear(self.procedure.term(of), &mut |var| self.atom(var))
    }

    fn atom(&mut self, variable: Var) -> Text {
        let Some(atom) = value(variable) else { return Text::name("result") };
        let is_given = self.given.iter().any(|given| given.1 == variable.into());
        if let Some(name) = self.atom_names[atom].clone() {
            return self.distinct(&name, &variable.into());
        }
        let written =
            (self.depth < MAX_DEPTH && !is_given).then(|| self.definition(atom)).flatten();
        written.unwrap_or_else(|| self.distinct(&self.description(atom), &variable.into()))
    }

    /// A name for a value that the source gives none.
    fn description(&self, atom: Value) -> String {
        let shape = &self.procedure.shape;
        let name_of = |id| format!("{}()", shape.module.functions[id].name);
        match (shape.definitions.op(atom), shape.definitions.point(atom)) {
            (Some(&Op::Call(callee, _)), _) => name_of(callee),
            (Some(Op::Builtin(Builtin::FindByte, ..)), _) => "strlen(…)".into(),
            (Some(Op::Builtin(Builtin::ArgumentCount, ..)), _) => "argc".into(),
            (Some(Op::Builtin(Builtin::GetChar, ..)), _) => "getchar()".into(),
            (Some(Op::Builtin(Builtin::Rand, ..)), _) => "rand()".into(),
            (Some(Op::Builtin(..)), _) => "input()".into(),
            (Some(Op::Load(_)), _) => "element".into(),
            (None, Some(Point { block, .. })) if block != Function::ENTRY => {
                let returned = shape
                    .cfg
                    .incoming(block)
                    .iter()
                    .find_map(|edge| self.origins.stack(edge.from).next());
                returned
                    .filter(|&callee| Some(callee) != self.origins.stack(block).next())
                    .map_or("value".into(), name_of)
            }
            _ => "value".into(),
        }
    }

    /// How the atom is computed from others, if an expression can say that.
    pub(super) fn definition(&mut self, atom: Value) -> Option<Text> {
        let ty = self.procedure.shape.function.type_of(atom);
        self.depth += 1;
        let text = match *self.procedure.terms.meaning(atom) {
            Meaning::Sum(ref sum, wrap) => {
                Some(cast(notation::linear(sum, &mut |var| self.atom(var)), ty, wrap))
            }
            Meaning::Applied(operator, a, b, wrap) => {
                Some(cast(Text::binary(self.term(a), symbol(operator), self.term(b)), ty, wrap))
            }
            Meaning::Test => self.comparison(atom, true, Self::term),
            _ => None,
        };
        self.depth -= 1;
        text
    }

    /// The comparison that defines `test`, or unless it `holds`, its opposite.
    fn comparison(
        &mut self,
        test: Value,
        holds: bool,
        operand: fn(&mut Self, Value) -> Text,
    ) -> Option<Text> {
        let shape = &self.procedure.shape;
        let &Op::Compare(comparison, a, b) =
            shape.definitions.op(shape.definitions.original(test))?
        else {
            return None;
        };
        let (symbol, opposite) = match comparison {
            Comparison::Eq => ("==", "!="),
            Comparison::Ne => ("!=", "=="),
            Comparison::Lt => ("<", ">="),
            Comparison::Le => ("<=", ">"),
            Comparison::Gt => (">", "<="),
            Comparison::Ge => (">=", "<"),
        };
        let symbol = if holds { symbol } else { opposite };
        shape
            .function
            .type_of(a)
            .is_integer()
            .then(|| Text::binary(operand(self, a), symbol, operand(self, b)))
    }

    /// That a `bool` has this truth, as a condition that reads as the source does.
    pub(super) fn truth(&mut self, condition: Value, truth: bool) -> String {
        let compared = self.comparison(condition, truth, Self::written);
        let symbol = if truth { "!=" } else { "==" };
        compared.unwrap_or_else(|| Text::binary(self.written(condition), symbol, Text::number(0))).0
    }

    /// The value as the source writes it. A variable that is no atom is noted as an abbreviation.
    pub(super) fn written(&mut self, of: Value) -> Text {
        let Procedure { shape, terms, .. } = self.procedure;
        let of = self.unconverted(of);
        let (term, op) = (terms.term(of), shape.definitions.op(of));
        if let Some(name) =
            shape.function.values[of].name.as_deref().filter(|_| !matches!(op, Some(Op::Int(_))))
        {
            let text = self.distinct(name, term);
            let atom = term.as_var().and_then(value);
            let is_atom = atom.is_some_and(|atom| self.atom_names[atom].as_deref() == Some(name));
            if !is_atom && shape.function.type_of(of).is_integer() {
                self.abbreviate(of, &text);
            }
            return text;
        }
        self.depth += 1;
        let is_open = self.depth <= MAX_DEPTH && !terms.is_atom(of);
        let text = op.filter(|_| is_open).and_then(|op| self.operation(of, op));
        self.depth -= 1;
        text.unwrap_or_else(|| self.term(of))
    }

    /// Goes back through copies and conversions that change nothing, as far as a name.
    fn unconverted(&self, of: Value) -> Value {
        let Procedure { shape, terms, known, .. } = self.procedure;
        let source = |&value: &Value| match *shape.definitions.op(value)? {
            _ if shape.function.values[value].name.is_some() || terms.is_atom(value) => None,
            Op::Copy(source) | Op::Convert(_, source) => (terms.term(source) == terms.term(value)
                && known.is_defined(source))
            .then_some(source),
            _ => None,
        };
        std::iter::successors(Some(of), source).last().unwrap_or(of)
    }

    /// The operation that defines a value which is no atom.
    fn operation(&mut self, of: Value, op: &Op) -> Option<Text> {
        let &Op::Binary(op, wrap, a, b) = op else { return None };
        if matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) {
            let is_exact = wrap == Wrap::Exact || self.procedure.known.is_exact(of);
            return is_exact.then(|| self.arithmetic(op, a, b));
        }
        // In `x % 2 == 0`, that the remainder is always 0 is the whole reason.
        let is_constant = |value| self.procedure.term(value).as_constant().is_some();
        let is_folded =
            is_constant(of) && !(is_constant(a) && is_constant(b)) && op != BinaryOp::Shl;
        let symbol = symbol(operator(op).filter(|_| is_folded)?);
        let text = Text::binary(self.written(a), symbol, self.written(b));
        self.abbreviate(of, &text);
        Some(text)
    }

    pub(super) fn arithmetic(&mut self, op: BinaryOp, a: Value, b: Value) -> Text {
        let is_zero = self.procedure.term(a).as_constant() == Some(0);
        match op {
            BinaryOp::Add if is_zero => self.written(b),
            BinaryOp::Sub if self.procedure.shape.definitions.constant(a) == Some(0) => {
                Text(format!("-{}", self.written(b).at(Binding::Name)), Binding::Sum)
            }
            BinaryOp::Add => Text::binary(self.written(a), "+", self.written(b)),
            BinaryOp::Sub => Text::binary(self.written(a), "-", self.written(b)),
            _ => Text::binary(self.written(a), "*", self.written(b)),
        }
    }

    /// `least <= atom && atom <= greatest`.
    pub(super) fn between(&mut self, least: Option<Value>, atom: Value, greatest: Value) -> String {
        let least = least.map_or(Text::number(0), |least| self.term(least));
        let above = Text::binary(least, "<=", self.term(atom));
        format!("{} && {}", above.0, Text::binary(self.term(atom), "<=", self.term(greatest)).0)
    }

    /// `atom == its definition`, unless the atom is written out wherever it occurs.
    pub(super) fn equation(&mut self, atom: Value) -> Option<String> {
        let (name, definition) = (self.atom(var(atom)), self.definition(atom)?);
        (name.0 != definition.0).then(|| Text::binary(name, "==", definition).0)
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Div => "/",
        Operator::Rem => "%",
        Operator::Shl => "<<",
        Operator::Shr => ">>",
        Operator::And => "&",
        Operator::Or => "|",
        Operator::Xor => "^",
        _ => "*",
    }
}

fn cast(text: Text, ty: Type, wrap: Wrap) -> Text {
    let sign = if ty.is_signed() { "" } else { "u" };
    match wrap {
        Wrap::Exact => text,
        Wrap::Wraps => Text::name(format!("({sign}int{}_t){}", ty.bits(), text.at(Binding::Name))),
    }
}
