//! Variables that stand for the contents of arrays, so that any domain can relate them to atoms.
//!
//! A *summary* (Gopan, DiMaio, Dor, Reps and Sagiv, 2004) stands for each written cell of a class
//! at once: the state holds with any of them in its place. One imaginary cell keeps that set from
//! being empty. A *prefix* counts the cells that have been written in order from the start of one
//! array, below which a load cannot see the initial contents.

use std::collections::BTreeMap;

use fencepost_domains::{LinExpr, Var};
use fencepost_ir::{Address, Builtin, GlobalId, Inst, Op, Point, Type, Value};

use crate::arithmetic::{Auxiliary, divided};
use crate::memory::{ClassId, Memory};
use crate::procedure::{Procedure, Shape};

/// Ghosts in one function. Each is live almost everywhere, and costs a join at each store.
const MAX_GHOSTS: usize = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ghost {
    Summary(ClassId),
    Prefix(Array),
}

impl Ghost {
    /// A summary must follow every write to its class. A prefix may miss one, since a cell that
    /// has been written stays so.
    fn is_changed_at(&self, procedure: &Procedure, memory: &Memory, point: Point) -> bool {
        let shape = &procedure.shape;
        let Inst { op, results } = &shape.function.blocks[point.block].insts[point.after];
        match (self, op) {
            (&Self::Summary(id), Op::Call(..)) => {
                let written = memory.points_to.writes(shape.module, shape.id, op);
                written.iter().any(|region| region.overlaps(memory.class(id).region))
            }
            (Self::Summary(id), _) => {
                memory.write_at(shape.id, point).is_some_and(|write| write.classes.contains(id))
            }
            (Self::Prefix(array), Op::Store(address, value)) => {
                Array::at(shape, address, shape.function.type_of(*value)).as_ref() == Some(array)
            }
            (Self::Prefix(array), Op::Alloc { .. }) => array.root == Root::Value(results[0]),
            (Self::Prefix(array), _) => array.filled_by(procedure, op).is_some(),
        }
    }
}

/// The cells `root + k·stride + offset`, where `root` is fixed from when it is defined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Array {
    root: Root,
    stride: u64,
    offset: i64,
    ty: Type,
}

impl Array {
    fn at(shape: &Shape, address: &Address, ty: Type) -> Option<Self> {
        let root = root(shape, address.base)?;
        (address.stride > 0).then_some(Self {
            root,
            stride: address.stride,
            offset: address.offset,
            ty,
        })
    }

    /// How many cells from the start `op` writes, if it is such a `memset`.
    pub(crate) fn filled_by(&self, procedure: &Procedure, op: &Op) -> Option<LinExpr> {
        let Op::Builtin(Builtin::FillBytes, args, _) = op else { return None };
        let end = u64::try_from(self.offset).ok()? + u64::from(self.ty.bytes());
        let is_from_start = root(&procedure.shape, args[0])? == self.root
            && procedure.term(args[1]).as_constant() == Some(0);
        divided(procedure.term(args[2]), self.stride.into())
            .filter(|_| is_from_start && end <= self.stride)
    }
}

/// A pointer that changes only where an `alloc` runs again, which empties its prefixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Root {
    Global(GlobalId),
    /// The result of an `alloc`, or a parameter of the function.
    Value(Value),
}

fn root(shape: &Shape, base: Value) -> Option<Root> {
    let base = shape.definitions.original(base);
    match shape.definitions.op(base) {
        Some(&Op::Global(id)) => Some(Root::Global(id)),
        Some(Op::Alloc { .. }) => Some(Root::Value(base)),
        None if shape.params().contains(&base) => Some(Root::Value(base)),
        _ => None,
    }
}

#[derive(Default)]
pub(crate) struct Ghosts {
    all: Vec<Ghost>,
    /// The ghosts that each load reads.
    read: BTreeMap<Point, Vec<usize>>,
    /// The ghosts that each instruction changes.
    changed: BTreeMap<Point, Vec<usize>>,
}

impl Ghosts {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Var, &Ghost)> {
        self.all.iter().enumerate().map(|(number, ghost)| (Auxiliary::Ghost.var(number), ghost))
    }

    /// The ghosts that the instruction after `point` reads or changes.
    pub(crate) fn used_at(&self, point: Point) -> impl Iterator<Item = (Var, &Ghost)> {
        let numbers = self.read.get(&point).or_else(|| self.changed.get(&point));
        numbers
            .into_iter()
            .flatten()
            .map(|&number| (Auxiliary::Ghost.var(number), &self.all[number]))
    }

    pub(super) fn at(&self, point: Point) -> impl Iterator<Item = Var> {
        self.used_at(point).map(|(var, _)| var)
    }

    pub(super) fn changes(&self) -> impl Iterator<Item = Point> {
        self.changed.keys().copied()
    }

    pub(super) fn changes_at(&self, point: Point) -> bool {
        self.changed.contains_key(&point)
    }

    /// Follows what `load` reads, if that can tell more than its range. Gives the values that
    /// must then be tracked.
    pub(super) fn follow(
        &mut self,
        procedure: &Procedure,
        memory: &Memory,
        load: Value,
    ) -> Option<Vec<Value>> {
        let shape = &procedure.shape;
        let Op::Load(address) = shape.definitions.op(load)? else { return None };
        let classes = memory.read_by(shape.id, load);
        let mut wanted: Vec<Ghost> = classes.iter().map(|&id| Ghost::Summary(id)).collect();
        let mut needed = Vec::new();
        let mut starts_unlike_stored = false;
        for class in classes.iter().map(|&id| memory.class(id)) {
            starts_unlike_stored |=
                !class.initial.is_within(class.stored?) || class.initial.as_point().is_none();
        }
        if starts_unlike_stored
            && let Some(array) = Array::at(shape, address, shape.function.type_of(load))
        {
            wanted.push(Ghost::Prefix(array));
            needed.push(address.index);
        }
        let new = wanted.iter().filter(|ghost| !self.all.contains(ghost)).count();
        if classes.is_empty() || self.all.len() + new > MAX_GHOSTS {
            return None;
        }
        let numbers = wanted.into_iter().map(|ghost| {
            let known = self.all.iter().position(|other| *other == ghost);
            known.unwrap_or_else(|| self.add(procedure, memory, ghost, &mut needed))
        });
        let numbers = numbers.collect();
        let defined = shape.definitions.point(load)?;
        self.read.insert(Point { after: defined.after - 1, ..defined }, numbers);
        Some(needed)
    }

    fn add(
        &mut self,
        procedure: &Procedure,
        memory: &Memory,
        ghost: Ghost,
        needed: &mut Vec<Value>,
    ) -> usize {
        let (shape, number) = (&procedure.shape, self.all.len());
        for (point, op) in shape.ops() {
            if ghost.is_changed_at(procedure, memory, point) {
                self.changed.entry(point).or_default().push(number);
                match (&ghost, op) {
                    (Ghost::Summary(_), &Op::Store(_, value)) => needed.push(value),
                    (Ghost::Prefix(_), Op::Store(address, _)) => needed.push(address.index),
                    (Ghost::Prefix(_), Op::Builtin(_, args, _)) => needed.push(args[2]),
                    _ => {}
                }
            }
        }
        self.all.push(ghost);
        number
    }
}
