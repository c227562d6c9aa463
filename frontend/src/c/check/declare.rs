//! Declares and defines variables and functions.

use super::{Checker, Entity, Linked, Name};
use crate::c::constant::{self, NotStatic};
use crate::c::library;
use crate::c::tree::{
    Contents, Definition, ExprId, ExprKind, Initializer, Object, ObjectId, Param, RoutineId,
    StmtKind,
};
use crate::c::types::{Extent, Kind, Type};
use crate::token::Symbol;

/// A storage class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::c) enum Storage {
    Typedef,
    Extern,
    Static,
    /// `auto` or `register`.
    Automatic,
}

/// A name that is declared, and may yet be initialised or defined.
#[derive(Clone, Copy)]
pub(in crate::c) struct Declaration {
    name: Name,
    entity: Entity,
    pub(in crate::c) ty: Type,
    storage: Option<Storage>,
}

impl Checker<'_> {
    /// Brings `name` into scope. [`Checker::initialize`] or [`Checker::define`] must follow.
    pub(in crate::c) fn declare(
        &mut self,
        name: Name,
        ty: Type,
        storage: Option<Storage>,
    ) -> Declaration {
        let at_file_scope = self.is_at_file_scope();
        let misplaced = match storage {
            Some(Storage::Automatic) if at_file_scope || ty.is_function() => {
                Some("only a local variable can be `auto` or `register`")
            }
            Some(Storage::Static) if !at_file_scope && ty.is_function() => {
                Some("a function that is declared in a block cannot be `static`")
            }
            Some(Storage::Static | Storage::Extern)
                if self.program.types.is_variable_length(ty) =>
            {
                Some("a variable-length array cannot be `static` or `extern`")
            }
            _ => None,
        };
        misplaced.into_iter().for_each(|message| self.errors.error(name.span, message));
        let (entity, ty) = match storage {
            Some(Storage::Typedef) => (Entity::Typedef, ty),
            _ if at_file_scope || ty.is_function() || storage == Some(Storage::Extern) => {
                let linked = self.link(name, ty, storage);
                (Entity::Linked(linked.entity), linked.ty)
            }
            Some(Storage::Static) => {
                (Entity::Static(self.object(name, ty, Contents::Undefined)), ty)
            }
            _ => (Entity::Local(self.local(name, ty)), ty),
        };
        self.bind(name, entity, ty);
        Declaration { name, entity, ty, storage }
    }

    /// A new object with no linkage.
    pub(super) fn object(&mut self, name: Name, ty: Type, contents: Contents) -> ObjectId {
        let object =
            Object { name: name.symbol, ty, span: name.span, is_external: false, contents };
        self.program.objects.push(object)
    }

    /// Ends a declaration, which its initialiser may have given the complete type `ty`. Gives
    /// what must run where it stands.
    pub(in crate::c) fn initialize(
        &mut self,
        declaration: Declaration,
        initialized: Option<(Type, Initializer)>,
    ) -> Option<StmtKind> {
        let Declaration { name, entity, storage, .. } = declaration;
        let (ty, initializer) = initialized.unzip();
        let ty = ty.unwrap_or(declaration.ty);
        if let Some(binding) = self.scope().ordinary.get_mut(&name.symbol) {
            binding.ty = ty;
        }
        let is_extern = storage == Some(Storage::Extern);
        match (entity, initializer) {
            (Entity::Local(local), initializer) => {
                self.require_size(name, ty);
                self.program.locals[local].ty = ty;
                self.flow.locals.push(local);
                return Some(StmtKind::Declare(local, initializer));
            }
            (Entity::Static(object), initializer) => {
                self.define_object(object, name, ty, initializer.unwrap_or_default());
            }
            (Entity::Linked(Linked::Object(object)), Some(values)) if self.is_at_file_scope() => {
                self.define_object(object, name, ty, values);
                self.unit.linked.entry(name.symbol).and_modify(|binding| binding.ty = ty);
            }
            (Entity::Linked(Linked::Object(id)), None) if !is_extern => {
                let object = &mut self.program.objects[id];
                if matches!(object.contents, Contents::Undefined | Contents::Tentative) {
                    (object.contents, object.span) = (Contents::Tentative, name.span);
                    object.ty = self.program.types.composite(object.ty, ty);
                    self.unit.tentative.push(id);
                }
            }
            (_, Some(_)) => {
                let message = format!(
                    "this declaration of `{}` cannot have an initialiser",
                    &self.names[name.symbol]
                );
                self.errors.error(name.span, message);
            }
            (_, None) => {}
        }
        None
    }

    fn require_size(&mut self, name: Name, ty: Type) {
        if !self.program.types.is_complete(ty) {
            let (name, span, ty) = (&self.names[name.symbol], name.span, self.spell(ty));
            self.errors.error(span, format!("`{name}` has the incomplete type {ty}"));
        }
    }

    pub(super) fn define_object(
        &mut self,
        id: ObjectId,
        name: Name,
        ty: Type,
        values: Initializer,
    ) {
        self.require_size(name, ty);
        if matches!(self.program[id].contents, Contents::Values(_)) {
            self.clash(name, "is already defined", self.program[id].span);
        }
        let mut constants = Vec::with_capacity(values.len());
        for (offset, value) in values {
            match self.literal_values(value) {
                Some(inner) => {
                    constants.extend(inner.iter().map(|&(at, value)| (offset + at, value)))
                }
                None => constants.push((offset, value)),
            }
        }
        if let Some(&(_, value)) = constants.iter().find(|&&(_, value)| !self.settle_static(value))
        {
            let message = "the initialiser of a global or `static` variable must be a constant";
            self.errors.error(self.program[value].span, message);
        }
        let object = &mut self.program.objects[id];
        (object.ty, object.span, object.contents) = (ty, name.span, Contents::Values(constants));
    }

    /// The values of `expr`, if it is a compound literal of a struct outside a function.
    fn literal_values(&self, expr: ExprId) -> Option<&Initializer> {
        let ExprKind::Object(id) = self.program[expr].kind else { return None };
        match &self.program[id] {
            Object { name: Symbol::EMPTY, contents: Contents::Values(values), ty, .. }
                if ty.is_record() =>
            {
                Some(values)
            }
            _ => None,
        }
    }

    /// Gives a static initialiser its value. Returns false if it has none before the program runs.
    fn settle_static(&mut self, value: ExprId) -> bool {
        let obstacle = match self.type_of(value).is_pointer() {
            true => constant::static_pointer(&self.program, value).err(),
            false => constant::static_number(&self.program, value)
                .map(|number| self.program.exprs[value].constant = Some(number))
                .err(),
        };
        !matches!(obstacle, Some(NotStatic::Variable))
    }

    /// Checks that the function of `declaration` may be defined, and gives it with its result.
    pub(in crate::c) fn definable(
        &mut self,
        declaration: Declaration,
        params: &[Param],
    ) -> Option<(RoutineId, Type)> {
        let Declaration { name, entity, ty, .. } = declaration;
        let result = self.program.types.signature(ty)?.result;
        let Entity::Linked(Linked::Routine(id)) = entity else {
            self.errors.error(name.span, "a `typedef` cannot have a body");
            return None;
        };
        if !result.is_void() && !self.program.types.is_complete(result) {
            let message =
                format!("this function returns the incomplete type {}", self.spell(result));
            self.errors.error(name.span, message);
        }
        for param in params {
            let local = &self.program[param.local];
            let (symbol, span, ty) = (local.name, local.span, local.ty);
            if symbol == Symbol::EMPTY {
                self.errors.error(span, "this parameter needs a name");
            }
            self.require_size(Name { symbol, span }, ty);
        }
        Some((id, result))
    }

    /// Gives a function its body. An `inline` one may have had the same from another file.
    pub(in crate::c) fn define(
        &mut self,
        id: RoutineId,
        declaration: Declaration,
        definition: Definition,
        is_inline: bool,
    ) {
        let Declaration { name, ty, storage, .. } = declaration;
        // A preprocessed system header may offer a body for the library's own function.
        if is_inline
            && storage == Some(Storage::Extern)
            && library::find(&self.names[name.symbol]).is_some()
        {
            return;
        }
        let is_from_here = !self.unit.defined.insert(id);
        let may_repeat = self.inline_routines.contains(&id) || is_inline;
        if self.program[id].definition.is_some() && (is_from_here || !may_repeat) {
            self.clash(name, "is already defined", self.program[id].span);
        }
        if is_inline {
            self.inline_routines.insert(id);
        }
        let routine = &mut self.program.routines[id];
        (routine.ty, routine.span, routine.definition) = (ty, name.span, Some(definition));
    }

    /// Completes the tentative definitions of the unit: an array of unknown length has one element.
    pub(in crate::c) fn end_unit(&mut self) {
        for id in std::mem::take(&mut self.unit.tentative) {
            let object = &mut self.program.objects[id];
            if let Kind::Array(_, extent @ Extent::Unknown) = &mut object.ty.kind {
                *extent = Extent::Fixed(1);
            }
            let (symbol, span, ty) = (object.name, object.span, object.ty);
            self.require_size(Name { symbol, span }, ty);
        }
    }
}
