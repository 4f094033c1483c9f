//! The context-free grammars of NLTK, with or without probabilities, as it reads or prints them.
//!
//! ```text
//! %start S
//! S -> NP 'sleeps' [0.3] | NP VP [0.7]  # a comment
//! ```
//!
//! NLTK prints a grammar that it has induced from a treebank without any escaping, so that `''`,
//! `#` and `ADVP|PRT` stand there as nonterminals. A [`Survey`] of the whole file tells those from
//! an empty terminal, a comment and two alternatives.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::directive;
use super::number::looks_like_weight;
use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Composition, Draft, Mention, Place};
use crate::io::{Document, Fault};

const ARROWS: [&str; 4] = ["-->", "->", "→", "⟶"];

pub(super) fn recognises(mut line: Scanner) -> bool {
    !lhs(&mut line).is_empty() && line.eat_any(&ARROWS)
}

/// Whether `line` is a rule whose left-hand side has a feature structure.
pub(super) fn recognises_features(line: Scanner) -> bool {
    let before_arrow = line.rest().split("->").next().unwrap_or_default();
    let (name, features) = before_arrow.split_once('[').unwrap_or_default();
    !name.is_empty()
        && !name.contains([' ', '(', '"'])
        && features.trim_end().ends_with(']')
        && before_arrow.len() < line.rest().len()
}

pub(super) fn recognises_header(line: Scanner) -> bool {
    header(line).is_some()
}

/// The number of rules and the start symbol in the first line of a printed grammar.
fn header<'a>(line: Scanner<'a>) -> Option<(usize, &'a str)> {
    let text = line.rest().strip_prefix("Grammar with ")?;
    let (count, start) = text.split_once(" productions (start state = ")?;
    Some((count.parse().ok()?, start.strip_suffix(')')?))
}

/// Takes a left-hand side. One with a space after it may hold an arrow, as `NP|<-LRB->` does.
fn lhs<'a>(line: &mut Scanner<'a>) -> &'a str {
    let mut after_word = *line;
    after_word.word();
    match after_word.eat_any(&ARROWS) {
        true => line.word(),
        false => line.take_before(&ARROWS),
    }
}

/// Whether `line` is a rule for the tag `#`, if there is such a tag, and else a comment.
fn is_rule_for_hash(mut line: Scanner) -> bool {
    let name = lhs(&mut line);
    (name == "#" || name.starts_with("#^")) && line.eat_any(&ARROWS)
}

fn ends_with_weight(text: &str) -> bool {
    let last = text.strip_suffix(']').and_then(|it| it.rsplit_once('['));
    last.is_some_and(|(_, weight)| looks_like_weight(weight))
}

fn is_number(word: &str) -> bool {
    looks_like_weight(word) && word.parse().is_ok_and(f64::is_finite)
}

/// Whether `text` has backslashes, and Python would write each of them in a token. So `\times`
/// holds no tab. A final one escapes the quote after it.
fn has_only_escapes(text: &str) -> bool {
    let is_escape = |rest: &str| match rest.as_bytes() {
        [] | [b'\'' | b'"', ..] => true,
        [b'x' | b'u' | b'U', one, other, ..] => {
            one.is_ascii_hexdigit() && other.is_ascii_hexdigit()
        }
        _ => false,
    };
    let mut parts = text.split("\\\\");
    text.contains('\\') && parts.all(|part| part.split('\\').skip(1).all(is_escape))
}

/// What the whole file says about how to read a line.
struct Survey<'a> {
    /// The words that are nonterminals, whatever characters they hold.
    names: FxHashSet<&'a str>,
    /// The most bytes in one of `names`.
    longest_name: usize,
    /// Whether NLTK printed the file, and so wrote its terminals with Python's escapes.
    is_printed: bool,
    /// Whether some weight stands without brackets.
    has_bare_weights: bool,
}

impl<'a> Survey<'a> {
    fn of(document: &'a Document) -> Self {
        let rules = || lines(document).filter(|&line| !line.is_at("#") && recognises(line));
        let mut names: FxHashSet<&str> = rules().map(|mut line| lhs(&mut line)).collect();
        let has_header = lines(document).any(recognises_header);
        let has_word = |line: Scanner, word| line.rest().split_whitespace().any(|it| it == word);

        let has_hash_before_weight = |line: Scanner| {
            let (before, after) = line.rest().split_once(" # ").unwrap_or_default();
            let mut words = after.split_whitespace().rev().skip(1);
            !before.contains(['[', '\'', '"'])
                && ends_with_weight(after)
                && words.all(|word| word == "#" || names.contains(word))
        };
        let is_weighted = |line: Scanner| ends_with_weight(line.rest()) && !has_word(line, "#");
        let spells_hash = |line: Scanner| is_rule_for_hash(line) && has_word(line, "'#'");
        if has_header
            || lines(document).any(spells_hash)
            || rules().any(has_hash_before_weight) && rules().any(is_weighted)
        {
            let of_hash = lines(document).filter(|&line| is_rule_for_hash(line));
            names.extend(of_hash.map(|mut line| lhs(&mut line)).chain(["#"]));
        }
        if has_header || rules().any(|line| has_word(line, "``")) {
            names.insert("''");
        }
        // NLTK's own reader would refuse these names. A prime is left to people.
        let is_plain = |it: char| it.is_alphanumeric() || "_/^<>-'".contains(it);
        let is_induced = names.iter().any(|name| !name.chars().all(is_plain))
            && !rules().any(|line| has_word(line, "|"));
        let has_decimal = |line: Scanner| {
            let words = line.rest().split_whitespace();
            let mut words = words.take_while(|it| !it.starts_with('#'));
            words.any(|word| word.contains('.') && is_number(word) && !names.contains(word))
        };
        Self {
            is_printed: has_header || is_induced,
            has_bare_weights: rules().any(has_decimal),
            longest_name: names.iter().map(|name| name.len()).max().unwrap_or(0),
            names,
        }
    }

    fn is_comment(&self, line: Scanner) -> bool {
        line.is_at("#") && !(self.names.contains("#") && is_rule_for_hash(line))
    }

    /// Takes the next word if it is a known nonterminal.
    fn name(&self, line: &mut Scanner<'a>) -> Option<&'a str> {
        let rest = line.rest();
        let mut ends = rest.char_indices().chain([(rest.len(), ' ')]);
        let (end, _) = ends.find(|&(at, next)| at > self.longest_name || next.is_whitespace())?;
        let before_weight = rest[..end].rfind('[').unwrap_or(end);
        let mut ends = [end, before_weight].into_iter();
        Some(line.take(ends.find(|&end| self.names.contains(&rest[..end]))?))
    }

    /// Whether a number ends the alternative. In a file without bare weights, an integer is
    /// rather a word that lacks its quotes.
    fn is_at_bare_weight(&self, mut line: Scanner) -> bool {
        let word = line.take_until(|next| "|\"'".contains(next));
        is_number(word)
            && (self.has_bare_weights || word.contains(['.', 'e', 'E']))
            && line.is_over(&["|", "#"])
    }

    /// Takes a terminal. To NLTK's reader a backslash means nothing, so it escapes only in what
    /// NLTK printed, or where the terminal would otherwise end in the middle of a word.
    fn terminal(&self, line: &mut Scanner<'a>) -> Result<Cow<'a, str>, Fault> {
        let ends_word = |rest: Scanner| rest.follows_space() || rest.is_over(&["|", "["]);
        let mut escaped = *line;
        let verbatim = line.verbatim()?;
        if has_only_escapes(verbatim)
            && (self.is_printed || !ends_word(*line))
            && let Ok(text) = escaped.quoted()
            && ends_word(escaped)
        {
            *line = escaped;
            return Ok(text);
        }
        Ok(verbatim.into())
    }
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let survey = Survey::of(draft.document);
    let mut lines = lines(draft.document).filter(|&line| !survey.is_comment(line));
    let mut promise = None;
    while let Some(mut line) = lines.next() {
        let start = line;
        if let Some((count, name)) = header(line) {
            let mention = draft.mention(name, line.place())?;
            draft.starts.push(mention);
            promise = Some((count, line.place()));
        } else if !recognises(line) && line.eat("%") {
            if !directive::read(line, draft)? {
                return Err(start.expected("%start, or `#` before a comment"));
            }
        } else {
            let lhs = read_lhs(&mut line, draft)?;
            read_alternative(lhs, &mut line, &mut lines, &survey, draft)?;
            while line.eat("|") {
                read_alternative(lhs, &mut line, &mut lines, &survey, draft)?;
            }
        }
    }
    if let Some((count, place)) = promise.filter(|&(count, _)| count > draft.rules.len()) {
        let found = draft.rules.len();
        let cause = format!("{count} rules are announced, but only {found} follow");
        draft.warn(place, cause);
    }
    Ok(())
}

fn read_lhs<'a>(line: &mut Scanner<'a>, draft: &mut Draft<'a>) -> Result<Mention<'a>, Fault> {
    let start = *line;
    let place = line.place();
    let name = lhs(line);
    if name.starts_with('[') && line.rest().contains(", ") {
        return Err(place.fault("this is a Python list of rules; print one rule a line instead"));
    } else if name.starts_with('%') && name != "%" {
        return Err(place.fault("expected %start, or `#` before a comment"));
    } else if recognises_features(start) {
        return Err(has_features(place));
    } else if !line.eat_any(&ARROWS) {
        return Err(line.expected("`->` after the left-hand side"));
    }
    draft.mention(name, place)
}

fn has_features(place: Place) -> Fault {
    place.fault("feature structures are not read; spell out a nonterminal for each combination")
}

/// Reads up to the next `|`. A backslash at the end of a line continues it in the next of `lines`.
fn read_alternative<'a>(
    lhs: Mention<'a>,
    line: &mut Scanner<'a>,
    lines: &mut impl Iterator<Item = Scanner<'a>>,
    survey: &Survey<'a>,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    let mut rhs = Vec::new();
    let mut composition = Composition::begun();
    let mut weight = None;
    loop {
        let start = *line;
        if let Some(name) = weight.is_none().then(|| survey.name(line)).flatten() {
            composition.push_child(&mut rhs, draft.mention(name, start.place())?)?;
        } else if line.is_over(&["|", "#"]) {
            break;
        } else if line.rest() == "\\" {
            line.word();
            *line = lines.next().unwrap_or(*line);
        } else if weight.is_some() {
            return Err(line.expected("`|` or the end of the line after the weight"));
        } else if is_at_features(*line) {
            return Err(has_features(line.place()));
        } else if line.is_at("[") {
            weight = Some(line.bracketed_weight()?);
        } else if composition.symbol_count() > 0 && survey.is_at_bare_weight(*line) {
            refuse_berkeley(draft.name(lhs.name), lhs.place)?;
            weight = Some(line.weight("|#")?);
        } else if line.is_at_quote() {
            draft.push_words(&mut composition, &survey.terminal(line)?, start.place())?;
        } else {
            match nonterminal(line, survey) {
                "ε" => {}
                name if ARROWS.iter().any(|arrow| name.contains(arrow)) => {
                    return Err(start.expected("one rule to a line"));
                }
                name => composition.push_child(&mut rhs, draft.mention(name, start.place())?)?,
            }
        }
    }
    draft.add_rule(lhs, rhs, composition, weight);
    Ok(())
}

/// Whether brackets follow a nonterminal at once, and hold no weight.
fn is_at_features(mut line: Scanner) -> bool {
    !line.follows_space() && line.eat("[") && !looks_like_weight(line.take_before(&["]", "/"]))
}

fn refuse_berkeley(name: &str, place: Place) -> Result<(), Fault> {
    match name.starts_with("ROOT") && name.ends_with("_0") {
        true => Err(place.fault(
            "this is a grammar of the Berkeley parser, whose lexicon and unary closure are not \
             read; run mcfg-induce on the treebank instead",
        )),
        false => Ok(()),
    }
}

/// Takes a nonterminal that has no rule, or that no space ends. A bar belongs to the name of a
/// binarisation node, such as `NP|<JJ-NN>`. A quote begins a terminal, unless it is a final prime
/// of a name that makes no sense without it.
fn nonterminal<'a>(line: &mut Scanner<'a>, survey: &Survey) -> &'a str {
    let rest = line.rest();
    let is_end = |next: char| next.is_whitespace() || "|[\"".contains(next);
    let mut end = 0;
    for (at, next) in rest.char_indices() {
        let ends_here = match next {
            _ if at == 0 || at < end => false,
            '|' => !rest[at..].starts_with("|<"),
            '\\' => at + 1 == rest.len(),
            '\'' => {
                let after = rest[at..].trim_start_matches('\'');
                end = rest.len() - after.len();
                let ends_word = after.chars().next().is_none_or(is_end);
                let is_name = |length| survey.names.contains(&rest[..length]);
                !ends_word || !is_name(end) && is_name(at) && after.contains('\'')
            }
            _ => is_end(next),
        };
        if ends_here {
            return line.take(at);
        }
    }
    line.take(rest.len())
}
