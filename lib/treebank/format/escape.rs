//! Any text as one field of a format that separates fields by white space, and back.
//!
//! A character that cannot stand for itself is written by name if the format has one for it, such
//! as `#LRB#`, and otherwise by code point, such as `#U+0020#`. Text that only looks like an
//! escape has its first character escaped. The empty text is `#U+#`.

const CODE_START: &str = "#U+";

/// How a format spells what it cannot hold.
#[derive(Clone, Copy)]
pub(super) struct Escapes {
    names: &'static [(char, &'static str)],
    holds_spaces: bool,
}

impl Escapes {
    pub(super) const EXPORT: Self = Self::with_names(&[]);
    /// As in disco-dop.
    pub(super) const DISCBRACKET: Self = Self::with_names(&[('(', "#LRB#"), (')', "#RRB#")]);
    /// As in the words of the Penn Treebank.
    pub(super) const PENN: Self = Self::with_names(&[('(', "-LRB-"), (')', "-RRB-")]);
    /// For the control characters, which XML has no way to write.
    pub(super) const XML: Self = Self {
        names: &[],
        holds_spaces: true,
    };

    const fn with_names(names: &'static [(char, &'static str)]) -> Self {
        Self {
            names,
            holds_spaces: false,
        }
    }

    pub(super) fn escape(self, text: &str, buffer: &mut String) {
        if text.is_empty() {
            buffer.push_str("#U+#");
        }
        for (offset, character) in text.char_indices() {
            if character.is_ascii_alphanumeric() || (character == ' ' && self.holds_spaces) {
                buffer.push(character);
            } else if let Some((_, name)) = self.names.iter().find(|named| named.0 == character) {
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
        if let Some(first) = rest.next() {
            push_code(first, buffer);
        }
        if !rest.as_str().is_empty() {
            self.escape(rest.as_str(), buffer);
        }
    }

    pub(super) fn unescape(self, field: &str) -> String {
        let mut text = String::with_capacity(field.len());
        let mut rest = field;
        while let Some(start) = memchr::memchr2(b'#', b'-', rest.as_bytes()) {
            text += &rest[..start];
            rest = &rest[start..];
            let itself = (rest.chars().next(), &rest[1..]);
            let (character, after) = self.leading_escape(rest).unwrap_or(itself);
            text.extend(character);
            rest = after;
        }
        text + rest
    }

    /// What the escape at the start of `text` stands for, and the text after it.
    fn leading_escape(self, text: &str) -> Option<(Option<char>, &str)> {
        let Some(code) = text.strip_prefix(CODE_START) else {
            let mut names = self.names.iter();
            return names.find_map(|&(named, name)| Some((Some(named), text.strip_prefix(name)?)));
        };
        let length = code.bytes().take_while(u8::is_ascii_hexdigit).count();
        let after = code[length..].strip_prefix('#')?;
        if length == 0 {
            return Some((None, after));
        }
        let character = char::from_u32(u32::from_str_radix(&code[..length], 16).ok()?)?;
        Some((Some(character), after))
    }

    /// A name's last character may be supplied by an escape that follows, so it does not count.
    fn looks_escaped(self, text: &str) -> bool {
        let begins_like = |name: &str| text.starts_with(&name[..name.len() - 1]);
        text.starts_with(CODE_START) || self.names.iter().any(|(_, name)| begins_like(name))
    }
}

/// The spellings of a token that holds a round bracket: first with the bracket itself, as trees have
/// it, then with the Penn Treebank's and disco-dop's names for it. Other tokens have none.
pub(crate) fn bracket_spellings(token: &str) -> Vec<String> {
    if !token.contains(['(', ')']) && !token.contains("RB") {
        return Vec::new();
    }
    let notations = [Escapes::PENN.names, Escapes::DISCBRACKET.names];
    let mut plain = token.to_owned();
    for &(bracket, name) in notations.into_iter().flatten() {
        plain = plain.replace(name, &bracket.to_string());
    }
    if !plain.contains(['(', ')']) {
        return Vec::new();
    }
    let [penn, discbracket] = notations.map(|names| {
        let named = |text: String, &(bracket, name): &(char, &str)| text.replace(bracket, name);
        names.iter().fold(plain.clone(), named)
    });
    vec![plain, penn, discbracket]
}

/// Whether reading would split at `character`, refuse it, drop it as a byte-order mark, or compose
/// it with a preceding `=` into `≠`.
fn is_fragile(character: char) -> bool {
    character.is_whitespace()
        || character.is_control()
        || matches!(character, '\u{feff}' | '\u{fffe}' | '\u{ffff}' | '\u{338}')
}

fn push_code(character: char, buffer: &mut String) {
    *buffer += &format!("{CODE_START}{:04X}#", u32::from(character));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_have_three_spellings() {
        let spellings = ["f(s)", "f-LRB-s-RRB-", "f#LRB#s#RRB#"];
        for token in spellings {
            assert_eq!(bracket_spellings(token), spellings);
        }
        assert!(bracket_spellings("HERB-").is_empty());
    }

    #[test]
    fn any_text_comes_back() {
        let pieces = [
            "(", ")", "#", "-", "LRB", "RRB", "U+", "0020", " ", "\n", "é", "=", "\0",
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: String = (0..rng.usize(..7))
                .filter_map(|_| rng.choice(pieces))
                .collect();
            for escapes in [Escapes::EXPORT, Escapes::DISCBRACKET, Escapes::PENN] {
                let (mut escaped, mut disguised) = (String::new(), String::new());
                escapes.escape(&text, &mut escaped);
                escapes.disguise(&text, &mut disguised);
                assert!(!escaped.is_empty() && !escaped.contains(char::is_whitespace));
                assert_eq!(escapes.unescape(&escaped), text);
                assert_eq!(escapes.unescape(&disguised), text);
            }
        }
    }
}
