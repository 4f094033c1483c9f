//! Minimalist lexicons in plain form, one statement a line. `prolog.rs` reads Stabler's form.
//!
//! ```text
//! %start c
//! which :: =n d -wh [0.5]
//! eps :: =v +wh c
//! adj >> n
//! ```

use super::arguments::Atom;
use super::clauses::warn_of_weight_in_comment;
use super::directive;
use super::number::looks_like_weight;
use super::prolog::{self, SEPARATORS, eat_adjunction, split_at_sign};
use super::scanner::{COMMENTS, Scanner, lines};
use crate::grammar::draft::Draft;
use crate::grammar::minimalist::{Feature, Lexicon, compile};
use crate::io::Fault;

pub(super) fn recognises(mut line: Scanner) -> bool {
    let is_arrow = |word: &str| ["->", "→", "-->"].contains(&word);
    !line.rest().split_whitespace().take(2).any(is_arrow)
        && words(&mut line).is_ok_and(|words| !words.contains('(') || words.len() == 1)
        && line.is_at("::")
}

/// Start categories that the user has `named` go before those of the file.
pub(super) fn read(draft: &mut Draft, named: &[String]) -> Result<(), Fault> {
    let mut lexicon = Lexicon::default();
    if lines(draft.document).any(prolog::recognises) {
        prolog::read(&mut lexicon, draft)?;
    } else {
        for line in lines(draft.document) {
            read_line(line, &mut lexicon, draft)?;
        }
    }
    compile(&lexicon, named, draft)
}

fn read_line<'a>(
    mut line: Scanner<'a>,
    lexicon: &mut Lexicon<'a>,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    let start = line;
    if directive::is_marked(line) {
        return read_directive(line, lexicon, draft);
    } else if line.is_over(&COMMENTS) {
        return Ok(());
    }
    let words = words(&mut line)?;
    if line.eat("::") {
        if line.is_at("= ") && !line.follows_space() {
            let cause = "Backus-Naur form is not read; write a rule as S -> NP 'word' | VP";
            return Err(start.place().fault(cause));
        }
        let features = features(&mut line, lexicon)?;
        if features.is_empty() {
            return Err(line.expected("features, which only the Prolog form has in brackets"));
        }
        if line.is_at("::") {
            return Err(line.expected("one item to a line"));
        }
        let weight = if line.is_at("[") {
            Some(line.bracketed_weight()?)
        } else if line.eat("@") || looks_like_weight({ line }.word()) {
            Some(line.weight("#%")?)
        } else {
            None
        };
        lexicon.add_item(&words, &features, weight, start.place())?;
    } else if let Some(side) = eat_adjunction(&mut line) {
        let left = features(&mut { start }, lexicon)?;
        let right = features(&mut line, lexicon)?;
        lexicon.add_adjunction(&left, side, &right, start.place())?;
    } else {
        return Err(start.expected("an item such as `the :: =n d`, or `adj >> n` or `v << adv`"));
    }
    warn_of_weight_in_comment(line, draft);
    line.finish(&COMMENTS, "the end of the line")
}

/// Reads a line that begins with `%` and a letter.
fn read_directive<'a>(
    mut line: Scanner<'a>,
    lexicon: &mut Lexicon<'a>,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    let start = line;
    match line.word() {
        "%start" if line.is_over(&COMMENTS) => return Err(line.expected("a category")),
        "%start" => {
            while !line.is_over(&COMMENTS) {
                let place = line.place();
                let name = line.word().trim_end_matches(',');
                lexicon.starts.insert(name.to_owned(), place);
            }
        }
        "%weights" => draft.weights = Some(directive::weights(&mut line)?),
        _ => return Err(start.expected("%start, %weights, or a space before a comment")),
    }
    line.finish(&COMMENTS, "the end of the line")
}

/// Takes what stands before a separator. Only double quotes quote, since `'s` is a word.
fn words(line: &mut Scanner) -> Result<String, Fault> {
    let mut words = Vec::new();
    while !(line.is_over(&COMMENTS) || line.is_over(&SEPARATORS)) {
        if line.is_at("\"") {
            words.push(line.quoted()?);
        } else {
            let word = line.take_before(&SEPARATORS);
            words.extend((!Atom::EMPTY.contains(&word)).then_some(word.into()));
        }
    }
    Ok(words.join(" "))
}

/// Takes features up to a separator or a weight. A number is a weight only after the category.
fn features(line: &mut Scanner, lexicon: &mut Lexicon) -> Result<Vec<Feature>, Fault> {
    let mut features = Vec::new();
    let mut has_category = false;
    loop {
        let start = *line;
        let text = line.take_before(&[",", "[", "#", "@", "::", ">>", "<<"]);
        let is_weight = has_category && text.starts_with(|it: char| it.is_numeric() || it == '.');
        if start.is_over(&COMMENTS) || text.is_empty() || is_weight && looks_like_weight(text) {
            *line = start;
            return Ok(features);
        }
        let rest = text.trim_start_matches(Feature::is_sign);
        let before = &text[..text.len() - rest.len()];
        let (name, after) = split_at_sign(rest);
        if name.contains([':', ';', '"']) || name.ends_with('.') {
            return Err(start.expected("a feature, without punctuation or quotes"));
        }
        let feature = lexicon.feature([before, name, after], start.place())?;
        has_category |= feature.is_category();
        features.push(feature);
        line.eat(",");
    }
}
