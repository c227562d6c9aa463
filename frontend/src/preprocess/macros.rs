//! Macro definitions, parsed once into the pieces that an expansion puts together.

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::token::{Interner, Symbol, Token, TokenKind};

pub(super) enum Macro {
    Object(Vec<Piece>),
    Function(Parameters, Vec<Piece>),
    Dynamic(Dynamic),
}

/// A predefined macro whose value depends on where it is used.
#[derive(Clone, Copy)]
pub(super) enum Dynamic {
    Line,
    File,
    Counter,
    /// An operator of `#if`, which programs test for as if it were a macro.
    HasInclude,
}

impl Dynamic {
    pub(super) const ALL: [(&str, Self); 4] = [
        ("__LINE__", Self::Line),
        ("__FILE__", Self::File),
        ("__COUNTER__", Self::Counter),
        ("__has_include", Self::HasInclude),
    ];
}

#[derive(Default)]
pub(super) struct Parameters {
    places: FxHashMap<Symbol, usize>,
    /// Whether the last takes all remaining arguments.
    pub(super) is_variadic: bool,
}

/// A part of a macro's body.
pub(super) struct Piece {
    pub(super) kind: PieceKind,
    /// The token that it starts with in the definition.
    pub(super) token: Token,
    /// Whether `##` joins it to the piece before.
    pub(super) is_pasted: bool,
}

pub(super) enum PieceKind {
    Token,
    Argument(usize),
    /// `#parameter`
    Stringified(usize),
    /// `__VA_OPT__(pieces)`
    IfVariadic(Vec<Piece>),
}

impl Macro {
    /// Parses what follows the name in a `#define`.
    pub(super) fn parse(tokens: &[Token], names: &mut Interner) -> Result<Self, Diagnostic> {
        match tokens.split_first() {
            Some((&open, rest))
                if open.kind == TokenKind::LeftParen && !open.marks.follows_space =>
            {
                let (parameters, body) = Parameters::parse(open, rest, names)?;
                let optional = parameters.is_variadic.then(|| names.intern("__VA_OPT__"));
                let pieces = pieces(body, Some(&parameters), optional)?;
                Ok(Self::Function(parameters, pieces))
            }
            _ => Ok(Self::Object(pieces(tokens, None, None)?)),
        }
    }
}

impl Parameters {
    pub(super) fn count(&self) -> usize {
        self.places.len()
    }

    /// Parses the list after `open`, and gives the tokens that follow it.
    fn parse<'t>(
        open: Token,
        tokens: &'t [Token],
        names: &mut Interner,
    ) -> Result<(Self, &'t [Token]), Diagnostic> {
        let close = tokens.iter().position(|token| token.kind == TokenKind::RightParen);
        let close = close
            .ok_or_else(|| Diagnostic::new(open.span, "this list of parameters has no `)`"))?;
        let mut parameters = Self::default();
        for parameter in
            tokens[..close].split(|token| token.kind == TokenKind::Comma).filter(|_| close > 0)
        {
            let span = parameter.first().unwrap_or(&open).span;
            let kinds: Vec<_> = parameter.iter().map(|token| token.kind).collect();
            let name = match kinds[..] {
                _ if parameters.is_variadic => {
                    return Err(Diagnostic::new(span, "`...` must be the last parameter"));
                }
                [TokenKind::Ellipsis] => names.intern("__VA_ARGS__"),
                [TokenKind::Identifier] | [TokenKind::Identifier, TokenKind::Ellipsis] => {
                    parameter[0].symbol
                }
                _ => return Err(Diagnostic::new(span, "expected the name of a parameter")),
            };
            parameters.is_variadic = kinds.contains(&TokenKind::Ellipsis);
            if parameters.places.insert(name, parameters.count()).is_some() {
                return Err(Diagnostic::new(
                    span,
                    format!("two parameters are named `{}`", &names[name]),
                ));
            }
        }
        Ok((parameters, &tokens[close + 1..]))
    }
}

/// The pieces of a body. `optional` is the symbol of `__VA_OPT__` where that may be used.
fn pieces(
    mut tokens: &[Token],
    parameters: Option<&Parameters>,
    optional: Option<Symbol>,
) -> Result<Vec<Piece>, Diagnostic> {
    let place = |token: &Token| parameters?.places.get(&token.symbol).copied();
    let mut body = Vec::with_capacity(tokens.len());
    let mut is_pasted = false;
    while let Some(&token) = tokens.split_off_first() {
        let error = |message| Diagnostic::new(token.span, message);
        let kind = match token.kind {
            TokenKind::HashHash if body.is_empty() || tokens.is_empty() => {
                return Err(error("`##` needs a token on each side"));
            }
            TokenKind::HashHash => {
                is_pasted = true;
                continue;
            }
            TokenKind::Hash if parameters.is_some() => {
                let place = tokens.split_off_first().and_then(place);
                PieceKind::Stringified(
                    place.ok_or_else(|| error("`#` must be followed by a parameter"))?,
                )
            }
            _ if Some(token.symbol) == optional => {
                let inside = take_parenthesised(&mut tokens)
                    .ok_or_else(|| error("`__VA_OPT__` needs an operand in parentheses"))?;
                PieceKind::IfVariadic(pieces(inside, parameters, None)?)
            }
            _ => place(&token).map_or(PieceKind::Token, PieceKind::Argument),
        };
        body.push(Piece { kind, token, is_pasted: std::mem::take(&mut is_pasted) });
    }
    Ok(body)
}

/// Takes balanced parentheses from the front of `tokens`, and gives what is between them.
fn take_parenthesised<'t>(tokens: &mut &'t [Token]) -> Option<&'t [Token]> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.kind == TokenKind::LeftParen)
            - i32::from(token.kind == TokenKind::RightParen);
        depth <= 0
    })?;
    tokens.split_off(..=close)?.get(1..close)
}
