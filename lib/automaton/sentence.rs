//! One input, as it was given.

use itertools::Itertools;

use super::acceptor::{Acceptor, StateId, Token, TokenArc};
use super::remarks::ByTag;
use super::spans::{SpanCost, SpanRecord};
use crate::cost::Cost;

/// One input of a parser: words, tagged words, a weighted lattice, or words with span costs. A
/// string is split at white space.
///
/// ```
/// use mdyck::{Parser, Representation, Sentence};
///
/// let grammar = r#"
///     S(x y) -> N(x) V(y)
///     N("owls") [0.5]
///     N("howls") [0.5]
///     V("hunt")
/// "#;
/// let representation = Representation::new(&grammar.parse()?);
/// let mut parser = Parser::new(&representation);
/// let mut best = |sentence| parser.parse_sentence(sentence).next().unwrap();
///
/// let tagged = Sentence::tagged([("cats", "N"), ("sleep", "V")]);
/// assert_eq!(best(tagged)?.tree(), "(S (N 0=cats) (V 1=sleep))");
///
/// let heard = Sentence::lattice("0 1 owls 2.5\n0 1 howls 0.1\n1 2 hunt\n2")?;
/// assert_eq!(best(heard)?.tree(), "(S (N 0=howls) (V 1=hunt))");
///
/// let priced = Sentence::spans(r#"{"tokens":["owls","hunt"],"default":1}"#)?;
/// assert!((best(priced)?.cost() - (3.0 + 2f64.ln())).abs() < 1e-9);
/// # Ok::<(), anyhow::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sentence {
    /// The id of its results.
    pub(crate) id: String,
    pub(crate) acceptor: Acceptor,
    pub(crate) spans: Option<SpanList>,
    /// How often it was seen.
    pub(crate) frequency: f64,
    /// Warnings from its reading that nobody has heard yet.
    pub(crate) doubts: Vec<String>,
}

/// A sentence's span costs, with their labels as the record has them.
#[derive(Clone, Debug)]
pub(crate) struct SpanList {
    pub(super) spans: Vec<SpanCost>,
    pub(super) default: Cost,
    pub(super) edges: Vec<ByTag>,
    pub(super) morphology: Vec<ByTag>,
}

/// What decides which jobs can take an input.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// Its arcs lead from each position to the next, in order, and only the last position is final.
    Row,
    /// A row with span costs.
    Priced,
    /// Any other acceptor.
    Graph,
}

impl Sentence {
    pub(crate) fn new(id: String, acceptor: Acceptor) -> Self {
        Self {
            id,
            acceptor,
            spans: None,
            frequency: 1.0,
            doubts: Vec::new(),
        }
    }

    pub(crate) fn form(&self) -> Form {
        let Acceptor {
            state_count,
            arcs,
            finals,
        } = &self.acceptor;
        let is_step = |arc: &TokenArc| arc.target.0 == arc.source.0 + 1;
        let ends_last = matches!(finals[..], [(end, _)] if end.index() + 1 == *state_count);
        let sources = arcs.iter().map(|arc| arc.source).dedup();
        let is_row = sources.eq(StateId::all(state_count - 1)) && arcs.iter().all(is_step);
        match self.spans {
            Some(_) => Form::Priced,
            None if is_row && ends_last => Form::Row,
            None => Form::Graph,
        }
    }
}

impl From<SpanRecord> for Sentence {
    /// The id is empty if the record has none.
    fn from(record: SpanRecord) -> Self {
        let word = |word: &String| match word.as_str() {
            Token::WILDCARD => Token::Any,
            _ => Token::Word(word.clone()),
        };
        let mut acceptor = Acceptor::of_sentence(record.tokens.iter().map(word));
        if let Some(tags) = record.tags {
            acceptor.arcs.clear();
            for (position, (word, tags)) in record.tokens.iter().zip(tags).enumerate() {
                acceptor
                    .arcs
                    .extend(tags.into_iter().map(|(tag, cost)| TokenArc {
                        source: StateId::new(position),
                        target: StateId::new(position + 1),
                        token: Some(Token::Tagged {
                            word: word.clone(),
                            tag,
                        }),
                        cost,
                    }));
            }
        }
        Self {
            spans: Some(SpanList {
                spans: record.spans,
                default: record.default,
                edges: record.edges.unwrap_or_default(),
                morphology: record.morphology.unwrap_or_default(),
            }),
            ..Self::new(record.id.unwrap_or_default(), acceptor)
        }
    }
}
