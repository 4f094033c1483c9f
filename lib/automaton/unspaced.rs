//! Reads sequences in which each character is a token: a line each, or records in FASTA format.

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use super::acceptor::Token;
use crate::io::{Fault, Line, Text};

/// Each character with the combining marks after it, and the wildcard. White space is passed over.
pub(super) fn characters(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start();
        let is_base = |&(_, next): &(usize, char)| {
            next.general_category_group() != GeneralCategoryGroup::Mark
        };
        let mut later = text.char_indices().skip(1);
        let end = match text.starts_with(Token::WILDCARD) {
            true => Token::WILDCARD.len(),
            false => later.find(is_base).map_or(text.len(), |(end, _)| end),
        };
        let token;
        (token, text) = text.split_at(end);
        (!token.is_empty()).then_some(token)
    })
}

/// The first word of a FASTA header, which may be empty. `None` for any other line.
pub(super) fn fasta_id(line: &Line) -> Option<&str> {
    let mut words = line.text.trim_start().strip_prefix('>')?.split_whitespace();
    Some(words.next().unwrap_or_default())
}

/// A FASTA record's header, and then all of its sequence as one line. Blank lines and comments are
/// left out, and so is whatever comes after `most` tokens.
pub(super) fn next_record(text: &mut Text, most: usize) -> Result<Option<Vec<Line>>, Fault> {
    let is_content =
        |line: &Line| !matches!(line.text.trim_start().chars().next(), None | Some(';'));
    let first = text.find(|line| line.as_ref().map_or(true, is_content));
    let Some(header) = first.transpose()? else {
        return Ok(None);
    };
    if fasta_id(&header).is_none() {
        return Err(header.fault("a FASTA record begins with > and its id; for a sequence a line, use --input characters"));
    }
    let mut sequence = Line {
        text: String::new(),
        ..header.clone()
    };
    let mut room = most;
    while text
        .peek_line(0)?
        .is_some_and(|next| fasta_id(next).is_none())
    {
        let Some(line) = text.next().transpose()?.filter(is_content) else {
            continue;
        };
        for token in characters(&line.text).take(room) {
            sequence.text.push_str(token);
            room -= 1;
        }
    }
    Ok(Some(vec![header, sequence]))
}
