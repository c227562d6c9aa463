//! Types as messages write them.

use super::type_table::Types;
use super::types::{Extent, Foreign, Kind, Record, Type};
use crate::token::Interner;

impl Types {
    /// `ty` as C spells it, in backquotes, for a message.
    pub(super) fn spell(&self, mut ty: Type, names: &Interner) -> String {
        let mut declarator = String::new();
        let base = loop {
            if declarator.starts_with('*') && (ty.is_array() || ty.is_function()) {
                declarator = format!("({declarator})");
            }
            match ty.kind {
                Kind::Pointer(_) => declarator.insert(0, '*'),
                Kind::Array(_, Extent::Fixed(length)) => declarator += &format!("[{length}]"),
                Kind::Array(..) => declarator += "[]",
                Kind::Function(_) => declarator += "()",
                Kind::Error => break "?".into(),
                Kind::Void => break "void".into(),
                Kind::Int(int) => break int.name().into(),
                Kind::Float => break "float".into(),
                Kind::Double => break "double".into(),
                Kind::Foreign(Foreign::LongDouble) => break "long double".into(),
                Kind::Foreign(Foreign::Int128) => break "__int128".into(),
                Kind::Foreign(Foreign::Complex) => break "_Complex".into(),
                Kind::Foreign(Foreign::VaList) => break "va_list".into(),
                Kind::Record(id) => {
                    let Record { tag, is_union, .. } = self.records[id];
                    let tag = tag.map_or("{…}", |tag| &names[tag]);
                    break format!("{} {tag}", if is_union { "union" } else { "struct" });
                }
            }
            let result = self.signature(ty).map(|signature| signature.result);
            ty = self.inner(ty).or(result).unwrap_or(Type::ERROR);
        };
        let qualifier = if ty.qualifiers.is_const { "const " } else { "" };
        format!("`{}`", format!("{qualifier}{base} {declarator}").trim_end())
    }
}
