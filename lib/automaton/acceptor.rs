//! What is to be parsed, as the user gave it: a weighted finite acceptor over tokens. A sentence
//! is an acceptor with one path.

use petgraph::algo::astar;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::cost::Cost;
use crate::id::id;

id!(
    /// A state of an acceptor or of a lattice. In a sentence, the number of tokens before it.
    StateId
);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Word(String),
    /// A letter of a biological sequence, whose case means nothing.
    Residue(String),
    /// A word whose preterminal is given.
    Tagged {
        word: String,
        tag: String,
    },
    /// Any one word of the grammar.
    Any,
}

impl Token {
    /// How [`Token::Any`] is spelled.
    pub(crate) const WILDCARD: &str = "<any>";

    /// Splits `word/TAG` at the last slash. `None` if the word or the tag is missing.
    pub(crate) fn tagged(text: &str) -> Option<Self> {
        let (word, tag) = text.rsplit_once('/')?;
        (!word.is_empty() && !tag.is_empty()).then(|| Self::Tagged {
            word: word.into(),
            tag: tag.into(),
        })
    }

    /// `None` for the wildcard.
    pub(crate) fn word(&self) -> Option<&str> {
        match self {
            Self::Word(word) | Self::Residue(word) | Self::Tagged { word, .. } => Some(word),
            Self::Any => None,
        }
    }

    pub(crate) fn tag(&self) -> Option<&str> {
        match self {
            Self::Tagged { tag, .. } => Some(tag),
            Self::Word(_) | Self::Residue(_) | Self::Any => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TokenArc {
    pub(crate) source: StateId,
    pub(crate) target: StateId,
    /// `None` for an empty arc.
    pub(crate) token: Option<Token>,
    /// Finite, and at least 0.
    pub(crate) cost: Cost,
}

/// State 0 is the initial state.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Acceptor {
    /// At least 1.
    pub(crate) state_count: usize,
    pub(crate) arcs: Vec<TokenArc>,
    /// Distinct states, each with a finite cost. It is negative only if a whole path's cost is.
    pub(crate) finals: Vec<(StateId, Cost)>,
}

impl Acceptor {
    pub(crate) fn of_sentence(tokens: impl IntoIterator<Item = Token>) -> Self {
        let arc = |(position, token)| TokenArc {
            source: StateId::new(position),
            target: StateId::new(position + 1),
            token: Some(token),
            cost: Cost::ZERO,
        };
        let arcs: Vec<_> = tokens.into_iter().enumerate().map(arc).collect();
        Self {
            state_count: arcs.len() + 1,
            finals: vec![(StateId::new(arcs.len()), Cost::ZERO)],
            arcs,
        }
    }

    /// The tokens and the cost of the whole acceptor, if it is one path without a fork.
    pub(crate) fn only_path(&self) -> Option<(Vec<Token>, Cost)> {
        let &[(end, mut cost)] = &self.finals[..] else {
            return None;
        };
        let mut leaving = vec![None; self.state_count];
        for arc in &self.arcs {
            if leaving[arc.source.index()].replace(arc).is_some() {
                return None;
            }
        }
        let (mut state, mut tokens) = (StateId(0), Vec::new());
        while state != end {
            let arc = leaving[state.index()].take()?;
            tokens.extend(arc.token.clone());
            (state, cost) = (arc.target, cost + arc.cost);
        }
        leaving[end.index()].is_none().then_some((tokens, cost))
    }

    /// The states as nodes, and the arcs as edges in the same order.
    pub(super) fn graph(&self) -> DiGraph<(), Cost> {
        let mut graph = DiGraph::with_capacity(self.state_count + 1, self.arcs.len());
        (0..self.state_count).for_each(|_| _ = graph.add_node(()));
        for arc in &self.arcs {
            graph.add_edge(arc.source.0.into(), arc.target.0.into(), arc.cost);
        }
        graph
    }

    /// Zero, unless some path costs less.
    pub(crate) fn least_final_cost(&self) -> Cost {
        self.finals
            .iter()
            .fold(Cost::ZERO, |least, end| least.min(end.1))
    }

    /// The words and tags on the cheapest accepting path: what stands for the input where there
    /// is no derivation to choose a path.
    pub(crate) fn cheapest_tokens(&self) -> Vec<(&str, Option<&str>)> {
        let mut graph = self.graph();
        let end = graph.add_node(());
        let least = self.least_final_cost();
        let to_end = |&(state, cost): &(StateId, Cost)| (state.0.into(), end, cost - least);
        graph.extend_with_edges(self.finals.iter().map(to_end));
        let cost = |edge: EdgeReference<Cost>| edge.weight().0;
        let path = astar(&graph, 0.into(), |node| node == end, cost, |_| 0.0);
        let states = path.map(|(_, states)| states).unwrap_or_default();
        let cheapest_edge = |hop: &[NodeIndex]| {
            let edges = graph.edges_connecting(hop[0], hop[1]);
            edges.min_by_key(|edge| (*edge.weight(), edge.id()))
        };
        let edges = states.windows(2).filter_map(cheapest_edge);
        let arcs = edges.filter_map(|edge| self.arcs.get(edge.id().index()));
        let tokens = arcs.filter_map(|arc| arc.token.as_ref());
        tokens
            .map(|token| (token.word().unwrap_or(Token::WILDCARD), token.tag()))
            .collect()
    }
}
