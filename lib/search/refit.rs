//! Fits the cost split to one input, where the stored split leaves the chart's bounds loose.
//!
//! The approximation errs by combining links that no rule has together. Which ones it combines
//! depends on the input. So a *fit* measures the [`usage`](super::usage) of each link, moves the
//! rules' costs onto the links that are used, and fills the chart again. This is a step of
//! Lagrangian relaxation: no rule's links ever cost more than the rule, so the bounds stay bounds,
//! and the parses stay what they are.
//!
//! The search must then begin anew. So the first fit waits until the search has done about as
//! much work as a fit takes, each further one waits twice as long, and they end when one does not
//! help.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::usage::Usage;
use crate::cost::Cost;
use crate::front::{Chart, Whole};
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Grid, LinkId, Representation, RowId, Split, SplitRule};

/// Derivations are weighed by `exp(−SHARPNESS × cost / typical cost)` when their links are counted.
const SHARPNESS: f64 = 12.0;

/// A derivation has many links that all move at once, so each moves this many times less far than
/// it would alone.
const DAMPING: f64 = 2.0;

/// Added to each link's usage, so that an unused link does not give away all its cost.
const LEAST_USAGE: f64 = 1e-3;

const ASCENT_PASSES: usize = 8;
const HAND_OUT_PASSES: usize = 2;

/// The first fit is due after this much work, and more under a larger grammar or chart.
const LEAST_INTERVAL: u64 = 24_000;
const UNITS_PER_LINK: u64 = 2;
const MIN_ADDS_PER_UNIT: u64 = 4_000;

/// A fit has helped if it made up for this part of what the bound was known to lack.
const LEAST_GAIN: f64 = 0.3;

/// The rules whose costs can be moved between their links.
pub(super) struct Refit<'r> {
    /// Their links are places in `links`.
    split_rules: Vec<SplitRule>,
    links: Vec<LinkId>,
    usage: Usage<'r>,
    grid: Grid,
    sharpness: f64,
}

impl<'r> Refit<'r> {
    /// `None` if no cost can be moved. What the empty string costs a row is stored, and is a part
    /// of other links' costs, so a grammar with empty components keeps its split too.
    pub(super) fn new(representation: &'r Representation) -> Option<Self> {
        let Representation {
            rules,
            steps,
            approximation,
            ..
        } = representation;
        if approximation.nullable().count() > 1 {
            return None;
        }
        let by_ends = |(source, link, target)| ((source, target), link);
        let stored: FxHashMap<_, _> = approximation.all_links().map(by_ends).collect();
        let mut links = IndexSet::<_, FxBuildHasher>::default();
        let mut split_rules = Vec::new();
        let categories = CategoryId::all(rules.nonterminal_count());
        for category in categories.filter(|&category| steps.rows(category).len() > 1) {
            for step in steps.of(category).map(|id| steps.get(id)) {
                // A component that is just the same component of a child has no link.
                let link = |(&body, &row): (&RowId, &RowId)| stored.get(&(body, row)).copied();
                let own = steps
                    .bodies(step)
                    .iter()
                    .zip(steps.rows(category))
                    .filter_map(link);
                split_rules.push(SplitRule {
                    cost: step.cost,
                    links: own.map(|link| links.insert_full(link).0).collect(),
                });
            }
        }
        split_rules.retain(|rule| !rule.links.is_empty());
        let can_move = |rule: &SplitRule| rule.links.len() > 1 && rule.cost > Cost::ZERO;
        let sharpness = SHARPNESS / approximation.typical_cost().0;
        split_rules.iter().any(can_move).then(|| Self {
            grid: Grid::fitting(split_rules.iter().map(|rule| rule.cost)),
            usage: Usage::new(approximation, sharpness),
            links: links.into_iter().collect(),
            split_rules,
            sharpness,
        })
    }

    /// Makes a fit. `costs` has one for each link, and the chart was filled with them. They are
    /// left as they are if it fails.
    pub(super) fn improve(
        &mut self,
        costs: &mut [Cost],
        chart: &Chart,
        wholes: impl Iterator<Item = Whole>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let usage = self.usage.measure(chart, costs, wholes, meter)?;
        let sharpness = self.sharpness * DAMPING;
        // At its present cost, a link weighs as much as it is used.
        let claim = |link: &LinkId| {
            let claim =
                (usage[link.index()] + LEAST_USAGE) * (sharpness * costs[link.index()].0).exp();
            claim.min(Split::GREATEST_WEIGHT)
        };
        let split = Split {
            claims: &self.links.iter().map(claim).collect::<Vec<_>>(),
            sharpness,
            ascent_passes: ASCENT_PASSES,
            hand_out_passes: HAND_OUT_PASSES,
            grid: self.grid,
        };
        let mut shares = vec![Cost::INFINITE; self.links.len()];
        split.apply(&self.split_rules, &mut shares);
        for (link, share) in self.links.iter().zip(shares) {
            costs[link.index()] = share;
        }
        meter.spend(2 * self.split_rules.len() + costs.len() / 16);
        Ok(())
    }
}

/// The work of the search at which the first fit is due.
pub(super) fn first_fit(representation: &Representation, chart: &Chart) -> u64 {
    let links = representation.approximation.links().elements().len() as u64;
    LEAST_INTERVAL + UNITS_PER_LINK * links + chart.min_adds / MIN_ADDS_PER_UNIT
}

/// Judges a fit that raised the input's bound by `gain`, where the search had proved that bound too
/// low by `shortfall`.
pub(super) fn has_helped(gain: Cost, shortfall: Cost) -> bool {
    gain.0 > LEAST_GAIN * shortfall.0
}
