//! What to call the values of one argument, so that each name stands for one value.

use std::sync::Arc;

use fencepost_domains::{Constraint, LinExpr, Operator, Var};
use fencepost_ir::{
    BinaryOp, Builtin, Comparison, Function, Op, Point, SecondaryMap, Type, Value, Wrap,
};

use super::notation::{self, Binding, Text};
use crate::arithmetic::{value, var};
use crate::expand::Origins;
use crate::procedure::{Meaning, Procedure};

/// Operations that are written out, one inside another, before a value is given a name instead.
const MAX_DEPTH: usize = 4;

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
    /// The variables of the condition that are not atoms of the same name, with their terms.
    pub(super) abbreviations: Vec<(Value, String)>,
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
            (Some(Op::Builtin(Builtin::FindByte, ..)), _) => "strlen()".into(),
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
            Meaning::Test => self.comparison(atom, Self::term),
            _ => None,
        };
        self.depth -= 1;
        text
    }

    fn comparison(&mut self, test: Value, operand: fn(&mut Self, Value) -> Text) -> Option<Text> {
        let shape = &self.procedure.shape;
        let &Op::Compare(comparison, a, b) =
            shape.definitions.op(shape.definitions.original(test))?
        else {
            return None;
        };
        let symbol = match comparison {
            Comparison::Eq => "==",
            Comparison::Ne => "!=",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        };
        shape
            .function
            .type_of(a)
            .is_integer()
            .then(|| Text::binary(operand(self, a), symbol, operand(self, b)))
    }

    /// A `bool` as a condition that reads as the source does.
    pub(super) fn truth(&mut self, condition: Value) -> String {
        let compared = self.comparison(condition, Self::written);
        compared.unwrap_or_else(|| Text::binary(self.written(condition), "!=", Text::number(0))).0
    }

    /// The value as the source writes it. A variable that is no atom is noted as an abbreviation.
    pub(super) fn written(&mut self, of: Value) -> Text {
        let Procedure { shape, terms, known, .. } = self.procedure;
        let (term, op) = (terms.term(of), shape.definitions.op(of));
        if let Some(name) =
            shape.function.values[of].name.as_deref().filter(|_| !matches!(op, Some(Op::Int(_))))
        {
            let text = self.distinct(name, term);
            let is_atom = term
                .as_var()
                .and_then(value)
                .is_some_and(|atom| self.atom_names[atom].as_deref() == Some(name));
            if !is_atom
                && shape.function.type_of(of).is_integer()
                && self.abbreviations.iter().all(|known| known.1 != text.0)
            {
                self.abbreviations.push((of, text.0.clone()));
            }
            return text;
        }
        let is_exact = |wrap| wrap == Wrap::Exact || known.is_exact(of);
        self.depth += 1;
        let text = match op.filter(|_| self.depth <= MAX_DEPTH && !terms.is_atom(of)) {
            Some(&Op::Copy(source)) if terms.term(source) == term => Some(self.written(source)),
            Some(&Op::Convert(_, source))
                if terms.term(source) == term && known.is_defined(source) =>
            {
                Some(self.written(source))
            }
            Some(&Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul), wrap, a, b))
                if is_exact(wrap) =>
            {
                Some(self.arithmetic(op, a, b))
            }
            _ => None,
        };
        self.depth -= 1;
        text.unwrap_or_else(|| self.term(of))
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
