//! Maps from variables that share structure: big-endian Patricia trees (Okasaki and Gill, 1998).
//!
//! A set of keys has one shape, so two maps with a common past have subtrees in common. Binary
//! operations skip those and reuse their operands' nodes, so they cost what the maps differ by.
//! A key has 32 bits, which bounds every recursion here.

use std::fmt::{self, Debug};
use std::rc::Rc;

use crate::Var;

#[derive(Clone)]
pub(crate) struct VarMap<V>(Option<Tree<V>>);

#[derive(Clone)]
enum Tree<V> {
    Leaf(u32, Rc<V>),
    Branch(Rc<Branch<V>>),
}

/// Keys that agree with `prefix` above `bit`, and are told apart by `bit`.
#[derive(Clone)]
struct Branch<V> {
    prefix: u32,
    bit: u32,
    children: [Tree<V>; 2],
}

/// What a merge does with a key that only one map has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unmatched {
    Drop,
    Keep,
}

impl<V> Default for VarMap<V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<V: Clone + PartialEq> VarMap<V> {
    pub(crate) fn get(&self, var: Var) -> Option<&V> {
        self.0.as_ref()?.get(var.0)
    }

    pub(crate) fn insert(&mut self, var: Var, value: V) {
        let leaf = Tree::Leaf(var.0, Rc::new(value));
        match &mut self.0 {
            Some(tree) => tree.insert(leaf),
            None => self.0 = Some(leaf),
        }
    }

    pub(crate) fn remove(&mut self, var: Var) {
        if self.get(var).is_some() && !self.0.as_mut().is_some_and(|tree| tree.remove(var.0)) {
            self.0 = None;
        }
    }

    /// The keys of both maps, but for those that `combine` drops. It must map `(x, x)` to `x`.
    pub(crate) fn intersection(
        &self,
        other: &Self,
        mut combine: impl FnMut(&V, &V) -> Option<V>,
    ) -> Self {
        let both = self.0.as_ref().zip(other.0.as_ref());
        Self(both.and_then(|(a, b)| a.merge(b, Unmatched::Drop, &mut combine)))
    }

    /// The keys of either map, or `None` if `combine` ever fails. It must map `(x, x)` to `x`.
    pub(crate) fn union(
        &self,
        other: &Self,
        mut combine: impl FnMut(&V, &V) -> Option<V>,
    ) -> Option<Self> {
        let (Some(a), Some(b)) = (&self.0, &other.0) else {
            return Some(Self(self.0.clone().or_else(|| other.0.clone())));
        };
        let mut failed = false;
        let tree = a.merge(b, Unmatched::Keep, &mut |x, y| {
            let combined = combine(x, y);
            failed |= combined.is_none();
            combined
        });
        (!failed).then_some(Self(tree))
    }

    /// Whether each key of `other` is here too, with a value that is the same or `below` it.
    pub(crate) fn refines(&self, other: &Self, mut below: impl FnMut(&V, &V) -> bool) -> bool {
        other.0.as_ref().is_none_or(|b| self.0.as_ref().is_some_and(|a| a.refines(b, &mut below)))
    }
}

impl<V> VarMap<V> {
    /// The entries, in the order of their variables.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Var, &V)> {
        let mut pending: Vec<&Tree<V>> = self.0.iter().collect();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Tree::Leaf(key, value) => return Some((Var(*key), &**value)),
                    Tree::Branch(branch) => pending.extend(branch.children.iter().rev()),
                }
            }
        })
    }
}

impl<V: Debug> Debug for VarMap<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl<V: Clone + PartialEq> Tree<V> {
    /// The bits that all keys share, and the highest that they do not, which a leaf lacks.
    fn span(&self) -> (u32, u32) {
        match self {
            Self::Leaf(key, _) => (*key, 0),
            Self::Branch(branch) => (branch.prefix, branch.bit),
        }
    }

    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(j, x), Self::Leaf(k, y)) => j == k && Rc::ptr_eq(x, y),
            (Self::Branch(a), Self::Branch(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn get(&self, key: u32) -> Option<&V> {
        let mut tree = self;
        loop {
            match tree {
                Self::Leaf(own, value) => return (*own == key).then_some(value),
                Self::Branch(branch) => tree = &branch.children[usize::from(key & branch.bit != 0)],
            }
        }
    }

    fn insert(&mut self, leaf: Self) {
        if let Self::Branch(branch) = self
            && let Some(side) = branch.side_of(&leaf)
        {
            Rc::make_mut(branch).children[side].insert(leaf);
        } else if self.span() == leaf.span() {
            *self = leaf;
        } else {
            *self = Self::link(self.clone(), leaf);
        }
    }

    /// Removes a key that is present, and tells whether any other is left.
    fn remove(&mut self, key: u32) -> bool {
        let Self::Branch(branch) = self else { return false };
        let side = usize::from(key & branch.bit != 0);
        if matches!(branch.children[side], Self::Leaf(..)) {
            *self = branch.children[1 - side].clone();
            return true;
        }
        Rc::make_mut(branch).children[side].remove(key)
    }

    /// A branch over two trees, neither of which lies within the other's span.
    fn link(a: Self, b: Self) -> Self {
        let (key, other_key) = (a.span().0, b.span().0);
        let bit = 1 << (key ^ other_key).ilog2();
        let children = if key & bit == 0 { [a, b] } else { [b, a] };
        Self::Branch(Rc::new(Branch { prefix: above(key, bit), bit, children }))
    }

    fn merge(
        &self,
        other: &Self,
        unmatched: Unmatched,
        combine: &mut impl FnMut(&V, &V) -> Option<V>,
    ) -> Option<Self> {
        if self.is(other) {
            return Some(self.clone());
        }
        let with_child = |branch: &Rc<Branch<V>>, side: usize, child: Option<Self>| {
            let mut children = [None, None];
            children[side] = child;
            if unmatched == Unmatched::Keep {
                children[1 - side] = Some(branch.children[1 - side].clone());
            }
            Self::rebuilt([branch, branch], children)
        };
        match (self, other) {
            (Self::Leaf(key, x), Self::Leaf(other_key, y)) if key == other_key => {
                let value = combine(x, y)?;
                let existing = [x, y].into_iter().find(|existing| ***existing == value);
                Some(Self::Leaf(*key, existing.cloned().unwrap_or_else(|| Rc::new(value))))
            }
            (Self::Branch(a), Self::Branch(b)) if self.span() == other.span() => {
                let merged =
                    |side: usize| a.children[side].merge(&b.children[side], unmatched, combine);
                Self::rebuilt([a, b], [0, 1].map(merged))
            }
            (Self::Branch(a), _) if let Some(side) = a.side_of(other) => {
                with_child(a, side, a.children[side].merge(other, unmatched, combine))
            }
            (_, Self::Branch(b)) if let Some(side) = b.side_of(self) => {
                with_child(b, side, self.merge(&b.children[side], unmatched, combine))
            }
            _ => (unmatched == Unmatched::Keep).then(|| Self::link(self.clone(), other.clone())),
        }
    }

    /// A tree of `children`, which is one of the `originals` if that has the same ones.
    fn rebuilt(originals: [&Rc<Branch<V>>; 2], children: [Option<Self>; 2]) -> Option<Self> {
        let children = match children {
            [Some(zero), Some(one)] => [zero, one],
            [zero, one] => return zero.or(one),
        };
        let unchanged = originals.into_iter().find(|original| {
            original.children[0].is(&children[0]) && original.children[1].is(&children[1])
        });
        let Branch { prefix, bit, .. } = **originals[0];
        let fresh = || Rc::new(Branch { prefix, bit, children });
        Some(Self::Branch(unchanged.cloned().unwrap_or_else(fresh)))
    }

    fn refines(&self, other: &Self, below: &mut impl FnMut(&V, &V) -> bool) -> bool {
        match (self, other) {
            _ if self.is(other) => true,
            (_, Self::Leaf(key, bound)) => self.get(*key).is_some_and(|value| below(value, bound)),
            (Self::Branch(a), Self::Branch(b)) if self.span() == other.span() => {
                a.children.iter().zip(&b.children).all(|(x, y)| x.refines(y, below))
            }
            (Self::Branch(a), _) => {
                a.side_of(other).is_some_and(|side| a.children[side].refines(other, below))
            }
            (Self::Leaf(..), Self::Branch(_)) => false,
        }
    }
}

impl<V: Clone + PartialEq> Branch<V> {
    /// The child under which all the keys of `tree` belong, if there is one.
    fn side_of(&self, tree: &Tree<V>) -> Option<usize> {
        let (key, bit) = tree.span();
        let within = bit < self.bit && above(key, self.bit) == self.prefix;
        within.then_some(usize::from(key & self.bit != 0))
    }
}

/// The bits of `key` that are higher than `bit`.
fn above(key: u32, bit: u32) -> u32 {
    key & !(bit | (bit - 1))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    type Model = BTreeMap<Var, u32>;

    fn entries(map: &VarMap<u32>) -> Vec<(Var, u32)> {
        map.iter().map(|(var, &value)| (var, value)).collect()
    }

    fn edit(
        rng: &mut fastrand::Rng,
        (mut map, mut model): (VarMap<u32>, Model),
    ) -> (VarMap<u32>, Model) {
        for _ in 0..rng.u32(..12) {
            let (var, value) = (Var(rng.u32(..8).rotate_right(rng.u32(..3))), rng.u32(..3));
            if rng.u32(..3) == 0 {
                map.remove(var);
                model.remove(&var);
            } else {
                map.insert(var, value);
                model.insert(var, value);
            }
        }
        (map, model)
    }

    #[test]
    fn agrees_with_an_ordered_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3_000 {
            let base = edit(&mut rng, Default::default());
            let ((a, left), (b, right)) = (edit(&mut rng, base.clone()), edit(&mut rng, base));
            assert_eq!(entries(&a), Vec::from_iter(left.clone()));

            let common = left.iter().filter(|(var, x)| right.get(var) == Some(x));
            let common: Vec<_> = common.map(|(&var, &x)| (var, x)).collect();
            assert_eq!(entries(&a.intersection(&b, |x, y| (x == y).then_some(*x))), common);

            let mut either = left.clone();
            for (&var, &y) in &right {
                either.entry(var).and_modify(|x| *x = y.min(*x)).or_insert(y);
            }
            let union = a.union(&b, |x, y| Some(*x.min(y))).unwrap();
            assert_eq!(entries(&union), Vec::from_iter(either.clone()));
            assert_eq!(a.refines(&b, |x, y| x <= y), either == left);
        }
    }

    #[test]
    fn merging_visits_only_what_differs() {
        let mut base = VarMap::default();
        (0..10_000).for_each(|key| base.insert(Var(key), 0));
        let mut changed = base.clone();
        changed.insert(Var(1234), 1);
        let mut visits = 0;
        let joined = base.intersection(&changed, |x, y| {
            visits += 1;
            Some(*x.max(y))
        });
        assert_eq!(visits, 1);
        assert!(joined.0.unwrap().is(&changed.0.unwrap()));
    }
}
