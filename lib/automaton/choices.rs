//! Reads a sentence with weighted alternatives at each position, as a tagger puts them out:
//! `the read:0.7|red:0.3 book`, or with tags `the/D read/V:0.7|A:0.3 book/N`.

use super::acceptor::{Acceptor, StateId, Token, TokenArc};
use super::field::{Field, Size};
use crate::cost::Cost;
use crate::io::Fault;

/// The acceptor has a state between every two positions, and an arc for each alternative.
pub(super) fn read(sentence: Field, tags: bool) -> Result<Acceptor, Fault> {
    let mut arcs = Vec::new();
    let mut source = StateId(0);
    let mut size = Size::default();
    for position in sentence.split() {
        let target = StateId(source.0 + 1);
        let earlier_arcs = arcs.len();
        let mut word = None;
        for alternative in alternatives(position, tags) {
            let (label, cost) = weighted(alternative)?;
            let token = token(label, tags, &mut word)?;
            size.grow(alternative, word.as_ref().map_or(0, String::len))?;
            if cost.is_finite() {
                arcs.push(TokenArc {
                    source,
                    target,
                    token,
                    cost,
                });
            }
        }
        if arcs.len() == earlier_arcs {
            return Err(position.fault("has no alternative with a probability above 0"));
        }
        source = target;
    }
    Ok(Acceptor {
        state_count: source.index() + 1,
        arcs,
        finals: vec![(source, Cost::ZERO)],
    })
}

/// Splits at bars, except for one that begins the position or stands in the first tagged word.
fn alternatives(position: Field, tags: bool) -> impl Iterator<Item = Field> {
    let text = position.text;
    let is_tagged = tags && !text.starts_with('<');
    let protected = text.find('/').filter(|_| is_tagged).unwrap_or(0);
    let bars = text
        .match_indices('|')
        .map(|(bar, _)| bar)
        .filter(move |&bar| bar > protected);
    let mut start = 0;
    bars.chain([text.len()]).map(move |end| {
        let alternative = position.part(&text[start..end]);
        start = end + 1;
        alternative
    })
}

/// Takes off the probability: what follows the last colon, if that begins like a number.
fn weighted(alternative: Field) -> Result<(Field, Cost), Fault> {
    let begins_number = |text: &str| {
        text.trim_start_matches(['-', '+', '.'])
            .starts_with(|first: char| first.is_ascii_digit())
            || text.parse::<f64>().is_ok()
    };
    let halves = alternative
        .text
        .rsplit_once(':')
        .filter(|(_, number)| begins_number(number));
    let Some((label, number)) = halves else {
        return Ok((alternative, Cost::ZERO));
    };
    let number = alternative.part(number);
    match number.number("a probability")? {
        probability @ 0.0..=1.0 => Ok((alternative.part(label), Cost::of_probability(probability))),
        _ => Err(number.fault(
            "is not a probability from 0 to 1; if it is part of the token, add \":1\" after it",
        )),
    }
}

/// A tag without a word of its own takes `word`, that of the alternative before it.
fn token(label: Field, tags: bool, word: &mut Option<String>) -> Result<Option<Token>, Fault> {
    if label.text.is_empty() {
        return Err(
            label.fault("is an empty alternative; write <eps> to let a position be skipped")
        );
    }
    let is_bare_tag =
        !label.text.contains('/') && !label.is_empty_label() && label.text != Token::WILDCARD;
    if let (true, Some(word)) = (is_bare_tag, &word) {
        return Ok(Some(Token::Tagged {
            word: word.clone(),
            tag: label.text.to_owned(),
        }));
    }
    let token = label.label(tags)?;
    if let Some(Token::Tagged { word: own, .. }) = &token {
        *word = Some(own.clone());
    }
    Ok(token)
}
