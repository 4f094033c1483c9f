//! Keeps control characters out of terminals and tab-separated fields.

use std::borrow::Cow;

/// Spells each control character, tabs and line ends included, the way JSON does: `\u001b`.
pub(crate) fn escape(text: &str) -> Cow<'_, str> {
    escape_where(text, is_control)
}

/// Like [`escape`], but keeps the tabs and newlines that lay the text out.
pub(crate) fn escape_within_layout(text: &str) -> Cow<'_, str> {
    escape_where(text, |character| {
        is_control(character) && !matches!(character, '\n' | '\t')
    })
}

/// The C0 and C1 controls, Unicode's line separators, and the marks that reorder what follows.
fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape_where(text: &str, is_unsafe: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_control_characters_change() {
        assert_eq!(escape("é\\ 語"), "é\\ 語");
        assert_eq!(escape("\x1b[m\t\u{9b}"), r"\u001b[m\u0009\u009b");
        assert_eq!(escape_within_layout("a\tb\r\n"), "a\tb\\u000d\n");
    }
}
