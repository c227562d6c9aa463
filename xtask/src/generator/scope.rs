//! What a pattern may mention at the point where it is being written.

/// An array, or a pointer to that many elements. Each field is C text.
#[derive(Clone)]
pub(super) struct Array {
    pub(super) name: String,
    pub(super) length: String,
    pub(super) element: String,
}

pub(super) enum Role {
    /// An integer that any statement may write.
    Variable,
    /// An integer that may only be read.
    Value,
    /// A value that is small and positive.
    Size,
    /// A value that is an index below this length.
    Below(String),
}

enum Entry {
    Scalar(String, Role),
    Array(Array),
}

#[derive(Default)]
pub(super) struct Scope {
    globals: Vec<Entry>,
    blocks: Blocks,
}

/// The open blocks of one function.
#[derive(Default)]
pub(super) struct Blocks(Vec<Vec<Entry>>);

impl Scope {
    pub(super) fn open_block(&mut self) {
        self.blocks.0.push(Vec::new());
    }

    pub(super) fn close_block(&mut self) {
        self.blocks.0.pop();
    }

    /// Moves to another function, and gives the blocks of this one.
    pub(super) fn switch_to(&mut self, blocks: Blocks) -> Blocks {
        std::mem::replace(&mut self.blocks, blocks)
    }

    pub(super) fn add_scalar(&mut self, name: &str, role: Role) {
        self.add(Entry::Scalar(name.into(), role));
    }

    pub(super) fn add_array(&mut self, array: Array) {
        self.add(Entry::Array(array));
    }

    fn add(&mut self, entry: Entry) {
        self.blocks.0.last_mut().unwrap_or(&mut self.globals).push(entry);
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.globals.iter().chain(self.blocks.0.iter().flatten())
    }

    /// The scalars whose role is `wanted`, the newest last.
    pub(super) fn scalars(&self, wanted: impl Fn(&Role) -> bool) -> Vec<String> {
        let name = |entry: &Entry| match entry {
            Entry::Scalar(name, role) if wanted(role) => Some(name.clone()),
            _ => None,
        };
        self.entries().filter_map(name).collect()
    }

    /// The arrays, the newest last.
    pub(super) fn arrays(&self) -> impl Iterator<Item = &Array> {
        self.entries().filter_map(|entry| match entry {
            Entry::Array(array) => Some(array),
            Entry::Scalar(..) => None,
        })
    }
}
