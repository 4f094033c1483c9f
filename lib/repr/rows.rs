//! Builds the rows of the context-free approximation from the binarised grammar.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::approximation::RowId;
use super::binarise::{Binarised, Production};
use super::grid::Grid;
use super::split::{Demand, Shape, split};
use super::steps::Part;
use crate::cost::Cost;

/// `target → source`, a rule of the approximation.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub(super) target: RowId,
    pub(super) source: RowId,
    pub(super) cost: Cost,
    /// Whether it is one of several components.
    pub(super) discontinuous: bool,
}

pub(super) struct Rows {
    /// The row that derives the empty string and nothing else.
    pub(super) empty: RowId,
    /// For each row, the two that it concatenates, if it is a pair.
    pub(super) pairs: Vec<Option<[RowId; 2]>>,
    pub(super) rewrites: Vec<Rewrite>,
    /// For each category, the row of each component.
    pub(super) of_categories: Vec<Vec<RowId>>,
    /// For each component of each production.
    pub(super) parts: Vec<Vec<Part>>,
    known_pairs: FxHashMap<[RowId; 2], RowId>,
    /// For each pair that is a part of something longer, the plain row that stands for it.
    plain_rows: FxHashMap<RowId, RowId>,
}

impl Rows {
    pub(super) fn new(binarised: &Binarised, grid: Grid) -> Self {
        let mut rows = Self {
            empty: RowId(0),
            pairs: vec![None],
            rewrites: Vec::new(),
            of_categories: vec![Vec::new(); binarised.fan_outs.len()],
            parts: Vec::new(),
            known_pairs: FxHashMap::default(),
            plain_rows: FxHashMap::default(),
        };
        let ruled = binarised
            .productions
            .iter()
            .filter(|each| each.rule.is_some());
        let lexical = binarised.words.iter().map(|word| word.lhs);
        for category in ruled.map(|production| production.lhs).chain(lexical) {
            while rows.of_categories[category.index()].len() < binarised.fan_outs[category.index()]
            {
                let row = rows.add(None);
                rows.of_categories[category.index()].push(row);
            }
        }
        // Components that look alike share one link.
        let mut shared = IndexSet::<_, FxBuildHasher>::default();
        let mut demands = Vec::new();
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
            demands.push(Demand {
                cost: production.cost,
                links,
            });
        }
        let shapes: Vec<_> = shared
            .iter()
            .map(|&(target, source, _)| rows.shape(target, source))
            .collect();
        let costs = split(&demands, &shapes, binarised.typical_cost(), grid);
        for ((target, source, discontinuous), cost) in shared.into_iter().zip(costs) {
            rows.rewrites.push(Rewrite {
                target,
                source,
                cost,
                discontinuous,
            });
        }
        rows
    }

    /// The row of a whole component.
    pub(super) fn body(&self, parts: &[Part]) -> RowId {
        parts.last().map_or(self.empty, |last| last.prefix)
    }

    /// Gives every row the number that `renumbered` has for it.
    pub(super) fn renumber(&mut self, renumbered: &[RowId]) {
        let mut pairs = vec![None; self.pairs.len()];
        for (new, &pair) in renumbered.iter().zip(&self.pairs) {
            pairs[new.index()] = pair;
        }
        self.pairs = pairs;
        let mentions = (self.pairs.iter_mut().flatten().flatten())
            .chain(
                self.rewrites
                    .iter_mut()
                    .flat_map(|each| [&mut each.target, &mut each.source]),
            )
            .chain(
                self.parts
                    .iter_mut()
                    .flatten()
                    .flat_map(|part| [&mut part.row, &mut part.prefix]),
            )
            .chain(self.of_categories.iter_mut().flatten())
            .chain([&mut self.empty]);
        for row in mentions {
            *row = renumbered[row.index()];
        }
    }

    fn shape(&self, target: RowId, source: RowId) -> Shape {
        match self.pairs[source.index()] {
            Some(_) => Shape::Pair,
            None if source == target => Shape::Loop,
            None => Shape::Chain,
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
                    child: piece.child,
                    component: piece.component,
                    row,
                    prefix,
                });
            }
            bodies.push(self.body(&parts));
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
        self.rewrites.push(Rewrite {
            target,
            source,
            cost: Cost::ZERO,
            discontinuous: false,
        });
        target
    }
}
