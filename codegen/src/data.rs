//! A program's data: its constant strings, and the layout of its globals.

use fencepost_ir::{GlobalId, Module, Position, SecondaryMap};
use rustc_hash::FxHashMap;

/// The table of constant strings. Code names one by its offset, which needs no relocation.
#[derive(Default)]
pub(crate) struct Texts {
    bytes: Vec<u8>,
    offsets: FxHashMap<Vec<u8>, i64>,
}

impl Texts {
    /// The offset of `text`, which a zero byte follows.
    pub(crate) fn intern(&mut self, text: &[u8]) -> i64 {
        *self.offsets.entry(text.to_vec()).or_insert_with(|| {
            let offset = self.bytes.len() as i64;
            self.bytes.extend(text.iter().chain(&[0]));
            offset
        })
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

/// `FILE:LINE:COL`, safe to show on a terminal.
pub(crate) fn locate(module: &Module, position: Position) -> String {
    let file = module.files.get(position.file).map_or("?", String::as_str);
    format!("{}:{}:{}", printable(file), position.line, position.column)
}

/// `text` with its control characters spelled out.
pub(crate) fn printable(text: &str) -> String {
    let spell = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect()
}

/// Where each global is in the one block that holds them all.
///
/// The program allocates that block as it starts. So one register reaches every global, and a
/// global too large for the machine is an ordinary lack of memory.
pub(crate) struct Globals {
    offsets: SecondaryMap<GlobalId, u64>,
    /// Smallest first, which keeps most offsets within an instruction's reach.
    order: Vec<GlobalId>,
    size: u64,
}

impl Globals {
    /// Zeros up to this many are stored, rather than start another run of initial bytes.
    const GAP_BYTES: u64 = 256;

    pub(crate) fn new(module: &Module) -> Self {
        let mut order: Vec<GlobalId> = module.globals.keys().collect();
        order.sort_by_key(|&global| module.globals[global].size);
        let (mut offsets, mut size) = (SecondaryMap::new(), 0u64);
        for &global in &order {
            // At least a byte, so that addresses differ; at most what cannot be allocated anyway.
            let bytes = module.globals[global].size.clamp(1, Module::MAX_OBJECT_BYTES + 1);
            offsets[global] = size.next_multiple_of(bytes.next_power_of_two().min(16));
            size = (offsets[global] + bytes).min(2 * Module::MAX_OBJECT_BYTES);
        }
        Self { offsets, order, size }
    }

    pub(crate) fn offset(&self, global: GlobalId) -> i64 {
        self.offsets[global] as i64
    }

    pub(crate) fn size(&self) -> i64 {
        self.size as i64
    }

    /// The runs of bytes that the block starts with, each with its offset. The rest is zero.
    pub(crate) fn initial_runs(&self, module: &Module) -> Vec<(u64, Vec<u8>)> {
        let mut runs: Vec<(u64, Vec<u8>)> = Vec::new();
        for &global in &self.order {
            let bytes = (self.offsets[global]..).zip(&module.globals[global].bytes);
            for (at, &byte) in bytes.filter(|&(_, &byte)| byte != 0) {
                match runs.last_mut() {
                    Some((start, run))
                        if at.wrapping_sub(*start + run.len() as u64) <= Self::GAP_BYTES =>
                    {
                        run.resize((at - *start) as usize, 0);
                        run.push(byte);
                    }
                    _ => runs.push((at, vec![byte])),
                }
            }
        }
        runs
    }
}
