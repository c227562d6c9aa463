//! Where an lvalue is, found with the checks that an access needs; and reading and writing there.
//!
//! A subscript of an array is checked against its own dimension. Through a pointer, the whole
//! access is also checked against the object:
//!
//! ```text
//! double (*p)[m];  p[i][j]   ⇒   check j < m;  check offset(p) + i * m + j < length(p)
//! ```

use fencepost_ir::{
    self as ir, Address, BinaryOp, Builtin, Check, CheckKind, Op, SiteId, Value, Variable, Wrap,
};
use smallvec::SmallVec;

use super::body::Body;
use super::expression::Operand;
use super::pointer::Pointer;
use super::{Lowered, parts, refusal};
use crate::c::tree::{Expr, ExprId, ExprKind, ObjectId};
use crate::c::types::{Extent, Kind, Type};
use crate::limits::with_stack;
use crate::source::Span;

/// Where a value is kept.
#[derive(Clone, Debug)]
pub(super) enum Place {
    /// One variable for a number, and three for a pointer.
    Variables(SmallVec<[Variable; 3]>),
    /// An address that is known to be valid. A pointer there is three words.
    Memory(Address),
    /// The element of `argv` at this index.
    Argument(Value),
}

/// An array on the way to one of its elements.
struct Row {
    base: Value,
    /// Its number among the arrays of its type, unless it is the outermost.
    index: Option<Value>,
    /// The pointer that it is reached through, and the site of that access.
    through: Option<(Pointer, SiteId)>,
}

/// The most numbers of a struct that are copied one by one, which the analysis can follow.
const COPIED_SINGLY: usize = 16;

impl Body<'_> {
    /// The place of an lvalue, or of a struct that is only a value.
    pub(super) fn place(&mut self, expr: ExprId) -> Lowered<Place> {
        let Expr { ref kind, ty, span, .. } = self.program[expr];
        with_stack(|| match *kind {
            ExprKind::Local(local) => self.local(local),
            ExprKind::Object(object) => self.object(object, span).map(Place::Memory),
            ExprKind::Compound(ref values) => {
                self.compound_literal(ty, values, span).map(Place::Memory)
            }
            ExprKind::Element(..) => self.element(expr),
            ExprKind::Member(record, offset) => {
                let whole = self.memory(record)?;
                Ok(Place::Memory(Address { offset: whole.offset + offset as i64, ..whole }))
            }
            _ => match self.operand(expr)? {
                Operand::Record(address) => Ok(Place::Memory(address)),
                _ => Err(refusal(span, "this is not an object")),
            },
        })
    }

    /// The address of a static object that is used at `span`.
    pub(super) fn object(&mut self, id: ObjectId, span: Span) -> Lowered<Address> {
        let global = self.output.global(self.context, id, span)?;
        let base = self.builder.value(Op::Global(global), ir::Type::Ptr);
        Ok(self.start_of(base))
    }

    /// The place of what is about to be written.
    pub(super) fn assignable(&mut self, expr: ExprId) -> Lowered<Place> {
        match self.place(expr)? {
            Place::Argument(_) => Err(refusal(self.program[expr].span, "`argv` is read-only")),
            place => Ok(place),
        }
    }

    /// The address of an array or a struct, or of what has had its address taken.
    pub(super) fn memory(&mut self, expr: ExprId) -> Lowered<Address> {
        match self.place(expr)? {
            Place::Memory(address) => Ok(address),
            _ => Err(refusal(self.program[expr].span, "this has no address")),
        }
    }

    fn element(&mut self, expr: ExprId) -> Lowered<Place> {
        let ty = self.program[expr].ty;
        let Row { base, index, through } = self.row(expr)?;
        let mut index = index.unwrap_or_else(|| self.long(0));
        if let Some((pointer, site)) = through {
            index = self.compute(BinaryOp::Add, Wrap::Wraps, pointer.offset, index);
            self.check_at(site, Check::Index { index, length: pointer.length });
        }
        Ok(match ty.is_pointer() {
            true => Place::Argument(index),
            false => {
                Place::Memory(Address { base, index, stride: self.types.stride(ty), offset: 0 })
            }
        })
    }

    fn row(&mut self, expr: ExprId) -> Lowered<Row> {
        let Expr { ref kind, ty, span, .. } = self.program[expr];
        let ExprKind::Element(outer, subscript) = *kind else {
            let whole = self.memory(expr)?;
            let is_member = matches!(kind, ExprKind::Member(..));
            let base = if is_member { self.member(whole, ty) } else { whole.base };
            return Ok(Row { base, index: None, through: None });
        };
        if self.program[outer].ty.is_pointer() {
            self.require_supported(self.program[outer].ty, span)?;
            let pointer = self.pointer(outer)?;
            let index = subscript.map(|subscript| self.index(subscript)).transpose()?;
            let site = self.site(CheckKind::Bounds, span);
            return Ok(Row { base: pointer.base, index, through: Some((pointer, site)) });
        }
        let row = with_stack(|| self.row(outer))?;
        let index = subscript.map(|subscript| self.index(subscript)).transpose()?;
        let mut index = index.unwrap_or_else(|| self.long(0));
        let Kind::Array(_, extent) = self.complete_type(outer).kind else {
            return Err(refusal(span, "expected an array"));
        };
        let length = self.extent(extent, span)?;
        self.check(CheckKind::Bounds, span, Check::Index { index, length });
        if let Some(earlier) = row.index {
            // Checked subscripts of an array that exists cannot add up to more than its size.
            let wrap = if row.through.is_some() { Wrap::Wraps } else { Wrap::Exact };
            let start = self.compute(BinaryOp::Mul, wrap, earlier, length);
            index = self.compute(BinaryOp::Add, wrap, start, index);
        }
        Ok(Row { index: Some(index), ..row })
    }

    /// The type of `expr`, with the length that a later definition gives `extern int a[]`.
    pub(super) fn complete_type(&self, expr: ExprId) -> Type {
        match self.program[expr].kind {
            ExprKind::Object(object) => self.program[object].ty,
            _ => self.program[expr].ty,
        }
    }

    pub(super) fn extent(&mut self, extent: Extent, span: Span) -> Lowered<Value> {
        match extent {
            Extent::Fixed(length) => Ok(self.long(length.min(i64::MAX as u64))),
            Extent::Variable(hidden) => {
                self.local(hidden).and_then(|it| self.fetch(&it, Type::LONG).number(span))
            }
            Extent::Unknown => Err(refusal(span, "the length of this array is not known")),
        }
    }

    /// A base for the member of type `ty` at `address`.
    pub(super) fn member(&mut self, address: Address, ty: Type) -> Value {
        self.builder.value(Op::Member(address, self.types.size(ty).unwrap_or(0)), ir::Type::Ptr)
    }

    /// New variables for a number or a pointer.
    pub(super) fn variables(&mut self, ty: Type, name: Option<&str>) -> Place {
        let declare =
            |(at, ty)| self.builder.declare(ty, name.map(|name| part_name(name, at)).as_deref());
        Place::Variables(parts(ty).into_iter().enumerate().map(declare).collect())
    }

    /// The value of the lvalue `expr`, which is at `place`.
    pub(super) fn read(&mut self, place: &Place, expr: ExprId) -> Operand {
        let Expr { ty, span, .. } = self.program[expr];
        let mut operand = self.fetch(place, ty);
        if ty.qualifiers.is_volatile
            && let Operand::Number(value) | Operand::Pointer(Pointer { offset: value, .. }) =
                &mut operand
        {
            *value = self.builder.value(Op::Opaque(*value), self.type_of(*value));
        }
        if !matches!(place, Place::Variables(_)) {
            let text = self.context.sources.text(span);
            for (at, value) in operand.values().into_iter().enumerate() {
                self.builder.function_mut().values[value].name = Some(part_name(&text, at).into());
                self.last_load = Some(value);
            }
        }
        operand
    }

    /// What `place` holds.
    pub(super) fn fetch(&mut self, place: &Place, ty: Type) -> Operand {
        let values: SmallVec<[Value; 3]> = match *place {
            Place::Variables(ref variables) => variables
                .iter()
                .map(|&it| *self.last_reads[it].insert(self.builder.read(it)))
                .collect(),
            Place::Memory(address) if ty.is_record() => return Operand::Record(address),
            Place::Memory(address) => {
                let load = |(at, ty)| self.load(word(address, at), ty);
                parts(ty).into_iter().enumerate().map(load).collect()
            }
            Place::Argument(index) => {
                let op =
                    Op::Builtin(Builtin::Argument, vec![index], self.builder.function().position);
                let text = self.builder.inst(op, &Pointer::TYPES[..2]);
                text.into_iter().chain([self.long(0)]).collect()
            }
        };
        self.assemble(ty, &mut values.into_iter())
    }

    /// Puts `value` in `place`, and gives the value of that assignment.
    pub(super) fn write(&mut self, place: &Place, value: Operand, ty: Type) -> Operand {
        match (place, value) {
            (&Place::Memory(to), Operand::Record(from)) => {
                self.copy_record(to, from, ty);
                return Operand::Record(to);
            }
            (&Place::Memory(to), _) => {
                value
                    .values()
                    .into_iter()
                    .enumerate()
                    .for_each(|(at, part)| self.store(word(to, at), part));
            }
            (Place::Variables(variables), _) => {
                if let Some(load) =
                    self.last_load.take().filter(|load| value.values()[..] == [*load])
                {
                    self.builder.function_mut().values[load].name = None;
                }
                for (&variable, part) in variables.iter().zip(value.values()) {
                    // `p++` leaves the base and length as they were, so a loop needs no
                    // parameter for them.
                    if self.last_reads[variable].take() != Some(part) {
                        self.builder.write(variable, part);
                    }
                }
            }
            (Place::Argument(_), _) => {}
        }
        value
    }

    pub(super) fn load(&mut self, address: Address, ty: ir::Type) -> Value {
        if ty == ir::Type::Bool {
            let byte = self.builder.value(Op::Load(address), ir::Type::U8);
            return self.is_nonzero(byte);
        }
        self.builder.value(Op::Load(address), ty)
    }

    pub(super) fn store(&mut self, address: Address, mut value: Value) {
        if self.type_of(value) == ir::Type::Bool {
            value = self.resize(value, ir::Type::U8, Wrap::Exact);
        }
        self.builder.effect(Op::Store(address, value));
    }

    fn copy_record(&mut self, to: Address, from: Address, ty: Type) {
        let mut numbers = Vec::new();
        if self.list_numbers(ty, 0, &mut numbers).is_some() {
            // The two may overlap, so every load comes before any store.
            let shifted = |address: Address, by| Address { offset: address.offset + by, ..address };
            let values: Vec<_> =
                numbers.iter().map(|&(at, ty)| (at, self.load(shifted(from, at), ty))).collect();
            return values.into_iter().for_each(|(at, value)| self.store(shifted(to, at), value));
        }
        let size = self.int(self.types.size(ty).unwrap_or(0), ir::Type::U64);
        let args = vec![to.base, self.byte_offset(to), from.base, self.byte_offset(from), size];
        self.builder.effect(Op::Builtin(
            Builtin::CopyBytes,
            args,
            self.builder.function().position,
        ));
    }

    /// Adds the offset and type of each number in a `ty` at `offset`, unless there are too many.
    fn list_numbers(
        &self,
        ty: Type,
        offset: u64,
        numbers: &mut Vec<(i64, ir::Type)>,
    ) -> Option<()> {
        let (unit, size) = (self.types.unit(ty), self.types.size(ty)?);
        for at in (offset..offset + size).step_by(self.types.stride(ty).max(1) as usize) {
            match self.types.body(unit) {
                Some(body) => with_stack(|| {
                    body.fields.iter().try_for_each(|field| {
                        self.list_numbers(field.ty, at + field.offset, numbers)
                    })
                })?,
                None => {
                    numbers.push((at as i64, unit.ir().filter(|_| numbers.len() < COPIED_SINGLY)?))
                }
            }
        }
        Some(())
    }

    /// How many bytes a valid address is from its base.
    fn byte_offset(&mut self, address: Address) -> Value {
        let element = self.compute_with(BinaryOp::Mul, Wrap::Exact, address.index, address.stride);
        self.compute_with(BinaryOp::Add, Wrap::Exact, element, address.offset)
    }
}

/// The address of a part of the value at `address`.
fn word(address: Address, part: usize) -> Address {
    Address { offset: address.offset + part as i64 * Pointer::PART_BYTES as i64, ..address }
}

/// What reports call a part of the number or pointer `name`.
pub(super) fn part_name(name: &str, part: usize) -> String {
    match part {
        0 => name.into(),
        1 => format!("length({name})"),
        _ => format!("offset({name})"),
    }
}
