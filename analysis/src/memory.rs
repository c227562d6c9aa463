//! What memory may hold, whatever the order of the instructions.
//!
//! The cells that one load may read in one object are a *class*. A cell holds what it started
//! with or what some write put there, so a class has a range, provided that every write to its
//! bytes writes whole cells.

use std::collections::BTreeMap;

use fencepost_domains::Interval;
use fencepost_ir::memory::{Object, PointsTo, Region};
use fencepost_ir::{Builtin, Contents, FuncId, Global, Module, Op, Point, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::arithmetic::{limits, wrapped};
use crate::expand::Expanded;
use crate::procedure::{Meaning, Procedure};

/// Classes in one object, each of which every store to it must be compared with.
const MAX_CLASSES: usize = 48;

/// The number of a class.
pub(crate) type ClassId = usize;

pub(crate) struct Memory {
    pub(crate) points_to: PointsTo,
    classes: Vec<Class>,
    by_object: BTreeMap<Object, Vec<ClassId>>,
    /// The classes that each load may read, if all of them have a range.
    loads: FxHashMap<(FuncId, Value), SmallVec<[ClassId; 2]>>,
    writes: FxHashMap<(FuncId, Point), Write>,
}

pub(crate) struct Class {
    pub(crate) region: Region,
    ty: Type,
    /// What a cell holds until it is written.
    pub(crate) initial: Interval,
    /// What is ever written, if anything is.
    pub(crate) stored: Option<Interval>,
    /// Whether something may write part of a cell, or write what cannot be followed.
    is_spoiled: bool,
}

impl Class {
    /// What a whole cell holds if `op` sets each of its bytes to one constant. `free` may leave it
    /// as it was, which is sound since a write only ever adds to what a class may hold.
    pub(crate) fn filled_by(&self, procedure: &Procedure, op: &Op) -> Option<Interval> {
        let byte = match op {
            Op::Builtin(Builtin::Free, ..) => 0,
            Op::Builtin(Builtin::FillBytes, args, _) => procedure.term(args[3]).as_constant()?,
            _ => return None,
        };
        wrapped(byte * 0x0101_0101_0101_0101, self.ty).map(Interval::point)
    }
}

/// An instruction that writes whole cells.
pub(crate) struct Write {
    pub(crate) classes: SmallVec<[ClassId; 2]>,
    /// What it writes; `None` if it never runs.
    pub(crate) range: Option<Interval>,
}

impl Memory {
    pub(crate) fn new(expanded: &Expanded, procedures: &BTreeMap<FuncId, Procedure>) -> Self {
        let Expanded { module, calls, .. } = expanded;
        let points_to = PointsTo::new(module, calls);
        let (classes, by_object, loads, writes) = Default::default();
        let mut memory = Self { points_to, classes, by_object, loads, writes };
        procedures.values().for_each(|procedure| memory.add_loads(procedure, procedures));
        procedures.values().for_each(|procedure| memory.add_writes(procedure));
        let is_open = !module.exports.is_empty()
            || calls.bottom_up().any(|id| !module.functions[id].is_defined());
        for class in &mut memory.classes {
            class.is_spoiled |= is_open && memory.points_to.escapes(class.region.object());
        }
        memory.loads.retain(|_, read| read.iter().all(|&id| !memory.classes[id].is_spoiled));
        memory.update();
        memory
    }

    pub(crate) fn class(&self, id: ClassId) -> &Class {
        &self.classes[id]
    }

    /// The classes that the load may read. With none, it may give anything.
    pub(crate) fn read_by(&self, function: FuncId, load: Value) -> &[ClassId] {
        self.loads.get(&(function, load)).map_or(&[], |classes| classes)
    }

    pub(crate) fn write_at(&self, function: FuncId, point: Point) -> Option<&Write> {
        self.writes.get(&(function, point))
    }

    /// What the load may give.
    pub(crate) fn range(&self, function: FuncId, load: Value) -> Interval {
        let held = self.read_by(function, load).iter().map(|&id| &self.classes[id]);
        let ranges = held.flat_map(|class| class.stored.into_iter().chain([class.initial]));
        ranges.reduce(Interval::hull).unwrap_or(Interval::ALL)
    }

    /// Notes that the write gives a number in `range`, or with `None` that it never runs.
    pub(crate) fn narrow(&mut self, function: FuncId, point: Point, range: Option<Interval>) {
        if let Some(write) = self.writes.get_mut(&(function, point)) {
            write.range = write.range.zip(range).and_then(|(old, new)| old.intersection(new));
        }
    }

    /// Brings the classes up to date with their writes.
    pub(crate) fn update(&mut self) {
        self.classes.iter_mut().for_each(|class| class.stored = None);
        for write in self.writes.values() {
            for &id in &write.classes {
                let stored = &mut self.classes[id].stored;
                *stored = stored.iter().copied().chain(write.range).reduce(Interval::hull);
            }
        }
    }

    fn add_loads(&mut self, procedure: &Procedure, procedures: &BTreeMap<FuncId, Procedure>) {
        let shape = &procedure.shape;
        for inst in shape.function.insts() {
            let (Op::Load(address), &[load]) = (&inst.op, &inst.results[..]) else { continue };
            let ty = shape.function.type_of(load);
            let regions = self.points_to.footprint(shape.id, address, ty);
            let classes = regions.into_iter().map(|region| {
                self.class_for(region, ty, || initial_range(shape.module, procedures, region, ty))
            });
            if let Some(classes) = classes.collect() {
                self.loads.insert((shape.id, load), classes);
            }
        }
    }

    fn class_for(
        &mut self,
        region: Region,
        ty: Type,
        initial: impl FnOnce() -> Option<Interval>,
    ) -> Option<ClassId> {
        let all = limits(ty).filter(|_| ty.is_integer())?;
        let ids = self.by_object.entry(region.object()).or_default();
        let is_same =
            |&id: &ClassId| (self.classes[id].region, self.classes[id].ty) == (region, ty);
        if let Some(id) = ids.iter().copied().find(is_same) {
            return Some(id);
        }
        let id = (ids.len() < MAX_CLASSES).then_some(self.classes.len())?;
        ids.push(id);
        let initial = initial().unwrap_or(all);
        self.classes.push(Class { region, ty, initial, stored: None, is_spoiled: false });
        Some(id)
    }

    fn add_writes(&mut self, procedure: &Procedure) {
        let shape = &procedure.shape;
        for (point, op) in shape.ops().filter(|(_, op)| !matches!(op, Op::Call(..))) {
            let mut classes = SmallVec::new();
            for written in self.points_to.writes(shape.module, shape.id, op) {
                for &id in self.by_object.get(&written.object()).into_iter().flatten() {
                    let class = &mut self.classes[id];
                    if !class.region.overlaps(written) {
                        continue;
                    }
                    if !classes.contains(&id) {
                        classes.push(id);
                    }
                    class.is_spoiled |=
                        !writes_whole_cells(&self.points_to, procedure, op, written, class);
                }
            }
            let filler = |&id: &ClassId| self.classes[id].filled_by(procedure, op);
            let range = match *op {
                Op::Store(_, value) => Some(procedure.known.range(value)),
                _ => classes.iter().filter_map(filler).reduce(Interval::hull),
            };
            if !classes.is_empty() {
                self.writes.insert((shape.id, point), Write { classes, range });
            }
        }
    }
}

/// Whether `op` stores a value of the class's type in one of its cells, or fills whole cells.
fn writes_whole_cells(
    points_to: &PointsTo,
    procedure: &Procedure,
    op: &Op,
    written: Region,
    class: &Class,
) -> bool {
    let size = i128::from(class.ty.bytes());
    let is_aligned = |region: Region| {
        let ((start, period), (own_start, own_period)) =
            (region.alignment(), class.region.alignment());
        [start - own_start, period.into(), own_period.into()].iter().all(|n| n % size == 0)
    };
    match op {
        Op::Store(_, value) => {
            procedure.shape.function.type_of(*value) == class.ty && is_aligned(written)
        }
        Op::Builtin(Builtin::Free, ..) => true,
        Op::Builtin(Builtin::FillBytes, args, _) => {
            let bases = points_to.targets(procedure.shape.id, args[0]).iter();
            class.filled_by(procedure, op).is_some()
                && bases
                    .filter(|base| base.object() == written.object())
                    .all(|&base| is_aligned(base))
                && args[1..3].iter().all(|&bytes| is_multiple(procedure, bytes, size))
        }
        _ => false,
    }
}

/// Wrapping keeps a multiple of a cell's size, which is a power of two.
fn is_multiple(procedure: &Procedure, value: Value, size: i128) -> bool {
    let expr = match procedure.terms.meaning(procedure.shape.definitions.original(value)) {
        Meaning::Sum(sum, _) => sum,
        _ => procedure.term(value),
    };
    expr.content() % size == 0 && expr.offset() % size == 0
}

/// The range of the cells of `region` when their object is made, if it is known.
fn initial_range(
    module: &Module,
    procedures: &BTreeMap<FuncId, Procedure>,
    region: Region,
    ty: Type,
) -> Option<Interval> {
    match region.object() {
        Object::Global(id) => first_contents(&module.globals[id], region, ty),
        Object::Alloc(id, base) => match procedures.get(&id)?.shape.definitions.op(base)? {
            Op::Alloc { contents: Contents::Zero, .. } => Some(Interval::point(0)),
            _ => None,
        },
        _ => None,
    }
}

/// The range of the cells of `region` when the program starts.
fn first_contents(global: &Global, region: Region, ty: Type) -> Option<Interval> {
    let (start, period) = region.alignment();
    let (start, period) = (usize::try_from(start).ok()?, usize::try_from(period).ok()?);
    if period == 0 {
        return global.integer_at(start, ty).map(Interval::point);
    }
    // One cell beyond the listed bytes stands for all the zeros there.
    let last = usize::try_from(global.size.checked_sub(ty.bytes().into())?).ok()?;
    let last = last.min(global.bytes.len().max(start).checked_add(period)?);
    let mut cells = (start..=last).step_by(period).map(|offset| global.integer_at(offset, ty));
    let first = Interval::point(cells.next()?.filter(|_| global.relocations.is_empty())?);
    cells.try_fold(first, |range, cell| Some(range.hull(Interval::point(cell?))))
}
