//! Bounds on literals and on sums of two literals, in split normal form (Gange et al., 2016, 2021).
//!
//! A *literal* is a variable or its negation, so `x - y <= 3` is the *edge* `x + (-y) <= 3`.
//! Bounds are stored apart from edges, and an edge that the bounds imply need not be stored. That
//! keeps the graph sparse. In a *closed* graph, [`Graph::upper`] and [`Graph::sum_bound`] are the
//! tightest over the integers (Bagnara, Hill and Zaffanella, 2008). Closure only adds precision:
//! stopping it early, for want of steps or on overflow, is sound.

use std::fmt;
use std::ops::Neg;

use smallvec::SmallVec;

use crate::relational::Empty;
use crate::relational::sorted_map::SortedMap;
use crate::{Budget, Interval, Var};

/// A variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u64);

impl Literal {
    /// `var` with the sign of `coefficient`.
    pub(super) fn new(var: Var, coefficient: i128) -> Self {
        Self(u64::from(var.0) << 1 | u64::from(coefficient < 0))
    }

    pub(super) fn var(self) -> Var {
        Var((self.0 >> 1) as u32)
    }

    pub(super) fn sign(self) -> i128 {
        if self.0 & 1 == 0 { 1 } else { -1 }
    }
}

impl Neg for Literal {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.sign() < 0 { "-" } else { "+" }, self.var())
    }
}

#[derive(Clone, Debug, Default)]
struct Node {
    upper: Option<i128>,
    /// An upper bound on the sum with each other literal. An edge is stored at both its ends.
    edges: SortedMap<Literal, i128>,
}

/// With `SUMS`, an edge may join any literals of two variables; without, only opposite signs.
#[derive(Clone, Debug, Default)]
pub(super) struct Graph<const SUMS: bool> {
    nodes: SortedMap<Literal, Node>,
}

type Neighbours = SmallVec<[(Literal, i128); 8]>;

/// The upper bounds on `var` and on its negation that say that it is within `range`.
pub(super) fn ends(var: Var, range: Interval) -> impl Iterator<Item = (Literal, i128)> {
    let ends = [(1, range.hi()), (-1, range.lo().and_then(i128::checked_neg))];
    ends.into_iter().filter_map(move |(sign, end)| Some((Literal::new(var, sign), end?)))
}

/// The sum of two upper bounds, where `None` is infinite.
pub(super) fn plus(a: Option<i128>, b: Option<i128>) -> Option<i128> {
    a?.checked_add(b?)
}

/// The lesser of two upper bounds.
pub(super) fn least(a: Option<i128>, b: Option<i128>) -> Option<i128> {
    a.zip(b).map(|(a, b)| a.min(b)).or(a).or(b)
}

/// Whether `bound` says more than `known`.
pub(super) fn improves(bound: i128, known: Option<i128>) -> bool {
    known.is_none_or(|known| bound < known)
}

impl<const SUMS: bool> Graph<SUMS> {
    /// Whether an edge may join the two literals.
    pub(super) fn relates(a: Literal, b: Literal) -> bool {
        a.var() != b.var() && (SUMS || a.sign() != b.sign())
    }

    pub(super) fn is_shared_with(&self, other: &Self) -> bool {
        self.nodes.is_shared_with(&other.nodes)
    }

    pub(super) fn mentions(&self, var: Var) -> bool {
        [1, -1].into_iter().any(|sign| self.nodes.get(Literal::new(var, sign)).is_some())
    }

    pub(super) fn upper(&self, literal: Literal) -> Option<i128> {
        self.nodes.get(literal)?.upper
    }

    pub(super) fn edge(&self, a: Literal, b: Literal) -> Option<i128> {
        self.nodes.get(a)?.edges.get(b).copied()
    }

    /// The bound on `a + b` that follows from the bound on each.
    pub(super) fn implied(&self, a: Literal, b: Literal) -> Option<i128> {
        self.upper(a)?.checked_add(self.upper(b)?)
    }

    pub(super) fn sum_bound(&self, a: Literal, b: Literal) -> Option<i128> {
        let node = self.nodes.get(a)?;
        least(node.edges.get(b).copied(), node.upper.and_then(|a| a.checked_add(self.upper(b)?)))
    }

    pub(super) fn bounds(&self) -> impl Iterator<Item = (Literal, i128)> {
        self.nodes.entries().iter().filter_map(|(literal, node)| Some((*literal, node.upper?)))
    }

    /// Each edge once, but for some that `other` is seen at a glance to have too.
    pub(super) fn edges_not_in(
        &self,
        other: &Self,
    ) -> impl Iterator<Item = (Literal, Literal, i128)> {
        let is_shared = |literal, node: &Node| {
            other.nodes.get(literal).is_some_and(|theirs| theirs.edges.is_shared_with(&node.edges))
        };
        let nodes = self.nodes.entries().iter();
        nodes.filter(move |(a, node)| !node.edges.is_empty() && !is_shared(*a, node)).flat_map(
            |(a, node)| {
                let later = node.edges.entries().iter().filter(move |(b, _)| a < b);
                later.map(|&(b, weight)| (*a, b, weight))
            },
        )
    }

    /// Replaces a bound, without closing.
    pub(super) fn set_upper(&mut self, literal: Literal, upper: Option<i128>) {
        if self.upper(literal) != upper {
            self.nodes.get_or_default(literal).upper = upper;
        }
    }

    /// Replaces an edge, without closing.
    pub(super) fn set_edge(&mut self, a: Literal, b: Literal, weight: Option<i128>) {
        if self.edge(a, b) == weight {
            return;
        }
        for (from, to) in [(a, b), (b, a)] {
            let edges = &mut self.nodes.get_or_default(from).edges;
            match weight {
                Some(weight) => edges.insert(to, weight),
                None => drop(edges.remove(to)),
            }
        }
    }

    /// Removes `var`. A closed graph already holds what it implied about the others.
    pub(super) fn forget(&mut self, var: Var) {
        for literal in [1, -1].map(|sign| Literal::new(var, sign)) {
            let Some(node) = self.nodes.remove(literal) else { continue };
            for neighbour in node.edges.keys() {
                if let Some(other) = self.nodes.get_mut(neighbour) {
                    other.edges.remove(literal);
                }
            }
        }
    }

    /// Adds `literal <= bound` to a closed graph, and closes it.
    pub(super) fn add_bound(&mut self, literal: Literal, bound: i128) -> Result<(), Empty> {
        if self.lower_bound_to(literal, bound)? {
            self.propagate_bound(literal)?;
        }
        Ok(())
    }

    /// Adds `a + b <= weight` to a closed graph, and closes it.
    ///
    /// A new shortest path is an old edge into `a`, the new edge, and an old edge out of `b`. It
    /// can be an improvement only if each half is one (Cotton and Maler, 2006).
    pub(super) fn add_edge(
        &mut self,
        (a, b): (Literal, Literal),
        weight: i128,
        budget: &Budget,
    ) -> Result<(), Empty> {
        if !improves(weight, self.sum_bound(a, b)) {
            return Ok(());
        }
        if plus(Some(weight), self.sum_bound(-a, -b)).is_some_and(|cycle| cycle < 0) {
            return Err(Empty);
        }
        for (near, far) in [(a, b), (b, a)] {
            if let Some(bound) = plus(Some(weight), self.upper(-far)) {
                self.add_bound(near, bound)?;
            }
        }
        let (mut sources, mut targets) = (self.reach(a, b, weight), self.reach(b, a, weight));
        if !budget.spend((sources.len() * targets.len()) as u64) {
            sources.truncate(1);
            targets.truncate(1);
        }
        let mut halved = Neighbours::new();
        for &(p, before) in &sources {
            for &(q, after) in &targets {
                if let Some(total) = plus(before.checked_add(after), Some(weight)) {
                    self.relax(p, q, total, &mut halved)?;
                }
            }
        }
        halved.into_iter().try_for_each(|(literal, bound)| self.add_bound(literal, bound))
    }

    /// Closes any graph: Floyd and Warshall's algorithm on the edges, and then the bounds.
    pub(super) fn close(&mut self, budget: &Budget) -> Result<(), Empty> {
        let mut halved = Neighbours::new();
        let pivots: Vec<_> = self.nodes.keys().filter(|literal| literal.sign() > 0).collect();
        for pivot in pivots {
            let (sources, targets) = (self.neighbours(pivot), self.neighbours(-pivot));
            if !budget.spend((sources.entries().len() * targets.entries().len()) as u64) {
                break;
            }
            for &(p, before) in sources.entries() {
                for &(q, after) in targets.entries() {
                    if let Some(total) = before.checked_add(after) {
                        self.relax(p, q, total, &mut halved)?;
                    }
                }
            }
        }
        for (literal, bound) in halved {
            self.lower_bound_to(literal, bound)?;
        }
        let bounded: Vec<_> = self.bounds().collect();
        bounded.into_iter().try_for_each(|(literal, _)| self.propagate_bound(literal))
    }

    fn neighbours(&self, literal: Literal) -> SortedMap<Literal, i128> {
        self.nodes.get(literal).map(|node| node.edges.clone()).unwrap_or_default()
    }

    /// `near` itself, and each `p <= near + distance` for which `near + far <= weight` is news.
    fn reach(&self, near: Literal, far: Literal, weight: i128) -> Neighbours {
        let gains = |&(p, distance): &(Literal, i128)| {
            let total = distance.checked_add(weight);
            p != -far && total.is_some_and(|total| improves(total, self.sum_bound(p, far)))
        };
        let others = self.neighbours(-near);
        [(near, 0)].into_iter().chain(others.entries().iter().copied().filter(gains)).collect()
    }

    /// Records `p + q <= total`. For `2p <= total` that is a rounded bound, left in `halved`.
    fn relax(
        &mut self,
        p: Literal,
        q: Literal,
        total: i128,
        halved: &mut Neighbours,
    ) -> Result<(), Empty> {
        if p == q {
            halved.push((p, total >> 1));
        } else if p == -q {
            return if total < 0 { Err(Empty) } else { Ok(()) };
        } else if improves(total, self.sum_bound(p, q)) {
            self.set_edge(p, q, Some(total));
        }
        Ok(())
    }

    /// Passes the bound of `literal` along its edges. One step is enough, since they are closed.
    fn propagate_bound(&mut self, literal: Literal) -> Result<(), Empty> {
        let upper = self.upper(literal);
        for &(neighbour, weight) in self.neighbours(-literal).entries() {
            if let Some(bound) = plus(upper, Some(weight)) {
                self.lower_bound_to(neighbour, bound)?;
            }
        }
        Ok(())
    }

    /// Tightens one bound, and tells whether it moved.
    fn lower_bound_to(&mut self, literal: Literal, bound: i128) -> Result<bool, Empty> {
        if !improves(bound, self.upper(literal)) {
            return Ok(false);
        }
        if plus(Some(bound), self.upper(-literal)).is_some_and(|width| width < 0) {
            return Err(Empty);
        }
        self.set_upper(literal, Some(bound));
        Ok(true)
    }
}
