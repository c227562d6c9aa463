//! Declarations and function definitions.

use rustc_hash::FxHashMap;

use super::declarator::Parameters;
use super::keyword::Keyword;
use super::specifier::Specifiers;
use super::{Parsed, Parser};
use crate::c::check::{Declaration, Name, settle};
use crate::c::feature::Feature;
use crate::c::tree::{Definition, ExprId, Param, StmtId, StmtKind};
use crate::c::types::{Arity, Type};
use crate::token::TokenKind;

impl Parser<'_, '_> {
    pub(super) fn external_declaration(&mut self) -> Parsed<()> {
        let requires = self.skip_requirements()?;
        match (self.peek().kind, self.keyword(self.peek())) {
            (TokenKind::Semicolon, _) => self.semicolon(),
            (TokenKind::LeftBrace, _) => self.bare_block(&requires),
            (_, Some(Keyword::Asm)) => {
                let message = Feature::Assembly.to_string();
                Err(self.error(self.peek().span, message))
            }
            (TokenKind::Identifier | TokenKind::Star, _) => {
                self.declaration(&requires, &mut Vec::new())
            }
            _ => Err(self.expected("a declaration")),
        }
    }

    /// Gives where each `//@ requires` condition starts, to be read once its names are declared.
    fn skip_requirements(&mut self) -> Parsed<Vec<usize>> {
        let mut starts = Vec::new();
        while self.eat(TokenKind::Requires) {
            starts.push(self.at);
            while !matches!(
                self.peek().kind,
                TokenKind::Semicolon | TokenKind::LeftBrace | TokenKind::End
            ) {
                self.bump();
            }
            if !self.eat(TokenKind::Semicolon) {
                return Err(
                    self.error(self.tokens[starts[0] - 1].span, "`//@ requires` must end in `;`")
                );
            }
        }
        Ok(starts)
    }

    /// A block at file scope is the body of `main`.
    fn bare_block(&mut self, requires: &[usize]) -> Parsed<()> {
        let name = Name { symbol: self.checker.names.intern("main"), span: self.peek().span };
        let ty = self.checker.function_type(Type::INT, &[], Arity::Exact, name.span);
        let declaration = self.checker.declare(name, ty, None);
        self.scoped(|parser| parser.definition(name, declaration, Vec::new(), requires, false))
    }

    /// Reads a declaration, and adds what it runs to `statements`.
    pub(super) fn declaration(
        &mut self,
        requires: &[usize],
        statements: &mut Vec<StmtId>,
    ) -> Parsed<()> {
        if self.eat_keyword(Keyword::StaticAssert) {
            return self.static_assertion();
        }
        let (start, extents) = (self.peek().span, self.checker.extents_mark());
        let specifiers = self.specifiers()?;
        if specifiers.is_tagged && self.eat(TokenKind::Semicolon) {
            return Ok(());
        }
        for number in 0.. {
            let (name, declared) = self.named_declarator(specifiers.ty)?;
            if self.eat_keyword(Keyword::Asm) {
                self.skip_parentheses()?;
            }
            let declaration = self.checker.declare(name, declared.ty, specifiers.storage);
            match declared.parameters {
                Some(list)
                    if number == 0
                        && (self.sees(TokenKind::LeftBrace) || !list.old_style.is_empty()) =>
                {
                    return self.function(name, declaration, list, specifiers, requires);
                }
                Some(list) if declared.ty.is_function() => {
                    self.prototype_requirements(name, list, requires)
                }
                _ if !requires.is_empty() => return Err(self.error(name.span, MISPLACED_REQUIRES)),
                _ => {}
            }
            for extent in self.checker.take_extents(extents) {
                statements.push(self.checker.stmt(StmtKind::Expr(extent), name.span));
            }
            if self.checker.is_in_function()
                && self.checker.program.types.is_variably_modified(declared.ty)
            {
                self.checker.bar_jumps();
            }
            let initialized =
                self.eat(TokenKind::Eq).then(|| self.initializer(declaration.ty)).transpose()?;
            if let Some(kind) = self.checker.initialize(declaration, initialized) {
                let span = if number == 0 { self.since(start) } else { self.since(name.span) };
                statements.push(self.checker.stmt(kind, span));
            }
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.semicolon()
    }

    /// Keeps the conditions above a prototype for the definition, where they are read again.
    fn prototype_requirements(&mut self, name: Name, list: Parameters, requires: &[usize]) {
        if !requires.is_empty() {
            let names =
                list.params.iter().map(|param| self.checker.program[param.local].name).collect();
            self.requirements.insert(name.symbol, (names, requires.to_vec()));
        }
    }

    /// Reads what follows `_Static_assert`.
    pub(super) fn static_assertion(&mut self) -> Parsed<()> {
        let start = self.previous();
        self.parenthesized(|parser| {
            let value = parser.constant("the condition of `_Static_assert`")?;
            let text = parser.eat(TokenKind::Comma).then(|| parser.string_bytes()).transpose()?;
            if value == Some(0) {
                let text = text
                    .map_or(String::new(), |text| format!(": {}", String::from_utf8_lossy(&text)));
                parser.error(start, format!("this static assertion is false{text}"));
            }
            Ok(())
        })?;
        self.semicolon()
    }

    /// Reads the rest of a function definition, after its declarator.
    fn function(
        &mut self,
        name: Name,
        declaration: Declaration,
        list: Parameters,
        specifiers: Specifiers,
        requires: &[usize],
    ) -> Parsed<()> {
        if !self.checker.is_at_file_scope() {
            return Err(self.error(name.span, "a function cannot be defined inside another"));
        }
        let Parameters { mut params, old_style, scope, .. } = list;
        let define = |parser: &mut Self| {
            if !old_style.is_empty() {
                params = parser.old_style_parameters(&old_style)?;
            }
            parser.definition(name, declaration, params, requires, specifiers.is_inline)
        };
        self.within(scope, define).0
    }

    /// Reads the declarations between an old-style parameter list and the body.
    fn old_style_parameters(&mut self, names: &[Name]) -> Parsed<Vec<Param>> {
        let mut params: FxHashMap<_, _> = names.iter().map(|name| (name.symbol, None)).collect();
        while self.starts_type(self.peek()) {
            let base = self.specifiers()?.ty;
            loop {
                let extents = self.checker.extents_mark();
                let (name, declared) = self.named_declarator(base)?;
                let param = self.checker.parameter(name, declared.ty, extents);
                if params.insert(name.symbol, Some(param)).is_none() {
                    self.error(name.span, "this is not among the function's parameters");
                }
                if !self.eat(TokenKind::Comma) {
                    break;
                }
            }
            self.semicolon()?;
        }
        let extents = self.checker.extents_mark();
        let param = |&name: &Name| {
            let typed = params.remove(&name.symbol).flatten();
            typed.unwrap_or_else(|| self.checker.parameter(name, Type::INT, extents))
        };
        Ok(names.iter().map(param).collect())
    }

    /// Reads a function's body, in the scope of its parameters.
    fn definition(
        &mut self,
        name: Name,
        declaration: Declaration,
        params: Vec<Param>,
        requires: &[usize],
        is_inline: bool,
    ) -> Parsed<()> {
        let definable = self.checker.definable(declaration, &params);
        let result = definable.map_or(Type::ERROR, |(_, result)| result);
        self.checker.begin_function(name.symbol, result);
        let parsed = self.in_block(|parser| {
            let mut conditions = Vec::new();
            if let Some((names, starts)) = parser.requirements.remove(&name.symbol) {
                let scope = parser.checker.renamed(&names, &params);
                conditions = parser.within(scope, |parser| parser.conditions_at(&starts)).0?;
            }
            conditions.extend(parser.conditions_at(requires)?);
            Ok((conditions, parser.block_items()?))
        });
        let objects = self.checker.end_function();
        let (requires, body) = parsed?;
        if let Some((routine, _)) = definable {
            let definition =
                Definition { params, result, requires, body, objects, end: self.previous() };
            self.checker.define(routine, declaration, definition, is_inline);
        }
        Ok(())
    }

    /// Goes back to read the conditions of `//@ requires`.
    fn conditions_at(&mut self, starts: &[usize]) -> Parsed<Vec<ExprId>> {
        let resume = self.at;
        let condition = |&start| {
            self.at = start;
            let condition = self.expression()?;
            self.expect(TokenKind::Semicolon)?;
            Ok(settle(self.checker.condition(condition)))
        };
        let conditions = starts.iter().map(condition).collect();
        self.at = resume;
        conditions
    }
}

pub(super) const MISPLACED_REQUIRES: &str = "`//@ requires` must stand above a function";
