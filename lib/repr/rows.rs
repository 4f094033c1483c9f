//! Builds the rows of the context-free approximation from the binarised grammar.

use bytemuck::{Pod, Zeroable};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::binarise::{Binarised, Production};
use super::grid::Grid;
use super::split::{CHAIN_CLAIM, SplitRule, split};
use crate::cost::Cost;
use crate::id::id;

id!(
    /// A nonterminal of the approximation.
    RowId
);

id!(
    /// A link, by its place among all links of the approximation.
    LinkId
);

/// A rule of the approximation, `target → source`. It is kept under its source.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Link {
    pub(crate) cost: Cost,
    pub(crate) target: RowId,
    discontinuous: u32,
}

impl Link {
    fn new(target: RowId, cost: Cost, is_discontinuous: bool) -> Self {
        Self {
            cost,
            target,
            discontinuous: is_discontinuous.into(),
        }
    }

    /// Whether its cost is a share of the cost of a rule with several components.
    pub(crate) fn is_discontinuous(&self) -> bool {
        self.discontinuous != 0
    }
}

/// The row that derives the empty string and nothing else.
pub(super) const EMPTY: RowId = RowId(0);

/// The row of a whole component.
pub(super) fn body(parts: &[Part]) -> RowId {
    parts.last().map_or(EMPTY, |last| last.prefix)
}

/// A variable in a component of a step.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Part {
    /// 0 or 1.
    pub(crate) child: u32,
    pub(crate) component: u32,
    /// The row of the child's component.
    pub(crate) row: RowId,
    /// The row of the step's component up to and including this part. Only the last part's can
    /// be a pair.
    pub(crate) prefix: RowId,
}

#[derive(Default)]
pub(super) struct Rows {
    /// For each row, the two that it concatenates, if it is a pair.
    pub(super) pairs: Vec<Option<[RowId; 2]>>,
    /// Each link, after its source.
    pub(super) links: Vec<(RowId, Link)>,
    /// For each category, the row of each component.
    pub(super) of_categories: Vec<Vec<RowId>>,
    /// The parts of each component of each production.
    pub(super) parts: Vec<Vec<Part>>,
    known_pairs: FxHashMap<[RowId; 2], RowId>,
    /// For each pair that is a part of something longer, the plain row that stands for it.
    plain_rows: FxHashMap<RowId, RowId>,
}

impl Rows {
    pub(super) fn new(binarised: &Binarised, grid: Grid) -> Self {
        let mut rows = Self {
            pairs: vec![None],
            of_categories: vec![Vec::new(); binarised.fan_outs.len()],
            ..Self::default()
        };
        let productions = binarised.productions.iter();
        let ruled = productions.filter(|each| each.rule.is_some());
        let lexical = binarised.words.iter().map(|word| word.1.category);
        for category in ruled.map(|production| production.lhs).chain(lexical) {
            while rows.of_categories[category.index()].len() < binarised.fan_outs[category.index()]
            {
                let row = rows.add(None);
                rows.of_categories[category.index()].push(row);
            }
        }
        // Components that look alike share one link.
        let mut shared = IndexSet::<_, FxBuildHasher>::default();
        let mut split_rules = Vec::new();
        for production in &binarised.productions {
            let (lhs, bodies) = (production.lhs.index(), rows.add_bodies(production));
            if production.rule.is_none() {
                // A helper has no other production and costs nothing, so it is its bodies.
                rows.of_categories[lhs] = bodies.into_iter().map(|body| rows.plain(body)).collect();
                continue;
            }
            let own = &rows.of_categories[lhs];
            let link = |(&target, source)| shared.insert_full((target, source, own.len() > 1)).0;
            let links = own.iter().zip(bodies).map(link).collect();
            split_rules.push(SplitRule {
                cost: production.cost,
                links,
            });
        }
        let claim = |&(target, source, _): &(RowId, RowId, _)| match rows.pairs[source.index()] {
            Some(_) => 1.0,
            // The chart never takes a loop, so a cost on it would be lost.
            None if source == target => 0.0,
            None => CHAIN_CLAIM,
        };
        let claims = Vec::from_iter(shared.iter().map(claim));
        let costs = split(split_rules, &claims, binarised.typical_cost(), grid);
        for ((target, source, discontinuous), cost) in shared.into_iter().zip(costs) {
            rows.links
                .push((source, Link::new(target, cost, discontinuous)));
        }
        rows
    }

    /// Gives every row the number that `renumbered` has for it.
    pub(super) fn renumber(&mut self, renumbered: &[RowId]) {
        let mut pairs = vec![None; self.pairs.len()];
        for (new, &pair) in renumbered.iter().zip(&self.pairs) {
            pairs[new.index()] = pair;
        }
        self.pairs = pairs;
        let halves = self.pairs.iter_mut().flatten().flatten();
        let links = self.links.iter_mut();
        let parts = self.parts.iter_mut().flatten();
        let mentions = halves
            .chain(links.flat_map(|(source, link)| [source, &mut link.target]))
            .chain(parts.flat_map(|part| [&mut part.row, &mut part.prefix]))
            .chain(self.of_categories.iter_mut().flatten());
        for row in mentions {
            *row = renumbered[row.index()];
        }
    }

    fn add(&mut self, pair: Option<[RowId; 2]>) -> RowId {
        self.pairs.push(pair);
        RowId::new(self.pairs.len() - 1)
    }

    /// Records the parts of the production's components, and gives the row of each component.
    fn add_bodies(&mut self, production: &Production) -> Vec<RowId> {
        let composition = &production.composition;
        let mut bodies = Vec::new();
        for pieces in &composition.components {
            let mut parts: Vec<Part> = Vec::new();
            for piece in pieces {
                let child = composition.children[piece.child as usize];
                let row = self.of_categories[child.index()][piece.component as usize];
                let prefix = parts.last_mut().map_or(row, |before| {
                    before.prefix = self.plain(before.prefix);
                    self.pair([before.prefix, row])
                });
                parts.push(Part {
                    child: piece.child.into(),
                    component: piece.component.into(),
                    row,
                    prefix,
                });
            }
            bodies.push(body(&parts));
            self.parts.push(parts);
        }
        bodies
    }

    fn pair(&mut self, halves: [RowId; 2]) -> RowId {
        if let Some(&known) = self.known_pairs.get(&halves) {
            return known;
        }
        let row = self.add(Some(halves));
        self.known_pairs.insert(halves, row);
        row
    }

    /// A plain row that derives just what `source` does.
    fn plain(&mut self, source: RowId) -> RowId {
        if self.pairs[source.index()].is_none() {
            return source;
        }
        if let Some(&known) = self.plain_rows.get(&source) {
            return known;
        }
        let target = self.add(None);
        self.plain_rows.insert(source, target);
        self.links
            .push((source, Link::new(target, Cost::ZERO, false)));
        target
    }
}
