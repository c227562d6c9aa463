//! Each integer value as a linear expression, rebuilt from its definitions.
//!
//! A value that is no linear function of others is an *atom*. Only atoms are variables of a domain,
//! so `i + 2 < n` reaches it whole. In SSA form a term stays true wherever its value is in scope:
//! no path from a new definition of an atom gets there without defining the value again.

use fencepost_domains::{Interval, LinExpr, Operator};
use fencepost_ir::{BinaryOp, Builtin, Op, SecondaryMap, Type, UnaryOp, Value, Wrap};
use smallvec::{SmallVec, smallvec};

use super::{Knowledge, Shape, floats};
use crate::arithmetic::{divided, evaluate, limits, operator, value as atom_of, values, var};

/// A longer sum becomes an atom, so that a long chain of additions costs linear time.
const MAX_TERMS: usize = 8;

/// How a value is computed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Meaning {
    /// It is no atom: its term says it all, or it is no integer.
    #[default]
    Linear,
    /// A parameter of a block or of the function, or the result of a call.
    Passed,
    /// The expression, reduced to the value's type if it wraps.
    Sum(Box<LinExpr>, Wrap),
    /// The operator's result, reduced to the value's type if it wraps.
    Applied(Operator, Value, Value, Wrap),
    /// The truth of a comparison.
    Test,
    /// The second value if the first is true, and otherwise the third.
    Choice(Value, Value, Value),
    /// Some number from the first value, or from zero, up to the second.
    Between(Option<Value>, Value),
    Loaded,
    Within(Box<Interval>),
}

#[derive(Default)]
pub(crate) struct Terms {
    terms: SecondaryMap<Value, LinExpr>,
    meanings: SecondaryMap<Value, Meaning>,
}

/// What reading a definition gives.
enum Reading {
    Term(LinExpr),
    Atom(Meaning),
}

/// The operation that defines a value, and its place among the results. A parameter has none.
type Definition<'m> = Option<(&'m Op, usize)>;

impl Terms {
    pub(super) fn new(shape: &Shape, known: &Knowledge, keeps_variables: bool) -> Self {
        let tested_and_kept = tested_and_kept(shape);
        let stays_whole = |value: Value| {
            tested_and_kept[value] || keeps_variables && shape.function.values[value].name.is_some()
        };
        let mut terms = Self::default();
        terms.terms.resize(shape.function.values.len());
        for (value, definition) in definitions_in_order(shape) {
            let Some(reading) = terms.read_value(shape, known, value, definition) else { continue };
            let reading = match reading {
                Reading::Term(sum) if sum.terms().len() > 1 && stays_whole(value) => {
                    Reading::Atom(Meaning::Sum(Box::new(sum), Wrap::Exact))
                }
                Reading::Atom(Meaning::Sum(ref sum, Wrap::Wraps))
                    if !keeps_variables
                        && let Some(exact) = terms.unwrapped(shape, known, value, sum) =>
                {
                    Reading::Term(exact)
                }
                other => other,
            };
            match reading {
                Reading::Term(term) => terms.terms[value] = term,
                Reading::Atom(meaning) => {
                    terms.terms[value] = var(value).into();
                    terms.meanings[value] = meaning;
                }
            }
        }
        terms
    }

    /// The term of an integer or a `ptr`.
    pub(crate) fn term(&self, value: Value) -> &LinExpr {
        &self.terms[value]
    }

    pub(crate) fn meaning(&self, value: Value) -> &Meaning {
        &self.meanings[value]
    }

    pub(crate) fn is_atom(&self, value: Value) -> bool {
        self.meanings[value] != Meaning::Linear
    }

    /// The atoms of the value's term. A float has none.
    pub(crate) fn atoms(&self, value: Value) -> impl Iterator<Item = Value> + '_ {
        values(self.terms[value].vars())
    }

    /// The atoms that an atom is computed from, leaving out those of any condition.
    pub(crate) fn inputs(&self, atom: Value) -> SmallVec<[Value; 4]> {
        match *self.meaning(atom) {
            Meaning::Sum(ref sum, _) => values(sum.vars()).collect(),
            Meaning::Applied(_, a, b, _)
            | Meaning::Choice(_, a, b)
            | Meaning::Between(Some(a), b) => self.atoms(a).chain(self.atoms(b)).collect(),
            Meaning::Between(None, greatest) => self.atoms(greatest).collect(),
            _ => smallvec![],
        }
    }

    /// What `value`, the low bits of `sum`, is if wrapping on the way to it cancels out, as in
    /// `int d = 1u - 2`. An atom that is at least as wide has the same low bits as its own sum,
    /// so the sum can take its place. And a number that fits the type is its own low bits.
    fn unwrapped(
        &self,
        shape: &Shape,
        known: &Knowledge,
        value: Value,
        sum: &LinExpr,
    ) -> Option<LinExpr> {
        let ty = shape.function.type_of(value);
        let fits = |expr: &LinExpr| {
            let range = evaluate(expr, |v| atom_of(v).map_or(Interval::ALL, |a| known.range(a)));
            limits(ty).is_some_and(|all| range.is_within(all))
        };
        let mut exact = Some(sum.clone()).filter(|sum| !fits(sum))?;
        for _ in 0..MAX_TERMS {
            let (atom, inner) = values(exact.vars()).find_map(|atom| match self.meaning(atom) {
                Meaning::Sum(inner, Wrap::Wraps)
                    if shape.function.type_of(atom).bits() >= ty.bits() =>
                {
                    Some((atom, inner))
                }
                _ => None,
            })?;
            exact = exact.substituted(var(atom), inner).filter(|e| e.terms().len() <= MAX_TERMS)?;
            if fits(&exact) {
                return Some(exact);
            }
        }
        None
    }

    /// `None` if the value is no integer and no `ptr`.
    fn read_value(
        &self,
        shape: &Shape,
        known: &Knowledge,
        value: Value,
        definition: Definition,
    ) -> Option<Reading> {
        let all = limits(shape.function.type_of(value))?;
        if let Some(constant) = known.range(value).as_point().and_then(LinExpr::constant) {
            return Some(Reading::Term(constant));
        }
        let Some((op, place)) = definition else { return Some(Reading::Atom(Meaning::Passed)) };
        let anything = || Reading::Atom(Meaning::Within(Box::new(all)));
        Some(self.read_op(shape, known, value, op, place).unwrap_or_else(anything))
    }

    /// `None` if the value may be anything.
    fn read_op(
        &self,
        shape: &Shape,
        known: &Knowledge,
        value: Value,
        op: &Op,
        place: usize,
    ) -> Option<Reading> {
        let ty = shape.function.type_of(value);
        let wrap = |wrap: Wrap| if known.is_exact(value) { Wrap::Exact } else { wrap };
        let atom = |meaning| Some(Reading::Atom(meaning));
        match *op {
            Op::Int(constant) => LinExpr::constant(constant).map(Reading::Term),
            Op::Null => Some(Reading::Term(0.into())),
            Op::Global(_) | Op::Alloc { .. } => Some(Reading::Term(1.into())),
            Op::Copy(source) => Some(Reading::Term(self.term(source).clone())),
            Op::IsNull(pointer) => self.term(pointer).negated().shifted(1).map(Reading::Term),
            Op::Unary(UnaryOp::Not, operand) => {
                // Flipping every bit mirrors the type's range.
                let (lo, hi) = ty.limits()?;
                self.term(operand).negated().shifted(lo + hi).map(Reading::Term)
            }
            Op::Convert(_, source) if shape.function.type_of(source).is_float() => {
                atom(Meaning::Within(Box::new(floats::enclosure(shape, known, source)?)))
            }
            Op::Convert(marked, source) => {
                let widens = limits(shape.function.type_of(source))?.is_within(limits(ty)?);
                Some(sum(
                    self.term(source).clone(),
                    if widens { Wrap::Exact } else { wrap(marked) },
                ))
            }
            Op::Binary(op, marked, a, b) => self.read_binary(op, wrap(marked), a, b),
            Op::Compare(..) => atom(Meaning::Test),
            Op::Select(condition, a, b) => match self.term(condition).as_constant() {
                Some(0) => Some(Reading::Term(self.term(b).clone())),
                Some(_) => Some(Reading::Term(self.term(a).clone())),
                None => atom(Meaning::Choice(condition, a, b)),
            },
            Op::Load(_) if ty != Type::Ptr => atom(Meaning::Loaded),
            Op::Call(..) => atom(Meaning::Passed),
            Op::Builtin(ref builtin, ref args, _) => atom(builtin_result(builtin, args, place)?),
            _ => None,
        }
    }

    fn read_binary(&self, op: BinaryOp, wrap: Wrap, a: Value, b: Value) -> Option<Reading> {
        let (left, right) = (self.term(a), self.term(b));
        let power = right.as_constant().filter(|n| (0..64).contains(n)).map(|n| 1i128 << n);
        let linear = match op {
            BinaryOp::Add => left.plus(right),
            BinaryOp::Sub => left.minus(right),
            BinaryOp::Mul => match (left.as_constant(), right.as_constant()) {
                (Some(factor), _) => right.scaled(factor),
                (_, factor) => factor.and_then(|factor| left.scaled(factor)),
            },
            BinaryOp::Shl => power.and_then(|power| left.scaled(power)),
            BinaryOp::Div => right.as_constant().and_then(|divisor| divided(left, divisor)),
            BinaryOp::Shr => power.and_then(|power| divided(left, power)),
            BinaryOp::Rem => right.as_constant().and_then(|d| divided(left, d)).map(|_| 0.into()),
            _ => None,
        };
        let can_wrap = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl);
        let wrap = if can_wrap { wrap } else { Wrap::Exact };
        match linear {
            Some(linear) => Some(sum(linear, wrap)),
            None => Some(Reading::Atom(Meaning::Applied(operator(op)?, a, b, wrap))),
        }
    }
}

/// Every value, after those that its operation reads.
fn definitions_in_order<'m>(shape: &Shape<'m>) -> impl Iterator<Item = (Value, Definition<'m>)> {
    shape.cfg.order().iter().flat_map(|&block| {
        let data = &shape.function.blocks[block];
        let results = data.insts.iter().flat_map(|inst| {
            let places = inst.results.iter().enumerate();
            places.map(|(place, &value)| (value, Some((&inst.op, place))))
        });
        data.params.iter().map(|&param| (param, None)).chain(results)
    })
}

/// The values that are compared, and also stored or passed to a block. As an atom, the sum in
/// `if (a + b < least) least = a + b` keeps what the test says of it under any domain.
fn tested_and_kept(shape: &Shape) -> SecondaryMap<Value, bool> {
    let original = |value| shape.definitions.original(value);
    let mut is_tested: SecondaryMap<Value, bool> = SecondaryMap::new();
    let targets = shape.function.blocks.values().flat_map(|block| block.terminator.targets());
    let mut kept: Vec<Value> = targets.flat_map(|target| target.args.iter().copied()).collect();
    for (_, op) in shape.ops() {
        match *op {
            Op::Compare(_, a, b) => [a, b].into_iter().for_each(|v| is_tested[original(v)] = true),
            Op::Store(_, value) => kept.push(value),
            _ => {}
        }
    }
    let mut both = SecondaryMap::new();
    kept.into_iter().map(original).for_each(|value| both[value] = is_tested[value]);
    both
}

fn sum(expr: LinExpr, wrap: Wrap) -> Reading {
    if wrap == Wrap::Exact && expr.terms().len() <= MAX_TERMS {
        Reading::Term(expr)
    } else {
        Reading::Atom(Meaning::Sum(Box::new(expr), wrap))
    }
}

/// What the run-time library promises of the result in this place.
fn builtin_result(builtin: &Builtin, args: &[Value], place: usize) -> Option<Meaning> {
    use Builtin::{ScanBytes, ScanNumber, ScanText};
    let range = match (builtin, place) {
        (Builtin::InputBetween, _) => return Some(Meaning::Between(Some(args[0]), args[1])),
        (Builtin::FindByte, _) => return Some(Meaning::Between(None, args[2])),
        (ScanNumber(..) | ScanBytes(..) | ScanText(_), 0) => Interval::between(-1, 1),
        (Builtin::GetChar, _) => Interval::between(-1, 255),
        (Builtin::CompareBytes, _) => Interval::between(-255, 255),
        (Builtin::Rand, _) | (Builtin::Argument, 1) => Interval::at_least(0),
        (Builtin::ArgumentCount, _) => Interval::at_least(1),
        _ => return None,
    };
    Some(Meaning::Within(Box::new(range)))
}
