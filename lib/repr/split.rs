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
pub(super) const CHAIN_CLAIM: f64 = 0.1;
const ASCENT_PASSES: usize = 100;
const HAND_OUT_PASSES: usize = 16;

/// A rule's cost, and the links of its components.
pub(crate) struct SplitRule {
    pub(crate) cost: Cost,
    pub(crate) links: SmallVec<[usize; 4]>,
}

/// The cost of each link, for any input.
pub(super) fn split(
    mut rules: Vec<SplitRule>,
    claims: &[f64],
    typical: Cost,
    grid: Grid,
) -> Vec<Cost> {
    let mut costs = vec![Cost::INFINITE; claims.len()];
    for rule in rules.extract_if(.., |rule| rule.links.len() == 1) {
        costs[rule.links[0]] = costs[rule.links[0]].min(rule.cost);
    }
    let split = Split {
        claims,
        sharpness: SHARPNESS / typical.0,
        ascent_passes: ASCENT_PASSES,
        hand_out_passes: HAND_OUT_PASSES,
        grid,
    };
    split.apply(&rules, &mut costs);
    costs
}

/// Minimises the sum of the links' weights, `claim × exp(−sharpness × cost)`.
pub(crate) struct Split<'c> {
    /// One for each link. A link whose claim is zero gets no cost.
    pub(crate) claims: &'c [f64],
    pub(crate) sharpness: f64,
    pub(crate) ascent_passes: usize,
    pub(crate) hand_out_passes: usize,
    pub(crate) grid: Grid,
}

impl Split<'_> {
    /// Weights are kept between this and its inverse, so that nothing overflows.
    pub(crate) const GREATEST_WEIGHT: f64 = 1e100;

    /// Lowers the cost of each of the rules' links to its share. Infinite costs so become shares.
    pub(crate) fn apply(&self, rules: &[SplitRule], costs: &mut [Cost]) {
        let wishes = self.ascend(rules);
        for rule in rules {
            // The ascent stops short of its goal, so a rule's links may still wish for too much.
            let total: f64 = rule.links.iter().map(|&link| wishes[link]).sum();
            let part = if total > rule.cost.0 {
                rule.cost.0 / total
            } else {
                1.0
            };
            for &link in &rule.links {
                costs[link] = costs[link].min(self.grid.below(wishes[link] * part));
            }
        }
        self.hand_out(rules, costs);
    }

    /// At the optimum, each link's weight is the sum of its rules' multipliers, or its claim if
    /// that is less. Each rule in turn moves its multiplier towards where its links cost as much as
    /// it does. The passes work on exponentials of costs, which spares them the logarithms.
    fn ascend(&self, rules: &[SplitRule]) -> Vec<f64> {
        let moderate =
            |multiplier: f64| multiplier.clamp(1.0 / Self::GREATEST_WEIGHT, Self::GREATEST_WEIGHT);
        let weight = |rule: &SplitRule| moderate((-self.sharpness * rule.cost.0).exp());
        let rule_weights: Vec<_> = rules.iter().map(weight).collect();
        let mut multipliers = rule_weights.clone();
        let mut weights = vec![0.0; self.claims.len()];
        let wish = |weights: &[f64], link: usize| (self.claims[link] / weights[link]).max(1.0);
        for _ in 0..self.ascent_passes {
            weights.fill(0.0);
            for (rule, multiplier) in rules.iter().zip(&multipliers) {
                rule.links
                    .iter()
                    .for_each(|&link| weights[link] += multiplier);
            }
            for ((rule, multiplier), weight) in
                rules.iter().zip(&mut multipliers).zip(&rule_weights)
            {
                let wishes = rule.links.iter().map(|&link| wish(&weights, link));
                let excess = weight * wishes.product::<f64>();
                let factor = match rule.links.len() {
                    1 => excess,
                    2 => excess.sqrt(),
                    count => excess.powf(1.0 / count as f64),
                };
                let moved = moderate(*multiplier * factor);
                for &link in &rule.links {
                    weights[link] = (weights[link] - *multiplier).max(0.0) + moved;
                }
                *multiplier = moved;
            }
        }
        (0..self.claims.len())
            .map(|link| wish(&weights, link).ln() / self.sharpness)
            .collect()
    }

    fn hand_out(&self, rules: &[SplitRule], costs: &mut [Cost]) {
        // A link is settled once one of its rules has nothing left to give it.
        let mut settled: Vec<_> = self.claims.iter().map(|&claim| claim == 0.0).collect();
        for _ in 0..self.hand_out_passes {
            let mut raises = vec![Cost::INFINITE; costs.len()];
            for rule in rules {
                let spare = rule.cost - rule.links.iter().map(|&link| costs[link]).sum();
                let open = || rule.links.iter().filter(|&&link| !settled[link]);
                let share = self.grid.below(spare.0 / open().count() as f64);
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
}
