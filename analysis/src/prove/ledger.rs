//! An index of the facts of a function, from which a query picks the few that bear on it.

use fencepost_domains::{Constraint, Operator};
use fencepost_ir::{Check, Edge, Op, Point, Value};
use rustc_hash::FxHashMap;

use super::{Premise, Reach, Source};
use crate::arithmetic::{SCRATCH, values, var};
use crate::procedure::{Meaning, Outcome, Procedure};

/// Facts taken from one list for one point, nearest first.
const MAX_FROM_LIST: usize = 14;

/// Guards just above a query that names no atom, which must contradict one another.
const MAX_CONTEXT: usize = 4;

/// The places of what is near and what is far, wherever there is one of each.
const NEAR: usize = 0;
const FAR: usize = 1;

/// The atoms of a near and of a far selection. The simplex's tableau is dense.
const MAX_ATOMS: [usize; 2] = [16, 28];

struct Entry {
    point: Point,
    constraint: Constraint,
    source: Source,
    /// Whether only a far selection takes it.
    is_far: bool,
}

/// Entries in the preorder of the dominator tree, each with the place of the nearest that dominates it.
type List = Vec<(usize, Option<usize>)>;

/// The place `start`, and then the places of the entries that dominate it, nearest first.
fn chain_from(list: &List, start: Option<usize>) -> impl Iterator<Item = usize> {
    std::iter::successors(start, |&place| list[place].1)
}

pub(super) struct Ledger<'a, 'm> {
    procedure: &'a Procedure<'m>,
    entries: Vec<Entry>,
    /// For each atom, the entries in which no atom is defined later, and the others that mention it.
    /// In a long function `n` is in thousands of the second kind, and they rarely say much about it.
    lists: FxHashMap<Value, [List; 2]>,
}

/// Some atoms, nearest to the query first, and premises about them.
#[derive(Default)]
pub(super) struct Selection {
    pub(super) atoms: Vec<Value>,
    pub(super) premises: Vec<Premise>,
}

impl<'a, 'm> Ledger<'a, 'm> {
    pub(super) fn new(procedure: &'a Procedure<'m>) -> Self {
        let mut entries = entries(procedure);
        entries.sort_by_key(|entry| procedure.shape.rank(entry.point));
        let mut ledger = Self { procedure, entries, lists: FxHashMap::default() };
        (0..ledger.entries.len()).for_each(|number| ledger.index(number));
        ledger
    }

    fn index(&mut self, number: usize) {
        let Procedure { shape, terms, .. } = self.procedure;
        let entry = &self.entries[number];
        let rank = |atom| shape.definitions.point(atom).map(|point| shape.rank(point));
        let latest = values(entry.constraint.vars()).map(rank).max().flatten();
        for atom in values(entry.constraint.vars()) {
            let is_computed =
                matches!(terms.meaning(atom), Meaning::Applied(..) | Meaning::Sum(..));
            let operands = terms.inputs(atom).into_iter().filter(|_| is_computed);
            let own = if entry.is_far || rank(atom) != latest { FAR } else { NEAR };
            for (indexed, kind) in operands.map(|operand| (operand, FAR)).chain([(atom, own)]) {
                let list = &mut self.lists.entry(indexed).or_default()[kind];
                let above = chain_from(list, list.len().checked_sub(1))
                    .find(|&place| shape.dominates(self.entries[list[place].0].point, entry.point));
                list.push((number, above));
            }
        }
    }

    /// The entries of `list` that hold at `point`, nearest first.
    fn holding<'l>(&'l self, list: &'l List, point: Point) -> impl Iterator<Item = &'l Entry> {
        let shape = &self.procedure.shape;
        let later = list.partition_point(|&(number, _)| {
            shape.rank(self.entries[number].point) <= shape.rank(point)
        });
        chain_from(list, later.checked_sub(1))
            .map(|place| &self.entries[list[place].0])
            .skip_while(move |entry| !shape.dominates(entry.point, point))
            .take(MAX_FROM_LIST)
    }

    /// What is known of `seeds` at `point`, when control has come by the edges of `path`.
    ///
    /// No edge of the path enters the head of a loop, so each atom has one value throughout.
    pub(super) fn select(
        &self,
        point: Point,
        path: &[Edge],
        seeds: Vec<Value>,
        reach: Reach,
    ) -> Selection {
        let Procedure { shape, terms, .. } = self.procedure;
        let farthest = if reach > Reach::Near { FAR } else { NEAR };
        let limit = MAX_ATOMS[farthest] + 2 * path.len();
        let mut selection = Selection::default();
        seeds.iter().for_each(|&atom| selection.add_atom(atom));
        let above = shape
            .dominators
            .ancestors(point.block)
            .take(4 * MAX_CONTEXT)
            .filter_map(|b| shape.sole_entry(b));
        let context =
            above.filter(|&edge| seeds.is_empty() && !self.procedure.guard(edge).is_empty());
        for edge in path.iter().copied().chain(context.take(MAX_CONTEXT)) {
            for constraint in self.procedure.guard(edge) {
                selection.add(constraint, Source::Guard(edge), limit);
            }
        }
        let points: Vec<Point> =
            path.iter().map(|edge| shape.end(edge.from)).chain([point]).collect();
        // Every atom that the near lists lead to comes before any that a far list does.
        let mut visited = [0, 0];
        while let Some(kind) = (NEAR..=farthest).find(|&kind| visited[kind] < selection.atoms.len())
        {
            let atom = selection.atoms[visited[kind]];
            visited[kind] += 1;
            if kind == NEAR {
                self.add_passed(&mut selection, atom, path);
                let inputs = terms.inputs(atom);
                if selection.atoms.len() + inputs.len() <= limit {
                    inputs.into_iter().for_each(|input| selection.add_atom(input));
                }
            }
            if let Some(list) = self.lists.get(&atom).map(|lists| &lists[kind]) {
                for entry in points.iter().flat_map(|&point| self.holding(list, point)) {
                    selection.add(&entry.constraint, entry.source, limit);
                }
            }
        }
        selection.add_ranges(self.procedure);
        selection
    }

    fn add_passed(&self, selection: &mut Selection, atom: Value, path: &[Edge]) {
        let shape = &self.procedure.shape;
        if let Some(&edge) =
            path.iter().find(|&&edge| Some(shape.destination(edge)) == shape.merge_of(atom))
            && let Some(equality) = Constraint::equal(
                &var(atom).into(),
                self.procedure.term(shape.argument(edge, atom)),
            )
        {
            selection.add(&equality, Source::Supposed, usize::MAX);
        }
    }
}

impl Selection {
    fn add_atom(&mut self, atom: Value) {
        if !self.atoms.contains(&atom) {
            self.atoms.push(atom);
        }
    }

    /// Of equal constraints the last stays, which is the farthest up and so where it came from.
    fn add(&mut self, constraint: &Constraint, source: Source, limit: usize) {
        let new = values(constraint.vars()).filter(|atom| !self.atoms.contains(atom)).count();
        if let Some(same) =
            self.premises.iter_mut().find(|known| known.constraint.as_ref() == Some(constraint))
        {
            same.source = source;
        } else if new == 0 || self.atoms.len() + new <= limit {
            values(constraint.vars()).for_each(|atom| self.add_atom(atom));
            self.premises.push(Premise { constraint: Some(constraint.clone()), source });
        }
    }

    fn add_ranges(&mut self, procedure: &Procedure) {
        for &atom in &self.atoms {
            let premise =
                |constraint| Premise { constraint: Some(constraint), source: Source::Range(atom) };
            self.premises.extend(
                Constraint::within(&var(atom).into(), procedure.known.range(atom)).map(premise),
            );
        }
    }
}

/// Whether a fact looks like `200·d + 200·h + w <= n + 40001`, which a hull draws between the far
/// corners of some ranges. Such facts crowd out useful ones, and their numbers slow the simplex.
fn is_corner(fact: &Constraint) -> bool {
    const LARGE: i128 = 16;
    let Constraint::NonNegative(row) = fact else { return false };
    let large = || row.terms().iter().map(|term| term.1.abs()).filter(|&factor| factor > LARGE);
    large().min().zip(large().max()).is_some_and(|(least, greatest)| {
        row.terms().len() > 2 && (least != greatest || row.offset().abs() / greatest > LARGE)
    })
}

/// `n & ~7` is a multiple of 8: the bits below the mask's lowest are clear, whatever the sign.
fn alignment(procedure: &Procedure, atom: Value) -> Option<Constraint> {
    let &Meaning::Applied(Operator::And, a, b, _) = procedure.terms.meaning(atom) else {
        return None;
    };
    let mask = [a, b].iter().find_map(|&operand| procedure.term(operand).as_constant())?;
    let lowest_bit = mask & -mask;
    (lowest_bit > 1).then(|| Constraint::Multiple(var(atom).into(), lowest_bit))
}

fn entries(procedure: &Procedure) -> Vec<Entry> {
    let Procedure { shape, known, obligations, .. } = procedure;
    let mut entries = Vec::new();
    let mut add = |point, constraint: Constraint, source, is_limit: bool| {
        let is_far = is_limit || matches!(constraint, Constraint::Multiple(..));
        if constraint.vars().all(|var| var != SCRATCH) {
            entries.push(Entry { point, constraint, source, is_far });
        }
    };
    for &block in shape.cfg.order() {
        if let Some(edge) = shape.sole_entry(block) {
            for constraint in procedure.guard(edge) {
                add(Point { block, after: 0 }, constraint.clone(), Source::Guard(edge), false);
            }
        }
    }
    for (number, &point) in shape.checks.iter().enumerate() {
        // A proved check adds nothing, unless it is an assertion that took more than this to prove.
        let is_assertion = matches!(shape.op(point), Op::Check(_, Check::Holds(_)));
        if is_assertion || !matches!(known.outcomes[number], Outcome::Proved(_)) {
            let passed = Point { after: point.after + 1, ..point };
            for constraint in &obligations[number].passed {
                add(passed, constraint.clone(), Source::Check(point), obligations[number].is_limit);
            }
        }
    }
    for atom in shape.function.values.keys() {
        if let Some((point, multiple)) =
            shape.definitions.point(atom).zip(alignment(procedure, atom))
        {
            add(point, multiple, Source::Definition(atom), false);
        }
    }
    for (point, constraint) in procedure.inferences().filter(|(_, fact)| !is_corner(fact)) {
        add(point, constraint, Source::Inferred(point), false);
    }
    entries
}
