//! Any text as one field of a format that separates fields by white space, and back.
//!
//! A character that cannot stand for itself is written by name if the format has one for it, such
//! as `#LRB#`, and otherwise by code point, such as `#U+0020#`. Text that only looks like an
//! escape has its first character escaped. The empty text is `#U+#`.

use std::fmt::Write;

const CODE_START: &str = "#U+";

/// The characters that a format writes by name.
#[derive(Clone, Copy)]
pub(super) struct Escapes(&'static [(char, &'static str)]);

impl Escapes {
    pub(super) const EXPORT: Self = Self(&[]);
    /// As in disco-dop.
    pub(super) const DISCBRACKET: Self = Self(&[('(', "#LRB#"), (')', "#RRB#")]);
    /// As in the words of the Penn Treebank.
    pub(super) const PENN: Self = Self(&[('(', "-LRB-"), (')', "-RRB-")]);

    pub(super) fn escape(self, text: &str, buffer: &mut String) {
        if text.is_empty() {
            buffer.push_str("#U+#");
        }
        for (offset, character) in text.char_indices() {
            if character.is_ascii_alphanumeric() {
                buffer.push(character);
            } else if let Some((_, name)) = self.0.iter().find(|named| named.0 == character) {
                buffer.push_str(name);
            } else if is_fragile(character) || self.looks_escaped(&text[offset..]) {
                push_code(character, buffer);
            } else {
                buffer.push(character);
            }
        }
    }

    /// Escapes text that as a whole would be read as a keyword.
    pub(super) fn disguise(self, text: &str, buffer: &mut String) {
        let mut rest = text.chars();
        rest.next()
            .into_iter()
            .for_each(|first| push_code(first, buffer));
        if !rest.as_str().is_empty() {
            self.escape(rest.as_str(), buffer);
        }
    }

    /// A name's last character may be supplied by an escape that follows, so it does not count.
    fn looks_escaped(self, text: &str) -> bool {
        let begins_like = |name: &str| text.starts_with(&name[..name.len() - 1]);
        text.starts_with(CODE_START) || self.0.iter().any(|(_, name)| begins_like(name))
    }
}

/// Whether reading would split at `character`, drop it as a byte-order mark, or compose it with a
/// preceding `=` into `≠`.
fn is_fragile(character: char) -> bool {
    character.is_whitespace()
        || character.is_control()
        || matches!(character, '\u{feff}' | '\u{338}')
}

fn push_code(character: char, buffer: &mut String) {
    write!(buffer, "{CODE_START}{:04X}#", u32::from(character)).expect("a string takes any text");
}
