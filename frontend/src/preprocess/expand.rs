//! Macro expansion, as section 6.10.3 of the C standard has it.
//!
//! An expansion is pushed in front of the input and read again. Its macro is off until a token
//! beyond it is asked for, and a use of the name that is met meanwhile is painted for good.

use super::macros::{Dynamic, Macro, Parameters, Piece, PieceKind};
use super::{Preprocessor, end_at};
use crate::diagnostic::{Diagnostic, too_deep};
use crate::source::Span;
use crate::token::{Token, TokenKind};
use crate::{lexer, limits};

/// One use of a macro.
struct Call {
    span: Span,
    arguments: Vec<Argument>,
    is_variadic: bool,
}

#[derive(Default)]
struct Argument {
    written: Vec<Token>,
    /// Filled in when it is first needed.
    expanded: Option<Vec<Token>>,
}

impl Preprocessor<'_> {
    /// The next token, whether or not it names a macro.
    pub(super) fn next_unexpanded(&mut self) -> Token {
        let unit = &mut self.unit;
        while let Some((name, _)) = unit.expanding.pop_if(|(_, below)| unit.pending.len() <= *below)
        {
            unit.is_expanding[name] = false;
        }
        match unit.pending.pop().filter(|_| !self.has_halted) {
            Some(mut token) => {
                token.marks.is_painted |= unit.is_expanding[token.symbol];
                token
            }
            None => self.next_from_file(),
        }
    }

    /// The next token that no macro replaces.
    pub(super) fn next_expanded(&mut self) -> Token {
        loop {
            let token = self.next_unexpanded();
            let definition = match &self.unit.macros[token.symbol] {
                Some(definition) if !token.marks.is_painted => definition.clone(),
                _ => return token,
            };
            match &*definition {
                Macro::Dynamic(dynamic) => return self.dynamic(*dynamic, token),
                Macro::Object(body) => {
                    let call = Call { span: token.span, arguments: Vec::new(), is_variadic: false };
                    self.push_expansion(token, body, call);
                }
                Macro::Function(parameters, body) => {
                    let open = self.next_unexpanded();
                    if open.kind != TokenKind::LeftParen {
                        self.unit.pending.push(open);
                        return token;
                    }
                    match self.read_call(token, open, parameters) {
                        Ok(call) => self.push_expansion(token, body, call),
                        Err(error) => self.report(error),
                    }
                }
            }
        }
    }

    /// Makes `tokens`, and then an `End`, the next to be read.
    pub(super) fn push_list(&mut self, tokens: &[Token], end: Span) {
        self.unit.pending.push(end_at(end));
        self.unit.pending.extend(tokens.iter().rev());
    }

    /// `tokens` with their macros expanded, as if nothing followed them.
    pub(super) fn expand_all(&mut self, tokens: &[Token]) -> Vec<Token> {
        let Some(last) = tokens.last() else { return Vec::new() };
        self.spend(tokens.len(), last.span);
        if self.unit.argument_depth == limits::NESTING {
            self.halt(too_deep(last.span, "macro arguments"));
        }
        self.push_list(tokens, last.span);
        self.unit.argument_depth += 1;
        let next = || Some(self.next_expanded()).filter(|token| token.kind != TokenKind::End);
        let expanded = limits::with_stack(|| std::iter::from_fn(next).collect());
        self.unit.argument_depth -= 1;
        expanded
    }

    fn dynamic(&mut self, dynamic: Dynamic, name: Token) -> Token {
        let Some(open) = self.unit.open_files.last() else { return name };
        let (kind, spelling) = match (dynamic, open.marked_name) {
            (Dynamic::Line, _) => {
                let line = i64::from(self.sources.position(name.span).line) + open.line_shift;
                (TokenKind::Number, line.max(0).to_string())
            }
            (Dynamic::File, Some(marked)) => {
                return Token { span: name.span, marks: name.marks, ..marked };
            }
            (Dynamic::File, None) => {
                (TokenKind::String, format!("\"{}\"", escaped(&open.lexed.file.name)))
            }
            (Dynamic::Counter, _) => {
                self.unit.counter += 1;
                (TokenKind::Number, (self.unit.counter - 1).to_string())
            }
            (Dynamic::HasInclude, _) => return name,
        };
        Token { marks: name.marks, ..self.token(kind, &spelling, name.span) }
    }

    /// Reads the arguments that follow `open`.
    fn read_call(
        &mut self,
        name: Token,
        open: Token,
        parameters: &Parameters,
    ) -> Result<Call, Diagnostic> {
        let (mut arguments, mut written, mut separators) =
            (Vec::new(), Vec::new(), vec![open.span]);
        let mut depth = 0;
        let close = loop {
            let token = self.next_unexpanded();
            let takes_the_rest =
                parameters.is_variadic && arguments.len() + 1 == parameters.count();
            match token.kind {
                TokenKind::End => {
                    self.unit.pending.push(token);
                    let message = format!(
                        "the arguments of the macro `{}` have no `)`",
                        &self.names[name.symbol]
                    );
                    return Err(Diagnostic::new(name.span, message));
                }
                TokenKind::RightParen if depth == 0 => break token,
                TokenKind::Comma if depth == 0 && !takes_the_rest => {
                    arguments
                        .push(Argument { written: std::mem::take(&mut written), expanded: None });
                    separators.push(token.span);
                    continue;
                }
                TokenKind::LeftParen => depth += 1,
                TokenKind::RightParen => depth -= 1,
                _ => {}
            }
            written.push(token);
        };
        if parameters.count() > 0 || !arguments.is_empty() || !written.is_empty() {
            arguments.push(Argument { written, expanded: None });
        }
        let span = name.span.to(close.span);
        for separator in separators.into_iter().chain([close.span]) {
            self.sources.note_separator(separator, span);
        }
        let needed = parameters.count() - usize::from(parameters.is_variadic);
        if !(needed..=parameters.count()).contains(&arguments.len()) {
            let (name, given) = (&self.names[name.symbol], arguments.len());
            let least = if parameters.is_variadic { "at least " } else { "" };
            let plural = if needed == 1 { "" } else { "s" };
            let message = format!(
                "the macro `{name}` takes {least}{needed} argument{plural}, but is given {given}"
            );
            return Err(Diagnostic::new(span, message));
        }
        arguments.resize_with(parameters.count(), Argument::default);
        Ok(Call { span, arguments, is_variadic: parameters.is_variadic })
    }

    fn push_expansion(&mut self, name: Token, body: &[Piece], mut call: Call) {
        let mut tokens = self.substitute(body, &mut call);
        if let Some(first) = tokens.first_mut() {
            first.marks.follows_space = name.marks.follows_space;
        }
        self.unit.expanding.push((name.symbol, self.unit.pending.len()));
        self.unit.is_expanding[name.symbol] = true;
        self.unit.pending.extend(tokens.iter().rev());
    }

    /// The tokens of `body`, with the arguments of `call` in place and `#` and `##` applied.
    fn substitute(&mut self, body: &[Piece], call: &mut Call) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(body.len());
        // Where the run of pasted pieces starts. Pasting to an empty run changes nothing.
        let mut run = 0;
        for (index, piece) in body.iter().enumerate() {
            let start = tokens.len();
            let touches_paste =
                piece.is_pasted || body.get(index + 1).is_some_and(|next| next.is_pasted);
            self.append_piece(piece, touches_paste, call, &mut tokens);
            self.spend((tokens.len() - start).max(1), call.span);
            if self.has_halted {
                return Vec::new();
            }
            if let Some(first) = tokens.get_mut(start) {
                first.marks.follows_space = piece.token.marks.follows_space;
            }
            if !piece.is_pasted {
                run = start;
            } else if body[index - 1].token.kind == TokenKind::Comma && call.is_the_rest(piece) {
                // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma before nothing.
                tokens
                    .pop_if(|_| call.arguments.last().is_some_and(|rest| rest.written.is_empty()));
            } else if run < start && start < tokens.len() {
                let right = tokens.remove(start);
                tokens[start - 1] =
                    self.paste(tokens[start - 1], right, piece.token.span.expanded_at(call.span));
            }
        }
        tokens
    }

    fn append_piece(
        &mut self,
        piece: &Piece,
        touches_paste: bool,
        call: &mut Call,
        tokens: &mut Vec<Token>,
    ) {
        let span = piece.token.span.expanded_at(call.span);
        match &piece.kind {
            PieceKind::Token => tokens.push(Token { span, ..piece.token }),
            &PieceKind::Argument(place) if touches_paste => {
                tokens.extend(&call.arguments[place].written)
            }
            &PieceKind::Argument(place) => tokens.extend(self.expanded(&mut call.arguments[place])),
            &PieceKind::Stringified(place) => {
                let spelling = format!("\"{}\"", self.spell(&call.arguments[place].written, true));
                tokens.push(self.token(TokenKind::String, &spelling, span));
            }
            PieceKind::IfVariadic(body) => {
                if call.arguments.last_mut().is_some_and(|rest| !self.expanded(rest).is_empty()) {
                    tokens.extend(self.substitute(body, call));
                }
            }
        }
    }

    fn expanded<'t>(&mut self, argument: &'t mut Argument) -> &'t [Token] {
        argument.expanded.get_or_insert_with(|| self.expand_all(&argument.written))
    }

    fn paste(&mut self, left: Token, mut right: Token, span: Span) -> Token {
        use TokenKind::{BlockComment, LineComment, Requires, Stray};
        right.marks.follows_space = false;
        let spelling = self.spell(&[left, right], false);
        match lexer::first_token(&spelling) {
            Some((kind, length))
                if length == spelling.len()
                    && !matches!(kind, BlockComment | LineComment | Requires | Stray) =>
            {
                let mut token = self.token(kind, &spelling, span);
                token.marks.follows_space = left.marks.follows_space;
                token
            }
            _ => {
                self.report(Diagnostic::new(
                    span,
                    format!("`##` makes `{spelling}`, which is not one token"),
                ));
                left
            }
        }
    }

    /// `tokens` as text, with their literals escaped if it is to be put `in_quotes`.
    pub(super) fn spell(&mut self, tokens: &[Token], in_quotes: bool) -> String {
        let mut text = String::new();
        for token in tokens {
            let spelling = &self.names[token.symbol];
            self.spent.spelled_bytes += spelling.len() + 1;
            if self.spent.spelled_bytes > limits::SPELLED_BYTES {
                let message = format!(
                    "macros spell more text than the limit of {} MiB",
                    limits::SPELLED_BYTES >> 20
                );
                self.halt(Diagnostic::new(token.span, message));
                break;
            }
            if token.marks.follows_space && !text.is_empty() {
                text.push(' ');
            }
            match token.kind {
                TokenKind::String | TokenKind::Character if in_quotes => {
                    text.push_str(&escaped(spelling))
                }
                _ => text.push_str(spelling),
            }
        }
        text
    }
}

impl Call {
    /// Whether `piece` stands for the variable arguments.
    fn is_the_rest(&self, piece: &Piece) -> bool {
        self.is_variadic
            && matches!(piece.kind, PieceKind::Argument(place) if place + 1 == self.arguments.len())
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"")
}
