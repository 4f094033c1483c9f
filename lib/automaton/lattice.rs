//! An acceptor made ready for one grammar: trimmed, in topological order where there is one, and
//! with its tokens looked up.

use std::sync;

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, DfsPostOrder, Reversed, Walker};

use super::acceptor::{Acceptor, StateId, Token};
pub(crate) use super::lexicon::Label;
use super::lexicon::Lexicon;
use super::remarks::Remarks;
use super::span_costs::SpanCosts;
use crate::cost::Cost;
use crate::id::id;
use crate::limits::{LONGEST_SENTENCE, Limit};
use crate::repr::Rules;

/// The most arcs in a lattice, with a wildcard counted once for each word of the grammar.
const MOST_ARCS: usize = 8_000_000;

id!(
    /// An arc of a lattice.
    ArcId
);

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
#[derive(Clone)]
pub(crate) struct Lattice {
    acceptor: Acceptor,
    /// If a state was doubled because a word from it is the first on only some paths: the acceptor
    /// before that, and the state of it that each state stands for.
    given: Option<(Acceptor, Vec<StateId>)>,
    /// Whether it is one token whose characters are all words.
    is_unspaced: bool,
    /// By source. `None` if there would be more than [`MOST_ARCS`].
    arcs: Option<Vec<Arc>>,
    /// Why it cannot be parsed: it is too long, or its scorer was stopped.
    pub(crate) limit: Option<Limit>,
    pub(super) span_costs: Option<SpanCosts>,
    /// Shared, since the search clones a lattice and has no use for them.
    pub(crate) remarks: sync::Arc<Remarks>,
}

impl Lattice {
    pub(crate) fn new(acceptor: Acceptor, rules: &Rules) -> Self {
        let acceptor = trimmed(acceptor);
        let lexicon = Lexicon::new(rules, false);
        if !lexicon.needs_early_states_apart(&acceptor) {
            return Self::looked_up(acceptor, &lexicon);
        }
        let (parted, origins) = acceptor.with_early_states_apart();
        Self {
            given: Some((acceptor, origins)),
            ..Self::looked_up(parted, &lexicon)
        }
    }

    /// A lattice for the sums over all continuations of a prefix. It never has more states than
    /// the acceptor, and its wildcard stands for the unknown words too.
    pub(crate) fn of_prefixes(acceptor: Acceptor, rules: &Rules) -> Self {
        let lattice = Self::looked_up(trimmed(acceptor), &Lexicon::new(rules, true));
        Self {
            // It has two states for each token.
            limit: (lattice.state_count() > 2 * LONGEST_SENTENCE + 1).then_some(Limit::Length),
            ..lattice
        }
    }

    fn looked_up(acceptor: Acceptor, lexicon: &Lexicon) -> Self {
        let is_early = acceptor.early_states();
        let arcs = (0..).zip(&acceptor.arcs).flat_map(|(origin, arc)| {
            let (source, target, cost) = (arc.source, arc.target, arc.cost);
            let labels = lexicon.labels(arc.token.as_ref(), is_early[source.index()]);
            labels.map(move |label| Arc {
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
            is_unspaced: matches!(&acceptor.arcs[..], [only] if lexicon.is_unspaced(only)),
            limit: (acceptor.state_count > LONGEST_SENTENCE + 1).then_some(Limit::Length),
            acceptor,
            given: None,
            span_costs: None,
            remarks: sync::Arc::default(),
        }
    }

    /// The same, for a sentence whose scorer met this limit. It shows no arcs, since nothing is
    /// known of what its tokens would have been.
    pub(crate) fn stopped_by(self, limit: Limit) -> Self {
        Self {
            limit: Some(limit),
            arcs: None,
            ..self
        }
    }

    /// Whether it has too many arcs to be parsed. It then shows none.
    pub(crate) fn is_oversized(&self) -> bool {
        self.arcs.is_none()
    }

    /// The trimmed acceptor. Its states are the lattice's, unless one had to be doubled.
    pub(crate) fn acceptor(&self) -> &Acceptor {
        self.given.as_ref().map_or(&self.acceptor, |given| &given.0)
    }

    /// The state of [`Lattice::acceptor`] that a state stands for.
    pub(crate) fn given_state(&self, state: StateId) -> StateId {
        self.given
            .as_ref()
            .map_or(state, |given| given.1[state.index()])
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
        let advice = if self.is_unspaced {
            "; if each character is a token, use --input characters or --input fasta"
        } else {
            ""
        };
        Some(format!(
            "unknown {kind}{plural} {}{advice}",
            names.join(", ")
        ))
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
