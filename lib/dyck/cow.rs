//! Component-wise derivations (2019 paper, section 3), and their clusters.
//!
//! A vertex is one component of a rule. A *cluster* is the set of vertices that should come from one
//! application of a rule: the root, or the children that a cluster's vertices reach by variables of
//! the same child. These are the sets that algorithms 2 and 4 recurse on. A vertex's cluster follows
//! from its parent's, so one pass over the word does the work of algorithm 1 and finds them too.

use rustc_hash::FxHashMap;

use crate::derivation::{Layout, PlaceId, RuleTree};
use crate::grammar::{NonterminalId, RuleId, Symbol};
use crate::id::id;
use crate::repr::{Bracket, Meaning, Representation, Rules};

id!(
    /// A cluster. They are numbered as the word reaches them, from the root's on.
    ClusterId
);

struct Cluster {
    /// The root is its own parent.
    parent: ClusterId,
    /// The rule of its first vertex.
    rule: RuleId,
    /// Another rule that some vertex has.
    rival: Option<RuleId>,
}

/// What a word holds, from left to right.
enum Event {
    Cluster(ClusterId),
    Token(ClusterId),
}

/// A vertex whose closing bracket is yet to come.
struct Vertex<Symbols> {
    cluster: ClusterId,
    rule: RuleId,
    rest: Symbols,
    /// What ends it: its own closing bracket, and that of the variable which it stands for.
    closing: [Option<Bracket>; 2],
}

pub(super) struct CowDerivation<'r> {
    rules: &'r Rules,
    clusters: Vec<Cluster>,
    /// Clashing rules may have different nonterminals as one child. Those stay apart.
    children: FxHashMap<(ClusterId, u16, NonterminalId), ClusterId>,
    events: Vec<Event>,
}

/// The brackets of a word that have not been read.
struct Cursor<'w> {
    word: &'w [Bracket],
    place: usize,
}

impl Cursor<'_> {
    fn expect(&mut self, wanted: Bracket) -> Result<(), usize> {
        if self.word.get(self.place) != Some(&wanted) {
            return Err(self.place);
        }
        self.place += 1;
        Ok(())
    }

    /// Reads the opening bracket of a component that `fits`, and gives its rule and its index.
    fn component(
        &mut self,
        representation: &Representation,
        fits: impl Fn(NonterminalId, u16) -> bool,
    ) -> Result<(RuleId, u16), usize> {
        let next = self.word.get(self.place);
        let opening = next.filter(|bracket| bracket.is_opening());
        match opening.map(|bracket| representation.generator.meaning(bracket.pair())) {
            Some(Meaning::Component(rule, index))
                if fits(representation.rules.get(rule).lhs(), index) =>
            {
                self.place += 1;
                Ok((rule, index))
            }
            _ => Err(self.place),
        }
    }
}

impl<'r> CowDerivation<'r> {
    /// Reads a Dyck word of the generator. For any other word, fails with the index of the first
    /// bracket that is wrong or missing.
    pub(super) fn of_sentence(
        word: &[Bracket],
        representation: &'r Representation,
    ) -> Result<Self, usize> {
        Self::read(word, representation, |lhs, _| {
            representation.rules.starts().contains(&lhs)
        })
    }

    /// Like [`Self::of_sentence`], but the word may be that of any component of any nonterminal.
    pub(super) fn of_part(
        word: &[Bracket],
        representation: &'r Representation,
    ) -> Result<Self, usize> {
        Self::read(word, representation, |_, _| true)
    }

    fn read(
        word: &[Bracket],
        representation: &'r Representation,
        is_root: impl Fn(NonterminalId, u16) -> bool,
    ) -> Result<Self, usize> {
        let (rules, generator) = (&*representation.rules, &representation.generator);
        let vertex = |cluster, (rule, index): (RuleId, u16), variable: Option<_>| Vertex {
            cluster,
            rule,
            rest: rules.get(rule).component(index.into()),
            closing: [
                Some(generator.brackets(Meaning::Component(rule, index))),
                variable,
            ]
            .map(|pair| pair.map(Bracket::closing)),
        };
        let mut cursor = Cursor { word, place: 0 };
        let root = cursor.component(representation, is_root)?;
        let size = word.len() / 4;
        let mut cow = Self {
            rules,
            clusters: Vec::with_capacity(size),
            children: FxHashMap::with_capacity_and_hasher(size, Default::default()),
            events: Vec::with_capacity(2 * size),
        };
        cow.clusters.push(Cluster {
            parent: ClusterId(0),
            rule: root.0,
            rival: None,
        });
        let mut open = vec![vertex(ClusterId(0), root, None)];
        while let Some(top) = open.last_mut() {
            match top.rest.next() {
                Some(Symbol::Terminal(terminal)) => {
                    let pair = generator.brackets(Meaning::Terminal(terminal));
                    cursor.expect(Bracket::opening(pair))?;
                    cursor.expect(Bracket::closing(pair))?;
                    cow.events.push(Event::Token(top.cluster));
                }
                Some(Symbol::Variable(variable)) => {
                    let pair = generator.brackets(Meaning::Variable(top.rule, variable));
                    cursor.expect(Bracket::opening(pair))?;
                    let child = rules.get(top.rule).children()[usize::from(variable.child)];
                    let found = cursor.component(representation, |lhs, index| {
                        (lhs, index) == (child, variable.component)
                    })?;
                    let cluster = cow.join((top.cluster, variable.child, child), found.0);
                    open.push(vertex(cluster, found, Some(pair)));
                }
                None => {
                    for bracket in top.closing.into_iter().flatten() {
                        cursor.expect(bracket)?;
                    }
                    open.pop();
                }
            }
        }
        let is_whole = cursor.place == word.len();
        is_whole.then_some(cow).ok_or(cursor.place)
    }

    /// Puts a vertex with this rule into its cluster.
    fn join(&mut self, key: (ClusterId, u16, NonterminalId), rule: RuleId) -> ClusterId {
        let id = *self.children.entry(key).or_insert_with(|| {
            let id = ClusterId::new(self.clusters.len());
            self.clusters.push(Cluster {
                parent: key.0,
                rule,
                rival: None,
            });
            self.events.push(Event::Cluster(id));
            id
        });
        let cluster = &mut self.clusters[id.index()];
        if cluster.rule != rule {
            cluster.rival.get_or_insert(rule);
        }
        id
    }

    /// Two rules of each cluster that has several. It is consistent if there are none
    /// (definition 14), and the fewer there are, the more nearly so.
    pub(super) fn clashes(&self) -> impl Iterator<Item = (RuleId, RuleId)> {
        self.clusters
            .iter()
            .filter_map(|cluster| Some((cluster.rule, cluster.rival?)))
    }

    /// The derivation that it stands for, if it is a sentence's and consistent (algorithm 2).
    pub(super) fn derivation(&self) -> Option<RuleTree> {
        let mut tree = Vec::with_capacity(self.clusters.len());
        let mut pending = vec![ClusterId(0)];
        while let Some(id) = pending.pop() {
            let cluster = &self.clusters[id.index()];
            let rule = cluster.rival.is_none().then_some(cluster.rule)?;
            tree.push(rule);
            for (index, &child) in self.rules.get(rule).children().iter().enumerate().rev() {
                pending.push(*self.children.get(&(id, index as u16, child))?);
            }
        }
        Some(RuleTree(tree))
    }

    pub(super) fn root(&self) -> NonterminalId {
        self.lhs(ClusterId(0))
    }

    fn lhs(&self, cluster: ClusterId) -> NonterminalId {
        self.rules.get(self.clusters[cluster.index()].rule).lhs()
    }

    /// Makes a phrase of each cluster (figure 3). The root's phrase is there already.
    pub(super) fn lay_out(&self, layout: &mut Layout, root: PlaceId) {
        let mut places = vec![root];
        for event in &self.events {
            match *event {
                Event::Cluster(id) => {
                    let parent = self.clusters[id.index()].parent;
                    places.push(layout.add_phrase(places[parent.index()], self.lhs(id)));
                }
                Event::Token(id) => layout.add_token(places[id.index()]),
            }
        }
    }
}
