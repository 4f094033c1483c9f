//! An acceptor made ready for one grammar: trimmed, in topological order where there is one, and
//! with its tokens looked up.

use std::iter::once;

use itertools::{Either, Itertools};
use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, DfsPostOrder, Reversed, Walker};

use super::acceptor::{Acceptor, StateId, Token, TokenArc};
use super::span_costs::SpanCosts;
use crate::cost::Cost;
use crate::grammar::TerminalId;
use crate::id::id;
use crate::repr::Rules;
use crate::treebank::{bracket_spellings, signatures};

/// The most arcs in a lattice, with a wildcard counted once for each word of the grammar.
const MOST_ARCS: usize = 8_000_000;

id!(
    /// An arc of a lattice.
    ArcId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Empty,
    Terminal(TerminalId),
    /// A token that the grammar lacks. No derivation crosses it.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub(crate) source: StateId,
    pub(crate) target: StateId,
    pub(crate) label: Label,
    pub(crate) cost: Cost,
    /// Its place among the acceptor's arcs. A wildcard gives one arc for each word.
    origin: u32,
}

/// State 0 is the initial state, and every other lies on an accepting path.
pub(crate) struct Lattice {
    acceptor: Acceptor,
    /// By source. `None` if there would be more than [`MOST_ARCS`].
    arcs: Option<Vec<Arc>>,
    pub(super) span_costs: Option<SpanCosts>,
}

impl Lattice {
    pub(crate) fn new(acceptor: Acceptor, rules: &Rules) -> Self {
        let acceptor = trimmed(acceptor);
        let arcs = (0..).zip(&acceptor.arcs).flat_map(|(origin, arc)| {
            let &TokenArc {
                source,
                target,
                cost,
                ..
            } = arc;
            labels(arc, rules).map(move |label| Arc {
                source,
                target,
                label,
                cost,
                origin,
            })
        });
        let mut kept = Vec::with_capacity(acceptor.arcs.len().min(MOST_ARCS));
        kept.extend(arcs.take(MOST_ARCS + 1));
        Self {
            arcs: (kept.len() <= MOST_ARCS).then_some(kept),
            acceptor,
            span_costs: None,
        }
    }

    /// Whether it has too many arcs to be parsed. It then shows none.
    pub(crate) fn is_oversized(&self) -> bool {
        self.arcs.is_none()
    }

    /// The trimmed acceptor, with the lattice's states.
    pub(crate) fn acceptor(&self) -> &Acceptor {
        &self.acceptor
    }

    pub(crate) fn state_count(&self) -> usize {
        self.acceptor.state_count
    }

    pub(crate) fn arcs(&self) -> &[Arc] {
        self.arcs.as_deref().unwrap_or_default()
    }

    pub(crate) fn finals(&self) -> &[(StateId, Cost)] {
        &self.acceptor.finals
    }

    /// Only a plain row of positions, without empty arcs, has span costs.
    pub(crate) fn span_costs(&self) -> Option<&SpanCosts> {
        self.span_costs.as_ref()
    }

    /// Whether every arc leads to a higher state.
    pub(crate) fn is_acyclic(&self) -> bool {
        self.acceptor.arcs.iter().all(|arc| arc.source < arc.target)
    }

    /// The word that an arc reads, as the user spelled it.
    pub(crate) fn word<'a>(&'a self, arc: ArcId, rules: &'a Rules) -> &'a str {
        let arc = &self.arcs()[arc.index()];
        match (self.token(arc).and_then(Token::word), arc.label) {
            (Some(word), _) => word,
            (None, Label::Terminal(terminal)) => rules.spelling(terminal),
            (None, Label::Empty | Label::Unknown) => "",
        }
    }

    /// Why there can be no derivation, if every path has a token that the grammar lacks.
    pub(crate) fn obstacle(&self) -> Option<String> {
        let unknown = self.arcs().iter().filter(|arc| arc.label == Label::Unknown);
        let tokens = unknown.filter_map(|arc| self.token(arc)).collect_vec();
        let kind = if tokens.first()?.tag().is_some() {
            "tag"
        } else {
            "token"
        };
        if self.has_known_path() {
            return None;
        }
        let names = tokens
            .iter()
            .filter_map(|token| token.tag().or(token.word()));
        let names = names
            .unique()
            .map(|name| format!("\"{name}\""))
            .collect_vec();
        let plural = if names.len() > 1 { "s" } else { "" };
        Some(format!("unknown {kind}{plural} {}", names.join(", ")))
    }

    pub(super) fn token(&self, arc: &Arc) -> Option<&Token> {
        self.acceptor.arcs[arc.origin as usize].token.as_ref()
    }

    fn has_known_path(&self) -> bool {
        let mut graph = self.acceptor.graph();
        graph.clear_edges();
        let known = self.arcs().iter().filter(|arc| arc.label != Label::Unknown);
        graph.extend_with_edges(known.map(|arc| (arc.source.0, arc.target.0, arc.cost)));
        let mut search = Dfs::new(&graph, NodeIndex::new(0));
        while search.next(&graph).is_some() {}
        self.finals()
            .iter()
            .any(|(state, _)| search.discovered[state.index()])
    }
}

/// What an arc reads: one label, or all words for the wildcard, unless that is a word itself.
fn labels(arc: &TokenArc, rules: &Rules) -> impl Iterator<Item = Label> + use<> {
    let terminal = match &arc.token {
        None => return Either::Left(once(Label::Empty)),
        Some(Token::Word(word)) => find_word(rules, word, arc.source),
        // A grammar over tags may have them as plain terminals.
        Some(Token::Tagged { tag, .. }) => {
            let find = |tag: &str| rules.find_tag(tag).or_else(|| rules.find_word(tag));
            find(tag).or_else(|| bracket_spellings(tag).iter().find_map(|tag| find(tag)))
        }
        Some(Token::Any) => match rules.find_word(Token::WILDCARD) {
            None => return Either::Right(TerminalId::all(rules.word_count()).map(Label::Terminal)),
            word => word,
        },
    };
    Either::Left(once(terminal.map_or(Label::Unknown, Label::Terminal)))
}

fn find_word(rules: &Rules, word: &str, position: StateId) -> Option<TerminalId> {
    if let Some(known) = rules.find_word(word) {
        return Some(known);
    }
    let spellings = bracket_spellings(word);
    let respelled = spellings.iter().find_map(|word| rules.find_word(word));
    if respelled.is_some() || !rules.has_signatures() {
        return respelled;
    }
    let plain = spellings.first().map_or(word, String::as_str);
    signatures(plain, position.index()).find_map(|class| rules.find_word(&class))
}

/// Keeps the states on accepting paths, numbered in reverse postorder, and sorts the arcs.
fn trimmed(mut acceptor: Acceptor) -> Acceptor {
    let graph = acceptor.graph();
    let mut backwards = Dfs::empty(&graph);
    backwards.stack.extend(
        acceptor
            .finals
            .iter()
            .map(|(state, _)| NodeIndex::new(state.index())),
    );
    while backwards.next(Reversed(&graph)).is_some() {}
    let reached = DfsPostOrder::new(&graph, NodeIndex::new(0))
        .iter(&graph)
        .collect_vec();
    let useful = reached
        .iter()
        .rev()
        .filter(|node| backwards.discovered[node.index()])
        .collect_vec();

    let mut numbers = vec![None; acceptor.state_count];
    for (number, node) in StateId::all(useful.len()).zip(&useful) {
        numbers[node.index()] = Some(number);
    }
    let renumber = |state: &mut StateId| {
        numbers[state.index()]
            .map(|number| *state = number)
            .is_some()
    };
    acceptor.state_count = useful.len().max(1);
    acceptor
        .arcs
        .retain_mut(|arc| renumber(&mut arc.source) && renumber(&mut arc.target));
    acceptor.arcs.sort_by_key(|arc| arc.source);
    acceptor.finals.retain_mut(|(state, _)| renumber(state));
    acceptor
}
