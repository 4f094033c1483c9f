//! Tells which arcs of an acceptor read the first token of a path. An unknown word's signature
//! depends on that, since a capital says less at the beginning of a sentence.

use super::acceptor::{Acceptor, StateId, TokenArc};

impl Acceptor {
    /// For each state, whether some path gets there before any token. The arcs must be sorted.
    pub(super) fn early_states(&self) -> Vec<bool> {
        self.along_empty_arcs(vec![StateId(0)])
    }

    /// For each state, whether some path gets there after a token. The acceptor must be trimmed.
    pub(super) fn late_states(&self) -> Vec<bool> {
        let with_tokens = self.arcs.iter().filter(|arc| arc.token.is_some());
        self.along_empty_arcs(with_tokens.map(|arc| arc.target).collect())
    }

    fn along_empty_arcs(&self, mut agenda: Vec<StateId>) -> Vec<bool> {
        let mut reached = vec![false; self.state_count];
        while let Some(state) = agenda.pop() {
            if !std::mem::replace(&mut reached[state.index()], true) {
                let rest = &self.arcs[self.arcs.partition_point(|arc| arc.source < state)..];
                let leaving = rest.iter().take_while(|arc| arc.source == state);
                let empty = leaving.filter(|arc| arc.token.is_none());
                agenda.extend(empty.map(|arc| arc.target));
            }
        }
        reached
    }

    /// An acceptor with the same paths, in which no state is both early and late, and the state of
    /// this one that each of its states stands for. Its early states come first, so a topological
    /// order stays one.
    pub(super) fn with_early_states_apart(&self) -> (Self, Vec<StateId>) {
        let mut origins = Vec::new();
        let [early, late] = [self.early_states(), self.late_states()].map(|members| {
            let copy = |(state, is_member): (StateId, bool)| {
                origins.extend(is_member.then_some(state));
                is_member.then(|| StateId::new(origins.len() - 1))
            };
            Vec::from_iter(StateId::all(self.state_count).zip(members).map(copy))
        });
        let (mut arcs, mut finals) = (Vec::new(), Vec::new());
        for copies in [&early, &late] {
            arcs.extend(self.arcs.iter().filter_map(|arc| {
                let targets = if arc.token.is_some() { &late } else { copies };
                let (source, target) = (copies[arc.source.index()]?, targets[arc.target.index()]?);
                Some(TokenArc {
                    source,
                    target,
                    ..arc.clone()
                })
            }));
            let copy = |&(state, cost): &(StateId, _)| Some((copies[state.index()]?, cost));
            finals.extend(self.finals.iter().filter_map(copy));
        }
        let parted = Self {
            state_count: origins.len(),
            arcs,
            finals,
        };
        (parted, origins)
    }
}
