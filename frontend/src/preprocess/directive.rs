//! Reads the open files, and obeys the directives in them.

use std::rc::Rc;

use super::include::OpenFile;
use super::macros::Macro;
use super::{Preprocessor, end_at};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::token::{Symbol, Token, TokenKind};

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    span: Span,
    /// Whether one of its groups has been chosen.
    is_decided: bool,
    has_else: bool,
}

impl Token {
    pub(super) fn starts_directive(&self) -> bool {
        self.kind == TokenKind::Hash && self.marks.starts_line
    }
}

impl Preprocessor<'_> {
    /// The next token of the source that is no part of a directive.
    pub(super) fn next_from_file(&mut self) -> Token {
        while !self.has_halted {
            let is_outermost = self.unit.open_files.len() == 1;
            let Some(open) = self.unit.open_files.last_mut() else { break };
            let token = open.lexed.tokens[open.next];
            if token.starts_directive() {
                self.directive();
            } else if token.kind != TokenKind::End {
                open.next += 1;
                self.spend(1, token.span);
                return token;
            } else if let Some(Conditional { span, .. }) = open.conditionals.pop() {
                self.report(Diagnostic::new(span, "this conditional has no `#endif`"));
            } else if is_outermost {
                return token;
            } else {
                self.unit.open_files.pop();
            }
        }
        end_at(Span::default())
    }

    fn directive(&mut self) {
        let Some(open) = self.unit.open_files.last_mut() else { return };
        let lexed = open.lexed.clone();
        let (hash, rest) = (lexed.tokens[open.next], &lexed.tokens[open.next + 1..]);
        let line = &rest[..rest.iter().take_while(|token| !token.marks.starts_line).count()];
        open.next += 1 + line.len();
        self.spend(1 + line.len(), hash.span);
        if let Some((&name, operand)) = line.split_first() {
            let name = Token { span: hash.span.to(name.span), ..name };
            let outcome = match name.kind {
                TokenKind::Number => self.mark_line(name, line),
                _ => self.obey(name, operand),
            };
            outcome.unwrap_or_else(|error| self.report(error));
        }
    }

    fn obey(&mut self, name: Token, operand: &[Token]) -> Result<(), Diagnostic> {
        match &self.names[name.symbol] {
            "define" => {
                let symbol = self.macro_name(name, operand)?;
                let definition = Macro::parse(&operand[1..], self.names)?;
                self.unit.macros[symbol] = Some(Rc::new(definition));
            }
            "undef" => {
                let symbol = self.macro_name(name, operand)?;
                self.unit.macros[symbol] = None;
            }
            "include" => self.include(name, operand),
            "if" | "ifdef" | "ifndef" => {
                let conditional =
                    Conditional { span: name.span, is_decided: false, has_else: false };
                self.open_file(name)?.conditionals.push(conditional);
                self.start_group(name, operand)?;
            }
            "elif" | "elifdef" | "elifndef" | "else" => self.start_group(name, operand)?,
            "endif" => {
                self.conditional(name)?;
                self.open_file(name)?.conditionals.pop();
            }
            "line" => {
                let operand = self.expand_all(operand);
                self.mark_line(name, &operand)?;
            }
            "pragma" => self.pragma(name, operand)?,
            "error" => {
                let message = format!("#error {}", self.spell(operand, false));
                return Err(Diagnostic::new(name.span, message.trim_end()));
            }
            "warning" | "ident" => {}
            other => {
                let message = format!("the directive `#{other}` is not supported");
                return Err(Diagnostic::new(name.span, message));
            }
        }
        Ok(())
    }

    fn open_file(&mut self, directive: Token) -> Result<&mut OpenFile, Diagnostic> {
        let outside = || Diagnostic::new(directive.span, "this directive is in no file");
        self.unit.open_files.last_mut().ok_or_else(outside)
    }

    /// The conditional that `directive` continues.
    fn conditional(&mut self, directive: Token) -> Result<&mut Conditional, Diagnostic> {
        let conditional =
            self.unit.open_files.last_mut().and_then(|open| open.conditionals.last_mut());
        conditional.ok_or_else(|| {
            Diagnostic::new(
                directive.span,
                format!("`#{}` has no `#if`", &self.names[directive.symbol]),
            )
        })
    }

    fn macro_name(&self, directive: Token, operand: &[Token]) -> Result<Symbol, Diagnostic> {
        match operand.first() {
            Some(name)
                if name.kind == TokenKind::Identifier && &self.names[name.symbol] != "defined" =>
            {
                Ok(name.symbol)
            }
            other => Err(Diagnostic::new(
                other.unwrap_or(&directive).span,
                "expected the name of a macro",
            )),
        }
    }

    /// Enters the group that `directive` starts if it is the first whose condition holds.
    fn start_group(&mut self, directive: Token, operand: &[Token]) -> Result<(), Diagnostic> {
        let is_else = &self.names[directive.symbol] == "else";
        let conditional = self.conditional(directive)?;
        let follows_else = conditional.has_else;
        conditional.has_else |= is_else;
        let holds = match conditional.is_decided {
            _ if follows_else => {
                Err(Diagnostic::new(directive.span, "this conditional already had its `#else`"))
            }
            true => Ok(false),
            false => self.holds(directive, operand),
        };
        if matches!(holds, Ok(true)) {
            self.conditional(directive)?.is_decided = true;
        } else {
            self.skip_group(directive)?;
        }
        holds.map(drop)
    }

    fn holds(&mut self, directive: Token, operand: &[Token]) -> Result<bool, Diagnostic> {
        let is_defined = || Ok(self.unit.macros[self.macro_name(directive, operand)?].is_some());
        match self.names[directive.symbol].trim_start_matches("el") {
            "if" => self.evaluate(directive, operand),
            "ifdef" => is_defined(),
            "ifndef" => Ok(!is_defined()?),
            _ => Ok(true),
        }
    }

    /// Moves on to the directive that ends the current group.
    fn skip_group(&mut self, directive: Token) -> Result<(), Diagnostic> {
        let open = self.open_file(directive)?;
        let (lexed, from) = (open.lexed.clone(), open.next);
        let later = &lexed.directives[lexed.directives.partition_point(|&at| at < from)..];
        let mut depth = 0;
        let passed = later.iter().position(|&at| {
            let name = lexed.tokens[at + 1];
            match if name.marks.starts_line { "" } else { &self.names[name.symbol] } {
                "elif" | "elifdef" | "elifndef" | "else" | "endif" if depth == 0 => return true,
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" => depth -= 1,
                _ => {}
            }
            false
        });
        self.open_file(directive)?.next =
            passed.map_or(lexed.tokens.len() - 1, |count| later[count]);
        self.spend(passed.unwrap_or(later.len()), directive.span);
        Ok(())
    }

    /// Obeys `#line 12 "name"` or `# 12 "name"`. Only `__LINE__` and `__FILE__` follow it:
    /// positions stay those of the file that the user has.
    fn mark_line(&mut self, directive: Token, operand: &[Token]) -> Result<(), Diagnostic> {
        let number =
            operand.first().and_then(|number| self.names[number.symbol].parse::<u32>().ok());
        let number =
            number.ok_or_else(|| Diagnostic::new(directive.span, "expected a line number"))?;
        let next_line = self.sources.position(directive.span).line + 1;
        let name = operand.get(1).copied().filter(|name| name.kind == TokenKind::String);
        let open = self.open_file(directive)?;
        open.line_shift = i64::from(number) - i64::from(next_line);
        open.marked_name = name.or(open.marked_name);
        Ok(())
    }

    /// Obeys the pragmas that change what the preprocessor gives, and skips the others.
    fn pragma(&mut self, directive: Token, operand: &[Token]) -> Result<(), Diagnostic> {
        let words: Vec<&str> =
            operand.iter().take(4).map(|token| &self.names[token.symbol]).collect();
        match words[..] {
            ["once"] => {
                let file = self.open_file(directive)?.lexed.file.clone();
                if !self.unit.read_once.iter().any(|once| Rc::ptr_eq(once, &file)) {
                    self.unit.read_once.push(file);
                }
            }
            [action @ ("push_macro" | "pop_macro"), "(", name, ")"] => {
                let (pushes, name) = (action == "push_macro", name.trim_matches('"').to_owned());
                let symbol = self.names.intern(&name);
                let saved = self.unit.saved_macros.entry(symbol).or_default();
                if pushes {
                    saved.push(self.unit.macros[symbol].clone());
                } else if let Some(definition) = saved.pop() {
                    self.unit.macros[symbol] = definition;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
