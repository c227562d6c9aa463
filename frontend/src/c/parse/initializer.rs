//! Initialisers, with their braces and designators.

use super::{Parsed, Parser};
use crate::c::check::{Cursor, Slot, Values};
use crate::c::tree::Initializer;
use crate::c::types::Type;
use crate::token::TokenKind;

impl Parser<'_, '_> {
    /// Reads an initialiser for a `ty`, and gives that type with any length that it lacked.
    pub(super) fn initializer(&mut self, ty: Type) -> Parsed<(Type, Initializer)> {
        let start = self.peek().span;
        let ty = self.checker.initializable(ty, start);
        let mut values = Values::default();
        let length = if self.sees(TokenKind::LeftBrace) {
            self.braces(&mut values, Slot::whole(ty))?
        } else {
            let value = self.assignment()?;
            self.checker.fill(&mut values, Slot::whole(ty), value)
        };
        Ok((self.checker.completed(ty, length, self.since(start)), values.into_initializer()))
    }

    /// Reads the braces for `slot`, and gives the number of elements that they reach.
    fn braces(&mut self, values: &mut Values, slot: Slot) -> Parsed<u64> {
        self.expect(TokenKind::LeftBrace)?;
        let mut cursor = self.checker.open_braces(values, slot);
        if self.sees(TokenKind::RightBrace) && self.checker.has_parts(slot) {
            self.error(
                self.previous(),
                "empty braces are not supported as an initialiser: write `{0}`",
            );
        }
        while !self.sees(TokenKind::RightBrace) {
            self.designation(&mut cursor)?;
            if self.sees(TokenKind::LeftBrace) {
                let part = self.checker.next_slot(&mut cursor, self.tokens[self.at].span);
                self.nested(|parser| parser.braces(values, part))?;
            } else {
                let value = self.assignment()?;
                self.checker.place_value(values, &mut cursor, value);
            }
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.expect(TokenKind::RightBrace)?;
        Ok(cursor.length())
    }

    fn designation(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let sees_designator =
            |parser: &Self| parser.sees(TokenKind::Dot) || parser.sees(TokenKind::LeftBracket);
        if !sees_designator(self) {
            return Ok(());
        }
        cursor.rewind();
        loop {
            if self.bump().kind == TokenKind::Dot {
                let name = self.name()?;
                self.checker.designate_member(cursor, name);
            } else {
                let index = self.conditional()?;
                if self.sees(TokenKind::Ellipsis) {
                    return Err(
                        self.error(self.peek().span, "ranges in designators are not supported")
                    );
                }
                self.expect(TokenKind::RightBracket)?;
                self.checker.designate_element(cursor, index);
            }
            if !sees_designator(self) {
                return self.expect(TokenKind::Eq);
            }
            self.checker.descend(cursor, self.tokens[self.at].span);
        }
    }
}
