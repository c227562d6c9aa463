//! Which accesses may touch the same bytes.

use fencepost_ir::memory::{PointsTo, Region};
use fencepost_ir::{Address, Block, CallGraph, Inst, Module, Op, Type, Value};
use smallvec::SmallVec;

use crate::body::Body;
use crate::place::Place;

/// The regions that a summary of writes tells apart, before it stands for all of memory.
const MAX_REGIONS: usize = 64;

/// A load or a store.
#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub(crate) place: Place,
    pub(crate) ty: Type,
    /// Where it may be. With none, nothing is known.
    regions: SmallVec<[Region; 2]>,
}

impl Access {
    pub(crate) fn may_overlap(&self, other: &Self) -> bool {
        match self.place.gap_to(&other.place) {
            Some(gap) => -i64::from(other.ty.bytes()) < gap && gap < self.ty.bytes().into(),
            None => self.may_share_object_with(other),
        }
    }

    /// Whether the two may overlap, if they are from different iterations of a loop.
    pub(crate) fn may_share_object_with(&self, other: &Self) -> bool {
        other.regions.is_empty() || self.is_in(&other.regions)
    }

    fn is_in(&self, regions: &[Region]) -> bool {
        let meets = |region: &Region| {
            self.regions.is_empty() || self.regions.iter().any(|own| own.overlaps(*region))
        };
        regions.iter().any(meets)
    }
}

/// The memory that some instructions may write.
#[derive(Clone, Debug, Default)]
pub(crate) struct Writes {
    regions: Vec<Region>,
    is_anywhere: bool,
}

impl Writes {
    pub(crate) fn may_change(&self, access: &Access) -> bool {
        self.is_anywhere || access.is_in(&self.regions)
    }

    fn add(&mut self, regions: &[Region]) {
        for region in regions {
            self.is_anywhere |= self.regions.len() == MAX_REGIONS;
            if !self.is_anywhere && !self.regions.contains(region) {
                self.regions.push(*region);
            }
        }
    }
}

/// Answers questions about the pointers that a module had when it was made.
pub(crate) struct Aliases<'a> {
    pub(crate) module: &'a Module,
    points_to: &'a PointsTo,
}

impl<'a> Aliases<'a> {
    pub(crate) fn analyze(module: &Module) -> PointsTo {
        PointsTo::new(module, &CallGraph::new(module))
    }

    pub(crate) fn new(module: &'a Module, points_to: &'a PointsTo) -> Self {
        Self { module, points_to }
    }

    /// The access that `inst` makes, if it is a load or a store.
    pub(crate) fn access(&self, body: &Body, inst: &Inst) -> Option<Access> {
        let (address, ty) = accessed(body, inst)?;
        let regions = self.points_to.footprint(body.id, address, ty);
        Some(Access { place: Place::of(body, address), ty, regions })
    }

    /// Whether `writes` may change any byte of an object that `pointer` points into.
    pub(crate) fn may_change_object(&self, body: &Body, writes: &Writes, pointer: Value) -> bool {
        let targets = self.points_to.targets(body.id, pointer);
        let is_target =
            |written: &Region| targets.iter().any(|target| target.object() == written.object());
        writes.is_anywhere || targets.is_empty() || writes.regions.iter().any(is_target)
    }

    /// What the instructions of `blocks` may write.
    pub(crate) fn writes_in(&self, body: &Body, blocks: &[Block]) -> Writes {
        self.writes(body, body.insts_in(blocks))
    }

    pub(crate) fn writes<'i>(
        &self,
        body: &Body,
        insts: impl IntoIterator<Item = &'i Inst>,
    ) -> Writes {
        let mut writes = Writes::default();
        for inst in insts {
            if let Op::Store(address, value) = &inst.op {
                let regions = self.points_to.footprint(body.id, address, body.type_of(*value));
                writes.is_anywhere |= regions.is_empty();
                writes.add(&regions);
            } else {
                writes.add(&self.points_to.writes(self.module, body.id, &inst.op));
            }
        }
        writes
    }

    /// Whether `inst` may change what `access` reads, in the same iteration of any loop.
    pub(crate) fn may_change(&self, body: &Body, inst: &Inst, access: &Access) -> bool {
        match inst.op {
            Op::Store(..) => self.access(body, inst).is_some_and(|store| store.may_overlap(access)),
            _ => self.writes(body, [inst]).may_change(access),
        }
    }
}

/// The address and the type of a load or a store.
pub(crate) fn accessed<'i>(body: &Body, inst: &'i Inst) -> Option<(&'i Address, Type)> {
    match &inst.op {
        Op::Load(address) => Some((address, body.type_of(inst.results[0]))),
        Op::Store(address, value) => Some((address, body.type_of(*value))),
        _ => None,
    }
}
