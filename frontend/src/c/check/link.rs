//! Joins the declarations of a name that has linkage, within and across files.

use super::{Binding, Checker, Linked, Name, Storage};
use crate::c::tree::{Contents, Program, Routine};
use crate::c::types::Type;

impl Checker<'_> {
    /// Finds or makes what a name with linkage refers to.
    pub(super) fn link(
        &mut self,
        name: Name,
        ty: Type,
        storage: Option<Storage>,
    ) -> Binding<Linked> {
        let is_static = storage == Some(Storage::Static);
        let mut binding = match self.unit.linked.get(&name.symbol).copied() {
            Some(earlier) if !self.program.types.compatible(earlier.ty, ty) => {
                let (old, new) = (self.spell(earlier.ty), self.spell(ty));
                let problem = match old == new {
                    true => "is declared with a conflicting type".into(),
                    false => format!("is declared as {new}, which conflicts with {old}"),
                };
                self.clash(name, &problem, earlier.span);
                Binding { entity: self.fresh(name, ty, false), ty, span: name.span }
            }
            Some(earlier) => {
                let inherits = !is_static && (storage.is_some() || ty.is_function());
                if !inherits && self.is_external(earlier.entity) == is_static {
                    self.clash(name, "is declared both with and without `static`", earlier.span);
                }
                Binding { ty: self.program.types.composite(earlier.ty, ty), ..earlier }
            }
            None if is_static => {
                if let Some(&call) = self.unit.implicit.get(&name.symbol) {
                    self.clash(
                        name,
                        "is `static`, so it must be declared before it is called",
                        call,
                    );
                }
                Binding { entity: self.fresh(name, ty, false), ty, span: name.span }
            }
            None => Binding { entity: self.external(name, ty), ty, span: name.span },
        };
        binding.span = name.span;
        if let Linked::Object(entity) = binding.entity {
            self.external_declarations.push(Binding { entity, ty: binding.ty, span: name.span });
            if matches!(self.program[entity].contents, Contents::Undefined) {
                self.program.objects[entity].ty = binding.ty;
            }
        }
        self.unit.linked.insert(name.symbol, binding);
        binding
    }

    fn is_external(&self, linked: Linked) -> bool {
        match linked {
            Linked::Object(id) => self.program[id].is_external,
            Linked::Routine(id) => self.program[id].is_external,
        }
    }

    fn external(&mut self, name: Name, ty: Type) -> Linked {
        let earlier = match self.externals.get(&name.symbol).copied() {
            Some(Linked::Object(id)) if ty.is_function() => self.program[id].span,
            Some(Linked::Routine(id)) if !ty.is_function() => self.program[id].span,
            Some(linked) => return linked,
            None => {
                let linked = self.fresh(name, ty, true);
                self.externals.insert(name.symbol, linked);
                return linked;
            }
        };
        self.clash(name, "is declared both as a function and as a variable", earlier);
        self.fresh(name, ty, false)
    }

    fn fresh(&mut self, name: Name, ty: Type, is_external: bool) -> Linked {
        if ty.is_function() {
            let routine =
                Routine { name: name.symbol, ty, span: name.span, is_external, definition: None };
            return Linked::Routine(self.program.routines.push(routine));
        }
        let object = self.object(name, ty, Contents::Undefined);
        self.program.objects[object].is_external = is_external;
        Linked::Object(object)
    }

    /// What a name refers to that is used without a declaration, as a `ty`.
    pub(super) fn implicit(&mut self, name: Name, ty: Type) -> Linked {
        match self.unit.linked.get(&name.symbol) {
            Some(earlier) if earlier.ty.is_function() == ty.is_function() => earlier.entity,
            _ => self.external(name, ty),
        }
    }

    /// Checks that the files agree on each object. Calls are held to definitions as they are
    /// lowered.
    pub(in crate::c) fn finish(mut self) -> Program {
        self.program.types.complete_records();
        for Binding { entity, ty, span } in std::mem::take(&mut self.external_declarations) {
            let object = &self.program[entity];
            if !self.program.types.compatible(object.ty, ty) {
                let problem = format!("is declared as {} here, but not elsewhere", self.spell(ty));
                self.clash(Name { symbol: object.name, span }, &problem, object.span);
            }
        }
        self.program
    }
}
