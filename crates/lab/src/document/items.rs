//! Bounds the memory that parsing takes, which goes by a text's items and not by its size.

use toml_parser::Source;
use toml_parser::lexer::TokenKind::{Dot, LeftCurlyBracket, LeftSquareBracket};

/// The parser keeps about 50 octets for a token, and 500 for a table or a list.
const MAX_TOKENS: usize = 4_000_000;
const MAX_OPENINGS: usize = 500_000;

/// The offset at which a text comes to have too many items, and the cause.
pub(super) fn excess(text: &str) -> Option<(usize, String)> {
    let mut openings = 0;
    Source::new(text).lex().enumerate().find_map(|(earlier, token)| {
        openings += usize::from(matches!(token.kind(), Dot | LeftCurlyBracket | LeftSquareBracket));
        let cause = if openings > MAX_OPENINGS {
            format!("a file has at most {MAX_OPENINGS} tables and lists")
        } else if earlier > MAX_TOKENS {
            format!("a file has at most {MAX_TOKENS} words, signs, spaces and line ends")
        } else {
            return None;
        };
        Some((token.span().start(), cause))
    })
}
