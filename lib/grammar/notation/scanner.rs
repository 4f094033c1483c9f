//! Takes one line of a grammar apart. White space between two pieces never matters.

use std::borrow::Cow;
use std::fmt::Display;

use super::number::parse_weight;
use crate::grammar::draft::{Draft, Mention, Place, WrittenWeight};
use crate::io::{Document, Fault};

/// What begins a comment in the notations that people write by hand.
pub(super) const COMMENTS: [&str; 3] = ["#", "%", "//"];

/// What is left of a line. It neither begins nor ends with white space.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    document: &'a Document,
    rest: &'a str,
    /// The offset in the document at which `rest` ends.
    end: usize,
}

/// Every line of `document`, the empty ones too.
pub(super) fn all_lines(document: &Document) -> impl Iterator<Item = Scanner<'_>> {
    let mut start = 0;
    document.text.split_terminator('\n').map(move |line| {
        let end = start + line.trim_end().len();
        start += line.len() + 1;
        Scanner {
            document,
            rest: line.trim(),
            end,
        }
    })
}

/// The lines of `document` that are not empty.
pub(super) fn lines(document: &Document) -> impl Iterator<Item = Scanner<'_>> {
    all_lines(document).filter(|line| !line.is_done())
}

impl<'a> Scanner<'a> {
    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }

    /// What is left before the first quote, after which a terminal could look like anything.
    pub(super) fn before_quotes(&self) -> &'a str {
        self.rest.split(['"', '\'']).next().unwrap_or_default()
    }

    pub(super) fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// Whether nothing is left but perhaps a comment, which begins with one of `comments`.
    pub(super) fn is_over(&self, comments: &[&str]) -> bool {
        self.is_done() || comments.iter().any(|comment| self.is_at(comment))
    }

    pub(super) fn is_at(&self, prefix: &str) -> bool {
        self.rest.starts_with(prefix)
    }

    pub(super) fn is_at_quote(&self) -> bool {
        self.rest.starts_with(['"', '\''])
    }

    /// Whether white space, or nothing, stands before what is left.
    pub(super) fn follows_space(&self) -> bool {
        let before = self.document.text[..self.place().offset]
            .chars()
            .next_back();
        before.is_none_or(char::is_whitespace)
    }

    pub(super) fn place(&self) -> Place<'a> {
        Place {
            document: self.document,
            offset: self.end - self.rest.len(),
        }
    }

    /// A syntax error here.
    pub(super) fn expected(&self, wanted: impl Display) -> Fault {
        let found = match self.rest.split_whitespace().next() {
            Some(word) => format!("`{}`", word.chars().take(20).collect::<String>()),
            None => "the end of the line".to_owned(),
        };
        self.place()
            .fault(format_args!("expected {wanted}, but found {found}"))
    }

    /// Takes the next `length` bytes.
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    /// Takes everything before white space or a character that `is_end`.
    pub(super) fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let end = self
            .rest
            .find(|next: char| next.is_whitespace() || is_end(next));
        self.take(end.unwrap_or(self.rest.len()))
    }

    /// Takes everything before white space or one of `ends`.
    pub(super) fn take_before(&mut self, ends: &[&str]) -> &'a str {
        let end = self.rest.char_indices().find(|&(at, next)| {
            next.is_whitespace() || ends.iter().any(|end| self.rest[at..].starts_with(end))
        });
        self.take(end.map_or(self.rest.len(), |(at, _)| at))
    }

    /// Takes everything before white space.
    pub(super) fn word(&mut self) -> &'a str {
        self.take_until(|_| false)
    }

    /// Takes a nonterminal that ends before white space or one of `ends`.
    pub(super) fn nonterminal(
        &mut self,
        ends: &[&str],
        draft: &mut Draft<'a>,
    ) -> Result<Mention<'a>, Fault> {
        let place = self.place();
        draft.mention(self.take_before(ends), place)
    }

    /// Takes `prefix` if it comes next.
    pub(super) fn eat(&mut self, prefix: &str) -> bool {
        let is_there = self.is_at(prefix);
        if is_there {
            self.take(prefix.len());
        }
        is_there
    }

    pub(super) fn eat_any(&mut self, prefixes: &[&str]) -> bool {
        prefixes.iter().any(|prefix| self.eat(prefix))
    }

    /// Takes `prefix`, which serves for `purpose`.
    pub(super) fn expect(&mut self, prefix: &str, purpose: &str) -> Result<(), Fault> {
        match self.eat(prefix) {
            true => Ok(()),
            false => Err(self.expected(format_args!("`{prefix}` {purpose}"))),
        }
    }

    /// Refuses anything but the end of the line or a comment, where `wanted` could stand too.
    pub(super) fn finish(&self, comments: &[&str], wanted: &str) -> Result<(), Fault> {
        match self.is_over(comments) {
            true => Ok(()),
            false => Err(self.expected(wanted)),
        }
    }

    /// Takes the number of a child or a component. One that is too large is out of any range.
    pub(super) fn index(&mut self, of: &str) -> Result<usize, Fault> {
        match self.take_until(|next| !next.is_ascii_digit()) {
            "" => Err(self.expected(format_args!("the number of a {of}"))),
            digits => Ok(digits.parse().unwrap_or(usize::MAX)),
        }
    }

    /// Takes a weight that ends before white space or one of `ends`. A fraction may be spaced.
    pub(super) fn weight(&mut self, ends: &str) -> Result<WrittenWeight<'a>, Fault> {
        let start = *self;
        let is_end = |next| next == '/' || ends.contains(next);
        let numerator = self.take_until(is_end);
        if numerator.is_empty() {
            return Err(start.expected("a weight"));
        }
        let denominator = self.eat("/").then(|| self.take_until(is_end));
        let place = start.place();
        let value = parse_weight(numerator, denominator).map_err(|cause| place.fault(cause))?;
        Ok(WrittenWeight { value, place })
    }

    /// Takes a weight such as `[0.5]`.
    pub(super) fn bracketed_weight(&mut self) -> Result<WrittenWeight<'a>, Fault> {
        self.eat("[");
        let weight = self.weight("]")?;
        self.expect("]", "after the weight").map(|()| weight)
    }

    /// Takes a weight that holds no white space, where the next field may begin with a slash.
    pub(super) fn field_weight(&mut self) -> Result<WrittenWeight<'a>, Fault> {
        let mut field = *self;
        field.end = self.place().offset;
        field.rest = self.word();
        field.end += field.rest.len();
        let weight = field.weight("")?;
        field.finish(&[], "the end of the weight")?;
        Ok(weight)
    }

    /// Takes the text between the next quote and its twin, in which a backslash means nothing.
    pub(super) fn verbatim(&mut self) -> Result<&'a str, Fault> {
        let (quote, text) = self.rest.split_at(1);
        let length = text.find(quote).ok_or_else(|| self.unclosed())?;
        self.take(length + 2);
        Ok(&text[..length])
    }

    /// Takes the text between the next quote and its twin, with Python's backslash escapes.
    pub(super) fn quoted(&mut self) -> Result<Cow<'a, str>, Fault> {
        let quote = char::from(self.rest.as_bytes()[0]);
        let mut rest = &self.rest[1..];
        let mut text = Cow::Borrowed("");
        loop {
            let stop = rest.find([quote, '\\']).ok_or_else(|| self.unclosed())?;
            text += &rest[..stop];
            let after = &rest[stop + 1..];
            if rest[stop..].starts_with(quote) {
                self.take(self.rest.len() - after.len());
                return Ok(text);
            }
            let (character, length) = unescape(after).unwrap_or(('\\', 0));
            text.to_mut().push(character);
            rest = &after[length..];
        }
    }

    /// Takes a symbol in double quotes, or else one that ends as in [`Self::take_until`].
    pub(super) fn symbol(&mut self, is_end: impl Fn(char) -> bool) -> Result<Cow<'a, str>, Fault> {
        match self.is_at("\"") {
            true => self.quoted(),
            false => Ok(self.take_until(is_end).into()),
        }
    }

    fn unclosed(&self) -> Fault {
        self.place()
            .fault("this quote is never closed; close it on the same line")
    }
}

/// The character that `text` spells after a backslash, and how many bytes that takes.
fn unescape(text: &str) -> Option<(char, usize)> {
    let code = |digits: usize| {
        let code = u32::from_str_radix(text.get(1..=digits)?, 16).ok()?;
        Some((char::from_u32(code)?, digits + 1))
    };
    match text.chars().next()? {
        plain @ ('\\' | '"' | '\'') => Some((plain, 1)),
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        't' => Some(('\t', 1)),
        'x' => code(2),
        'u' => code(4),
        'U' => code(8),
        _ => None,
    }
}
