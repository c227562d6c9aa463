//! The first half of a declaration: its storage class and base type, `struct`s and `enum`s
//! included.

use super::keyword::{Keyword, Specifier, Word};
use super::{Parsed, Parser};
use crate::c::check::{Storage, TagUse};
use crate::c::layout::Member;
use crate::c::types::{Foreign, Int, Kind, Qualifiers, Type};
use crate::source::Span;
use crate::token::{Token, TokenKind};

/// What the declarators of one declaration share.
#[derive(Clone, Copy)]
pub(super) struct Specifiers {
    pub(super) ty: Type,
    pub(super) storage: Option<Storage>,
    pub(super) is_inline: bool,
    /// Whether the type is a `struct`, `union` or `enum` that is written out here.
    pub(super) is_tagged: bool,
}

impl Parser<'_, '_> {
    pub(super) fn starts_type(&self, token: Token) -> bool {
        match self.keyword(token) {
            Some(keyword) => matches!(keyword, Keyword::Specifier(_)),
            None => {
                token.kind == TokenKind::Identifier && self.checker.typedef(token.symbol).is_some()
            }
        }
    }

    /// Whether the next token is an undeclared name that can only be meant as a type.
    pub(super) fn sees_unknown_type(&self) -> bool {
        let stars = (1..).take_while(|&at| self.ahead(at).kind == TokenKind::Star).count();
        self.is_name(self.peek())
            && self.is_name(self.ahead(1 + stars))
            && !self.checker.is_declared(self.peek().symbol)
    }

    /// Reads any number of specifiers. With no type among them, the type is `int`.
    pub(super) fn specifiers(&mut self) -> Parsed<Specifiers> {
        let start = self.peek().span;
        let mut found =
            Specifiers { ty: Type::INT, storage: None, is_inline: false, is_tagged: false };
        let (mut words, mut named, mut qualifiers) =
            (Vec::new(), Vec::new(), Qualifiers::default());
        loop {
            let token = self.peek();
            let Some(Keyword::Specifier(specifier)) = self.keyword(token) else {
                let has_type = !words.is_empty() || !named.is_empty();
                let Some(ty) = (!has_type).then(|| self.named_type()).flatten() else { break };
                named.push(ty);
                continue;
            };
            self.bump();
            found.is_tagged |=
                matches!(specifier, Specifier::Struct | Specifier::Union | Specifier::Enum);
            match specifier {
                Specifier::Storage(_) if found.storage.is_some() => {
                    self.error(token.span, "a declaration may have only one storage class");
                }
                Specifier::Storage(storage) => found.storage = Some(storage),
                Specifier::Word(word) => words.push(word),
                Specifier::Const => qualifiers.is_const = true,
                Specifier::Volatile => qualifiers.is_volatile = true,
                Specifier::Inline => found.is_inline = true,
                Specifier::Hint => {}
                Specifier::Alignas => self.skip_parentheses()?,
                Specifier::Struct => named.push(self.nested(|parser| parser.record(false))?),
                Specifier::Union => named.push(self.nested(|parser| parser.record(true))?),
                Specifier::Enum => named.push(self.enumeration()?),
                Specifier::Typeof => {
                    named.push(self.nested(|parser| parser.parenthesized(Self::typeof_operand))?)
                }
            }
        }
        let ty = match named[..] {
            [] => basic_type(words),
            [ty] if words.iter().all(|&word| word == Word::Complex) => Some(ty),
            _ => None,
        };
        if ty.is_none() {
            self.error(self.since(start), "these words do not make one type");
        }
        Ok(Specifiers {
            ty: self.checker.program.types.qualified(ty.unwrap_or(Type::ERROR), qualifiers),
            ..found
        })
    }

    /// Reads the name of a `typedef`, or a name that should have been one.
    fn named_type(&mut self) -> Option<Type> {
        let Token { symbol, span, .. } = self.peek();
        let known = self.checker.typedef(symbol);
        if known.is_none() && !self.sees_unknown_type() {
            return None;
        }
        if known.is_none() && self.checker.excuse(symbol) {
            self.error(span, format!("`{}` is not a known type", &self.checker.names[symbol]));
        }
        self.bump();
        known.or(Some(Type::ERROR))
    }

    /// Specifiers that must be there, with no storage class.
    pub(super) fn type_specifiers(&mut self) -> Parsed<Specifiers> {
        let start = self.peek();
        if !self.starts_type(start) && !self.sees_unknown_type() {
            return Err(self.expected("a type"));
        }
        let specifiers = self.specifiers()?;
        if specifiers.storage.is_some() {
            self.error(self.since(start.span), "a storage class is not allowed here");
        }
        Ok(specifiers)
    }

    pub(super) fn qualifiers(&mut self) -> Qualifiers {
        let mut qualifiers = Qualifiers::default();
        loop {
            match self.keyword(self.peek()) {
                Some(Keyword::Specifier(Specifier::Const)) => qualifiers.is_const = true,
                Some(Keyword::Specifier(Specifier::Volatile)) => qualifiers.is_volatile = true,
                Some(Keyword::Specifier(Specifier::Hint)) => {}
                _ => return qualifiers,
            }
            self.bump();
        }
    }

    fn typeof_operand(&mut self) -> Parsed<Type> {
        if self.starts_type(self.peek()) {
            return self.type_name();
        }
        let expr = self.expression()?;
        self.checker.run_for_extents(expr);
        Ok(self.checker.type_of(expr))
    }

    fn tag_use(&self) -> TagUse {
        match self.peek().kind {
            TokenKind::LeftBrace => TagUse::Definition,
            TokenKind::Semicolon => TagUse::Declaration,
            _ => TagUse::Reference,
        }
    }

    /// Reads what follows `struct` or `union`.
    fn record(&mut self, is_union: bool) -> Parsed<Type> {
        let start = self.previous();
        let tag = if self.sees(TokenKind::LeftBrace) { None } else { Some(self.name()?) };
        let ty = self.checker.record_type(tag, is_union, self.tag_use());
        if let (true, Kind::Record(id)) = (self.eat(TokenKind::LeftBrace), ty.kind) {
            if self.sees(TokenKind::RightBrace) {
                self.error(
                    self.since(start),
                    "a `struct` or `union` with no members is not supported",
                );
            }
            let mut members = Vec::new();
            while !self.sees(TokenKind::RightBrace) && !self.sees(TokenKind::End) {
                self.recovering(|parser| parser.members(&mut members));
            }
            self.expect(TokenKind::RightBrace)?;
            self.checker.define_record(id, members, start);
        }
        Ok(ty)
    }

    /// Reads one declaration of members.
    fn members(&mut self, members: &mut Vec<(Member, Span)>) -> Parsed<()> {
        if self.eat_keyword(Keyword::StaticAssert) {
            return self.static_assertion();
        }
        let start = self.peek().span;
        let Specifiers { ty: base, is_tagged, .. } = self.type_specifiers()?;
        if is_tagged && self.eat(TokenKind::Semicolon) {
            if self.checker.program.types.record(base).is_some_and(|record| record.tag.is_none()) {
                members.push((Member { name: None, ty: base, bits: None }, start));
            }
            return Ok(());
        }
        loop {
            let (name, ty) = match self.sees(TokenKind::Colon) {
                true => (None, base),
                false => {
                    self.named_declarator(base).map(|(name, declared)| (Some(name), declared.ty))?
                }
            };
            let bits = self
                .eat(TokenKind::Colon)
                .then(|| self.constant("the width of a bit-field"))
                .transpose()?;
            let bits = bits.map(|bits| bits.unwrap_or(0).clamp(0, 64) as u64);
            let member = Member { name: name.map(|name| name.symbol), ty, bits };
            members.push((member, name.map_or(start, |name| name.span)));
            if !self.eat(TokenKind::Comma) {
                return self.semicolon();
            }
        }
    }

    /// Reads what follows `enum`.
    fn enumeration(&mut self) -> Parsed<Type> {
        let tag = if self.sees(TokenKind::LeftBrace) { None } else { Some(self.name()?) };
        let usage =
            if self.sees(TokenKind::LeftBrace) { TagUse::Definition } else { TagUse::Reference };
        let declared = tag.map_or(Type::UNSIGNED, |tag| self.checker.enum_type(tag, usage));
        if !self.eat(TokenKind::LeftBrace) {
            return Ok(declared);
        }
        let (mut next, mut least, mut greatest) = (0, 0, 0);
        loop {
            let name = self.name()?;
            if self.eat(TokenKind::Eq) {
                next = self.constant("the value of an enumerator")?.unwrap_or(next);
            }
            self.checker.enumerator(name, next);
            (next, least, greatest) = (next + 1, least.min(next), greatest.max(next));
            if !self.eat(TokenKind::Comma) || self.sees(TokenKind::RightBrace) {
                self.expect(TokenKind::RightBrace)?;
                return Ok(self.checker.define_enum(tag, least, greatest));
            }
        }
    }
}

/// The type that these words name, in any order.
fn basic_type(mut words: Vec<Word>) -> Option<Type> {
    use Word::{Char, Double, Long, Short, Signed, Unsigned};
    words.sort_unstable();
    let (sign, rest) = match words[..] {
        [sign @ (Signed | Unsigned), ..] => (Some(sign), &words[1..]),
        _ => (None, &words[..]),
    };
    let integer =
        |signed, unsigned| Kind::Int(if sign == Some(Unsigned) { unsigned } else { signed });
    Some(Type::new(match (sign, rest) {
        (None, [Char]) => Kind::Int(Int::Char),
        (_, [Char]) => integer(Int::SignedChar, Int::UnsignedChar),
        (_, [Short] | [Short, Word::Int]) => integer(Int::Short, Int::UnsignedShort),
        (_, [] | [Word::Int]) => integer(Int::Signed, Int::Unsigned),
        (_, [Long] | [Long, Word::Int]) => integer(Int::Long, Int::UnsignedLong),
        (_, [Long, Long] | [Long, Long, Word::Int]) => {
            integer(Int::LongLong, Int::UnsignedLongLong)
        }
        (_, [Word::Int128]) => Kind::Foreign(Foreign::Int128),
        (None, [Word::Bool]) => Kind::Int(Int::Bool),
        (None, [Word::Float]) => Kind::Float,
        (None, [Double]) => Kind::Double,
        (None, [Long, Double] | [Word::Float128]) => Kind::Foreign(Foreign::LongDouble),
        (None, [Word::Complex, ..]) => Kind::Foreign(Foreign::Complex),
        (None, [Word::VaList]) => Kind::Foreign(Foreign::VaList),
        (None, [Word::Void]) => Kind::Void,
        _ => return None,
    }))
}
