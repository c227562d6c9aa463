//! A map that is a shared sorted vector, copied on the first write.
//!
//! At the few hundred entries of a relational state, one copy costs less than the walks of a
//! persistent tree.

use std::fmt;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct SortedMap<K, V>(Option<Rc<Vec<(K, V)>>>);

impl<K: Copy + Ord, V: Clone> SortedMap<K, V> {
    pub(super) fn entries(&self) -> &[(K, V)] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = K> + '_ {
        self.entries().iter().map(|entry| entry.0)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries().is_empty()
    }

    /// Whether the maps are copies of one another, with no write since.
    pub(super) fn is_shared_with(&self, other: &Self) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    pub(super) fn get(&self, key: K) -> Option<&V> {
        self.position(key).ok().map(|position| &self.entries()[position].1)
    }

    pub(super) fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.position(key).ok().map(|position| &mut self.entries_mut()[position].1)
    }

    pub(super) fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        let position = self.position(key).unwrap_or_else(|position| {
            self.entries_mut().insert(position, (key, V::default()));
            position
        });
        &mut self.entries_mut()[position].1
    }

    pub(super) fn insert(&mut self, key: K, value: V) {
        match self.position(key) {
            Ok(position) => self.entries_mut()[position].1 = value,
            Err(position) => self.entries_mut().insert(position, (key, value)),
        }
    }

    pub(super) fn remove(&mut self, key: K) -> Option<V> {
        self.position(key).ok().map(|position| self.entries_mut().remove(position).1)
    }

    fn position(&self, key: K) -> Result<usize, usize> {
        self.entries().binary_search_by_key(&key, |entry| entry.0)
    }

    fn entries_mut(&mut self) -> &mut Vec<(K, V)> {
        Rc::make_mut(self.0.get_or_insert_default())
    }
}

impl<K, V> Default for SortedMap<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: Copy + Ord + fmt::Debug, V: Clone + fmt::Debug> fmt::Debug for SortedMap<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.entries().iter().map(|(key, value)| (key, value))).finish()
    }
}
