//! Splits each rule's cost between its components, for the approximation.
//!
//! Components that look alike share a link. The approximation is a lower bound as long as no
//! rule's links cost more together than the rule; any such split gives the same parses, and the
//! choice decides only how much the search must do.
//!
//! The approximation errs by combining links that no rule has together, and the cheap ones do the
//! harm. So the split minimises the sum of all links' weights, `exp(−cost)`, by ascent on the dual
//! of that convex problem. Against the papers' even split, this takes cost off the links that many
//! rules share and puts it on the rare ones. What rules then have to spare is handed out evenly.

use smallvec::SmallVec;

use super::grid::Grid;
use crate::cost::Cost;

/// The weights that are summed are `exp(−SHARPNESS × cost / typical cost)`.
const SHARPNESS: f64 = 12.0;
/// A chain's weight counts for less than a pair's, since it combines no tokens.
const CHAIN_CLAIM: f64 = 0.1;
const ASCENT_ROUNDS: usize = 100;
const HAND_OUT_ROUNDS: usize = 16;

/// A rule's cost, and the links of its components.
pub(super) struct Demand {
    pub(super) cost: Cost,
    pub(super) links: SmallVec<[usize; 4]>,
}

/// What a link's source is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Pair,
    Chain,
    /// Its target. The chart never takes such a link, so a cost on it would be lost.
    Loop,
}

impl Shape {
    fn claim(self) -> f64 {
        match self {
            Self::Pair => 1.0,
            Self::Chain => CHAIN_CLAIM,
            Self::Loop => 0.0,
        }
    }
}

/// The cost of each link.
pub(super) fn split(demands: &[Demand], shapes: &[Shape], typical: Cost, grid: Grid) -> Vec<Cost> {
    let (whole, shared): (Vec<_>, Vec<_>) =
        demands.iter().partition(|demand| demand.links.len() == 1);
    let mut costs = vec![Cost::INFINITE; shapes.len()];
    for demand in whole {
        costs[demand.links[0]] = costs[demand.links[0]].min(demand.cost);
    }
    let wishes = ascend(&shared, shapes, SHARPNESS / typical.0);
    for demand in &shared {
        // The ascent stops short of its goal, so a rule's links may still wish for too much.
        let total: f64 = demand.links.iter().map(|&link| wishes[link]).sum();
        let part = if total > demand.cost.0 {
            demand.cost.0 / total
        } else {
            1.0
        };
        for &link in &demand.links {
            costs[link] = costs[link].min(grid.below(wishes[link] * part));
        }
    }
    hand_out(&shared, shapes, grid, &mut costs);
    costs
}

/// At the optimum, each link's weight is the sum of its rules' multipliers, or its claim if that is
/// less. Each rule in turn moves its multiplier towards where its links cost as much as it does.
fn ascend(demands: &[&Demand], shapes: &[Shape], sharpness: f64) -> Vec<f64> {
    let moderate = |multiplier: f64| multiplier.clamp(1e-100, 1.0);
    let mut multipliers: Vec<_> = demands
        .iter()
        .map(|demand| moderate((-sharpness * demand.cost.0).exp()))
        .collect();
    let mut weights = vec![0.0; shapes.len()];
    let wish = |weights: &[f64], link: usize| (shapes[link].claim() / weights[link]).max(1.0).ln();
    for _ in 0..ASCENT_ROUNDS {
        weights.fill(0.0);
        for (demand, multiplier) in demands.iter().zip(&multipliers) {
            demand
                .links
                .iter()
                .for_each(|&link| weights[link] += multiplier);
        }
        for (demand, multiplier) in demands.iter().zip(&mut multipliers) {
            let total: f64 = demand.links.iter().map(|&link| wish(&weights, link)).sum();
            let excess = (total - sharpness * demand.cost.0) / demand.links.len() as f64;
            let moved = moderate(*multiplier * excess.exp());
            for &link in &demand.links {
                weights[link] = (weights[link] - *multiplier).max(0.0) + moved;
            }
            *multiplier = moved;
        }
    }
    (0..shapes.len())
        .map(|link| wish(&weights, link) / sharpness)
        .collect()
}

fn hand_out(demands: &[&Demand], shapes: &[Shape], grid: Grid, costs: &mut [Cost]) {
    // A link is settled once one of its rules has nothing left to give it.
    let mut settled: Vec<_> = shapes.iter().map(|&shape| shape == Shape::Loop).collect();
    for _ in 0..HAND_OUT_ROUNDS {
        let mut raises = vec![Cost::INFINITE; shapes.len()];
        for demand in demands {
            let spare = demand.cost - demand.links.iter().map(|&link| costs[link]).sum();
            let open = || demand.links.iter().filter(|&&link| !settled[link]);
            let share = grid.below(spare.0 / open().count() as f64);
            open().for_each(|&link| raises[link] = raises[link].min(share));
        }
        for (link, raise) in raises
            .into_iter()
            .enumerate()
            .filter(|(_, raise)| raise.is_finite())
        {
            costs[link] += raise;
            settled[link] = raise == Cost::ZERO;
        }
    }
}
