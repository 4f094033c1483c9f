//! Trees in brackets: the Penn Treebank's, and disco-dop's discbracket notation, in which each
//! token carries its position, as in `(S (VP (V 0=is) (A 2=rich)) (N 1=she))`.

mod census;
mod leaves;
mod parse;
mod passages;
mod read;
mod write;

pub(crate) use leaves::Leaves;
pub(super) use parse::parse_discbracket;
pub(super) use read::BracketReader;
pub(crate) use write::{escape_discbracket, write_discbracket, write_penn};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Penn,
    Discbracket,
}

/// Splits `3=word`. A position too large to hold is as wrong as any other past the sentence's end.
fn split_position(token: &str) -> Option<(usize, &str)> {
    let (digits, word) = token.split_once('=')?;
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| (digits.parse().unwrap_or(usize::MAX), word))
}
