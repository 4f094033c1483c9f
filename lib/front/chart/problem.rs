//! What a chart is filled from, and its costs as lanes.

use fearless_simd::Level;

use super::lanes::Lane;
use crate::cost::Cost;
use crate::front::leaves::{Leaf, Leaves};
use crate::front::span::Span;
use crate::limits::{Limit, Meter};
use crate::repr::{Approximation, LinkId, Representation, RowId};

/// Factors by which to overstate costs. Anything above 1 gives up exactness for speed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Inflation {
    pub(crate) continuous: f64,
    pub(crate) discontinuous: f64,
}

impl Inflation {
    pub(crate) const NONE: Self = Self {
        continuous: 1.0,
        discontinuous: 1.0,
    };
}

#[derive(Clone, Copy)]
pub(crate) struct Problem<'p> {
    pub(crate) representation: &'p Representation,
    pub(crate) leaves: &'p Leaves,
    /// The cost of each link, if the cost split has been fitted to this input.
    pub(crate) fitted: Option<&'p [Cost]>,
    pub(crate) inflation: Inflation,
    pub(crate) level: Level,
}

/// A cost of one row over one span, such as that of a preterminal.
pub(super) struct Seed<L> {
    pub(super) row: RowId,
    pub(super) span: Span,
    pub(super) cost: L,
}

impl<L> Seed<L> {
    pub(super) fn length(&self) -> usize {
        (self.span.end - self.span.start).into()
    }
}

impl<'p> Problem<'p> {
    pub(super) fn approximation(self) -> &'p Approximation {
        &self.representation.approximation
    }

    /// What a link costs in this chart.
    pub(super) fn cost(self, id: LinkId) -> Cost {
        let link = self.approximation().link(id);
        let cost = self.fitted.map_or(link.cost, |costs| costs[id.index()]);
        match link.is_discontinuous() {
            true => Cost(cost.0 * self.inflation.discontinuous),
            false => Cost(cost.0 * self.inflation.continuous),
        }
    }

    /// The least cost of each preterminal over each span. With empty arcs there can be quadratically
    /// many, so each is a unit of work.
    pub(super) fn seeds<L: Lane>(
        self,
        unit: Cost,
        meter: &mut Meter,
    ) -> Result<Vec<Seed<L>>, Limit> {
        let mut seeds = Vec::new();
        let mut least = vec![Cost::INFINITE; self.leaves.state_count];
        let mut starts = Vec::new();
        let alike = |one: &Leaf, other: &Leaf| {
            one.category == other.category && one.span.end == other.span.end
        };
        for leaves in self.leaves.all.chunk_by(alike) {
            for leaves in leaves.chunk_by(|one, other| one.span == other.span) {
                let cost = leaves
                    .iter()
                    .map(|leaf| leaf.cost)
                    .fold(Cost::INFINITE, Cost::min);
                for (start, gap) in self.leaves.gaps.ending(leaves[0].span.start) {
                    let least = &mut least[usize::from(start)];
                    starts.extend((!least.is_finite()).then_some(start));
                    *least = (gap + cost).min(*least);
                    meter.look_up(1);
                }
            }
            meter.spend(starts.len());
            meter.check()?;
            for start in starts.drain(..) {
                let cost = std::mem::replace(&mut least[usize::from(start)], Cost::INFINITE);
                seeds.push(Seed {
                    row: self.representation.steps.rows(leaves[0].category)[0],
                    span: Span::new(start, leaves[0].span.end),
                    cost: L::below(Cost(cost.0 * self.inflation.continuous), unit),
                });
            }
        }
        Ok(seeds)
    }

    /// The greatest unit of which every cost is a multiple, unless it is less than `least`. There
    /// is one if the grammar has no weights, whole numbers as costs, or one weight for all rules.
    pub(super) fn common_unit(self, least: Cost) -> Option<Cost> {
        if self.leaves.span_costs.is_some() || self.leaves.gaps.exist() {
            return None;
        }
        let links = self
            .approximation()
            .all_links()
            .map(|(_, link, _)| self.cost(link).0);
        let leaves = self
            .leaves
            .all
            .iter()
            .map(|leaf| leaf.cost.0 * self.inflation.continuous);
        let mut unit = 0.0;
        for mut cost in links
            .chain(leaves)
            .chain(self.nullable().map(|(_, cost)| cost.0))
        {
            // Euclid's algorithm. The remainders of floating-point numbers are exact.
            while cost >= least.0 {
                (unit, cost) = (cost, unit % cost);
            }
            if cost > 0.0 {
                return None;
            }
        }
        Some(Cost(unit).max(least))
    }

    /// The plain rows that derive the empty string, and at what cost.
    pub(super) fn nullable(self) -> impl Iterator<Item = (RowId, Cost)> {
        let plain_count = self.approximation().plain_count();
        self.approximation()
            .nullable()
            .take_while(move |(row, _)| row.index() < plain_count)
    }
}
