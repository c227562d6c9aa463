//! Objects of static storage, and the bytes that they start with.

use fencepost_ir::{self as ir, Global, GlobalId, Module, Relocation};

use super::pointer::Pointer;
use super::{Context, Lowered, Output, Refusal, refusal};
use crate::c::constant::{self, NotStatic, StaticPointer};
use crate::c::tree::{Contents, ExprId, Object, ObjectId};
use crate::source::Span;
use crate::token::Symbol;

/// How far into an object its initialiser may reach, since every byte up to there is stored.
const INITIALIZED_BYTES: u64 = 1 << 28;

impl Output {
    /// The global for an object that is used at `span`.
    pub(super) fn global(
        &mut self,
        context: Context<'_>,
        id: ObjectId,
        span: Span,
    ) -> Lowered<GlobalId> {
        if let Some(global) = self.globals[id] {
            return Ok(global);
        }
        let (object, types) = (&context.program[id], &context.program.types);
        if super::library::standard_stream(context, id).is_some() {
            return Err(refusal(span, "a stream as a value is not supported: name it in the call"));
        }
        if let Some(feature) = types.unsupported(object.ty) {
            return Err(refusal(object.span, feature));
        }
        let size = match types.size(object.ty) {
            _ if object.ty.is_pointer() => Pointer::TYPES.len() as u64 * Pointer::PART_BYTES,
            Some(size) if size <= Module::MAX_OBJECT_BYTES => size,
            Some(_) => return Err(refusal(object.span, "this object is too large")),
            None => return Err(refusal(span, "this is not defined, and its size is not known")),
        };
        let name =
            if object.name == Symbol::EMPTY { "literal" } else { &context.names[object.name] };
        let mut global = Global::new(name.into(), size);
        // C lets no other file write a `const` object.
        global.is_public = object.is_external && !object.ty.qualifiers.is_const;
        let global = self.module.globals.push(global);
        self.globals[id] = Some(global);
        self.pending_globals.push((id, global));
        Ok(global)
    }

    pub(super) fn initialize_global(
        &mut self,
        context: Context<'_>,
        object: ObjectId,
        id: GlobalId,
    ) -> Lowered<()> {
        let Object { ref contents, ty, .. } = context.program[object];
        match contents {
            Contents::Undefined => self.module.globals[id].contents = ir::Contents::Arbitrary,
            Contents::Tentative => {}
            Contents::Text(bytes) => self.module.globals[id].bytes.clone_from(bytes),
            Contents::Values(values) if ty.is_pointer() => {
                values
                    .iter()
                    .try_for_each(|&(_, value)| self.initialize_pointer(context, id, value))?;
            }
            Contents::Values(values) => self.module.globals[id].bytes = image(context, values)?,
        }
        Ok(())
    }

    fn initialize_pointer(
        &mut self,
        context: Context<'_>,
        id: GlobalId,
        value: ExprId,
    ) -> Lowered<()> {
        let program = context.program;
        let StaticPointer { object, start, length, offset } =
            constant::static_pointer(program, value)
                .map_err(|why| not_static(context, value, why))?;
        if let Some(object) = object {
            let target = self.global(context, object, program[value].span)?;
            self.module.globals[id].relocations.push(Relocation { at: 0, target, offset: start });
        }
        let pointee = program.types.pointee(program[value].ty);
        let stride = pointee.map_or(1, |pointee| program.types.stride(pointee)).max(1) as i64;
        let length = if offset % stride == 0 { length as i64 / stride } else { 0 };
        self.module.globals[id].bytes = [0, length, offset / stride].map(i64::to_le_bytes).concat();
        Ok(())
    }

    /// A new global that holds `values`, with its size, if they are all constant.
    pub(super) fn table(
        &mut self,
        context: Context<'_>,
        values: &[(u64, ExprId)],
    ) -> Option<(GlobalId, u64)> {
        let bytes = image(context, values).ok()?;
        let size = bytes.len() as u64;
        let mut table = Global::new("initialiser".into(), size);
        table.bytes = bytes;
        Some((self.module.globals.push(table), size))
    }
}

/// The bytes that constant `values` give an object, up to the last.
fn image(context: Context<'_>, values: &[(u64, ExprId)]) -> Lowered<Vec<u8>> {
    let mut bytes = Vec::new();
    for &(offset, value) in values {
        let number = constant::static_number(context.program, value)
            .map_err(|why| not_static(context, value, why))?;
        let (ty, span) = (context.program[value].ty.ir(), context.program[value].span);
        let Some(ty) = ty.filter(|_| offset < INITIALIZED_BYTES) else {
            let message =
                format!("an initialiser may reach only {INITIALIZED_BYTES} bytes into its object");
            return Err(refusal(span, message));
        };
        let (start, size) = (offset as usize, ty.bytes() as usize);
        bytes.resize(bytes.len().max(start + size), 0);
        bytes[start..start + size].copy_from_slice(&number.to_le_bytes(ty)[..size]);
    }
    Ok(bytes)
}

fn not_static(context: Context<'_>, value: ExprId, why: NotStatic) -> Box<Refusal> {
    match why {
        NotStatic::Refused(part, Some(feature)) => refusal(context.program[part].span, feature),
        _ => refusal(context.program[value].span, "this initialiser is not a constant"),
    }
}
