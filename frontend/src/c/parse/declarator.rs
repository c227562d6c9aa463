//! Declarators: the pointers, arrays and parameter lists around a name.

use super::keyword::{Keyword, Specifier};
use super::{Parsed, Parser};
use crate::c::check::{Name, Scope, Storage};
use crate::c::tree::{ExprId, ExprKind, Param};
use crate::c::types::{Arity, Extent, Qualifiers, Type};
use crate::token::{Symbol, TokenKind};

/// What a declarator makes of a base type.
pub(super) struct Declared {
    pub(super) name: Option<Name>,
    pub(super) ty: Type,
    /// The parameters, if it is written as a function.
    pub(super) parameters: Option<Parameters>,
}

/// A parameter list, which a definition takes up again.
pub(super) struct Parameters {
    pub(super) params: Vec<Param>,
    /// The names of an old-style list, which are typed before the body.
    pub(super) old_style: Vec<Name>,
    pub(super) scope: Scope,
    arity: Arity,
}

enum Derivation {
    Pointer(Qualifiers),
    Array(Option<ExprId>),
    Function(Box<Parameters>),
}

impl Parser<'_, '_> {
    pub(super) fn named_declarator(&mut self, base: Type) -> Parsed<(Name, Declared)> {
        let start = self.at;
        let declared = self.declarator(base)?;
        match declared.name {
            Some(name) => Ok((name, declared)),
            None if self.at == start => Err(self.expected("a name")),
            None => {
                Err(self
                    .error(self.since(self.tokens[start].span), "this declaration needs a name"))
            }
        }
    }

    /// A type with no name, as in a cast.
    pub(super) fn type_name(&mut self) -> Parsed<Type> {
        let base = self.type_specifiers()?.ty;
        let declared = self.declarator(base)?;
        declared.name.map_or(Ok(declared.ty), |name| {
            Err(self.error(name.span, "a name is not allowed here"))
        })
    }

    fn declarator(&mut self, mut ty: Type) -> Parsed<Declared> {
        let start = self.peek().span;
        let mut derivations = Vec::new();
        ty = self.with_mode(ty)?;
        let name = self.derivations(&mut derivations)?;
        let span = name.map_or(self.since(start), |name| name.span);
        let mut parameters = None;
        for derivation in derivations.into_iter().rev() {
            (ty, parameters) = match derivation {
                Derivation::Pointer(qualifiers) => {
                    (self.checker.pointer_type(ty, qualifiers, span), None)
                }
                Derivation::Array(length) => {
                    let extent =
                        length.map_or(Extent::Unknown, |length| self.checker.extent(length));
                    (self.checker.array_type(ty, extent, span), None)
                }
                Derivation::Function(list) => {
                    (self.checker.function_type(ty, &list.params, list.arity, span), Some(*list))
                }
            };
        }
        Ok(Declared { name, ty: self.with_mode(ty)?, parameters })
    }

    /// `ty`, as any `mode` attribute here changes it.
    fn with_mode(&mut self, ty: Type) -> Parsed<Type> {
        if !self.eat_keyword(Keyword::Mode) {
            return Ok(ty);
        }
        self.name().map(|mode| self.checker.type_in_mode(ty, mode))
    }

    /// Reads a declarator, and lists its derivations from the name outwards.
    fn derivations(&mut self, derivations: &mut Vec<Derivation>) -> Parsed<Option<Name>> {
        let mut pointers = Vec::new();
        while self.eat(TokenKind::Star) {
            pointers.push(Derivation::Pointer(self.qualifiers()));
        }
        let next = self.ahead(1);
        let name = if self.sees(TokenKind::LeftParen)
            && next.kind != TokenKind::RightParen
            && !self.starts_type(next)
        {
            self.nested(|parser| parser.parenthesized(|parser| parser.derivations(derivations)))?
        } else {
            self.eat_name()
        };
        loop {
            derivations.push(match self.peek().kind {
                TokenKind::LeftBracket => Derivation::Array(self.array_length()?),
                TokenKind::LeftParen => Derivation::Function(
                    self.nested(|parser| parser.parenthesized(Self::parameters))?.into(),
                ),
                _ => break,
            });
        }
        derivations.extend(pointers.into_iter().rev());
        Ok(name)
    }

    fn array_length(&mut self) -> Parsed<Option<ExprId>> {
        self.bump();
        self.qualifiers();
        self.eat_keyword(Keyword::Specifier(Specifier::Storage(Storage::Static)));
        self.qualifiers();
        let length = match (self.peek().kind, self.ahead(1).kind) {
            (TokenKind::RightBracket, _) => None,
            (TokenKind::Star, TokenKind::RightBracket) => {
                // Only a prototype may have `[*]`, and its lengths are never evaluated.
                let star = self.bump().span;
                Some(self.checker.expr(ExprKind::Invalid, Type::LONG, star))
            }
            _ => Some(self.assignment()?),
        };
        self.expect(TokenKind::RightBracket)?;
        Ok(length)
    }

    fn parameters(&mut self) -> Parsed<Parameters> {
        let (mut params, mut old_style) = (Vec::new(), Vec::new());
        let (arity, scope) = self.within(Scope::default(), |parser| {
            let is_typed = parser.starts_type(parser.peek()) || parser.sees_unknown_type();
            if is_typed {
                return parser.prototype(&mut params);
            }
            while !parser.sees(TokenKind::RightParen)
                && (old_style.is_empty() || parser.eat(TokenKind::Comma))
            {
                old_style.push(parser.eat_name().ok_or_else(|| parser.expected("a parameter"))?);
            }
            Ok(Arity::Unspecified)
        });
        Ok(Parameters { params, old_style, scope, arity: arity? })
    }

    fn prototype(&mut self, params: &mut Vec<Param>) -> Parsed<Arity> {
        loop {
            let (start, extents) = (self.peek(), self.checker.extents_mark());
            if !self.starts_type(start) && !self.sees_unknown_type() {
                return Err(self.expected("the type of a parameter"));
            }
            let specifiers = self.specifiers()?;
            if specifiers.storage.is_some_and(|storage| storage != Storage::Automatic) {
                self.error(self.since(start.span), "a parameter cannot have this storage class");
            }
            if specifiers.ty.is_void() && params.is_empty() && self.sees(TokenKind::RightParen) {
                return Ok(Arity::Exact);
            }
            let Declared { name, ty, .. } = self.declarator(specifiers.ty)?;
            let name = name.unwrap_or(Name { symbol: Symbol::EMPTY, span: self.since(start.span) });
            params.push(self.checker.parameter(name, ty, extents));
            if !self.eat(TokenKind::Comma) {
                return Ok(Arity::Exact);
            }
            if self.eat(TokenKind::Ellipsis) {
                return Ok(Arity::Variadic);
            }
        }
    }
}
