//! Signatures: the classes by which a word outside the lexicon is looked up.
//!
//! A signature names a word's shape and its ending, as in `<unknown lower -ing>`. It holds a
//! space, which no token does. Stored grammars have signatures among their terminals, so a change
//! here is a change of their format.

/// The most characters of an ending.
const ENDING_LIMIT: usize = 5;

/// The signature of every word.
pub(crate) const ANY_WORD: &str = "<unknown word>";

/// What to look up, in this order, for a token that the lexicon lacks: the token in lower case,
/// if its capitals may be owed to its place or to emphasis, and then its [`classes`].
pub(crate) fn signatures(token: &str, position: usize) -> impl Iterator<Item = String> + use<> {
    let is_recased = matches!(shape(token, position), "initial" | "upper");
    let lower_case = is_recased.then(|| token.to_lowercase());
    lower_case.into_iter().chain(classes(token, position))
}

/// The classes of a token, from the most specific to [`ANY_WORD`].
pub(super) fn classes(token: &str, position: usize) -> Vec<String> {
    let shape = shape(token, position);
    let hyphen = if token.contains('-') { " hyphen" } else { "" };
    let zeroed = |sign: char| if sign.is_numeric() { '0' } else { sign };
    let plain = Vec::from_iter(token.chars().flat_map(char::to_lowercase).map(zeroed));
    let longest = plain.len().saturating_sub(1).min(ENDING_LIMIT);
    let with_ending = (1..=longest).rev().map(|length| {
        let ending = String::from_iter(&plain[plain.len() - length..]);
        format!("<unknown {shape}{hyphen} -{ending}>")
    });
    with_ending
        .chain([format!("<unknown {shape}{hyphen}>"), ANY_WORD.to_owned()])
        .collect()
}

fn shape(token: &str, position: usize) -> &'static str {
    let has = |test: fn(char) -> bool| token.chars().any(test);
    let mut letters = token.chars().filter(|character| character.is_alphabetic());
    match letters.next() {
        None if has(char::is_numeric) => "number",
        None => "symbol",
        Some(_) if has(char::is_numeric) => "alphanumeric",
        Some(first) if !first.is_uppercase() => "lower",
        Some(_) if letters.next().is_some() && !has(char::is_lowercase) => "upper",
        Some(_) if position == 0 => "initial",
        Some(_) => "capital",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signatures_run_from_specific_to_general() {
        let expected = [
            "über",
            "<unknown initial -ber>",
            "<unknown initial -er>",
            "<unknown initial -r>",
            "<unknown initial>",
            "<unknown word>",
        ];
        assert_eq!(Vec::from_iter(signatures("Über", 0)), expected);
    }

    #[test]
    fn stored_grammars_keep_their_meaning() {
        for (token, first) in [
            ("Utrecht", "<unknown capital -recht>"),
            ("NATO", "nato"),
            ("re-read", "<unknown lower hyphen --read>"),
            ("3,14", "<unknown number -,00>"),
            ("B52", "<unknown alphanumeric -00>"),
            ("§", "<unknown symbol>"),
            ("图书馆", "<unknown lower -书馆>"),
        ] {
            assert_eq!(signatures(token, 3).next().as_deref(), Some(first));
        }
    }
}
