//! How much work a table of bundles takes at most, from the grammar and the input's length alone.

use rustc_hash::FxHashSet;

use crate::front::Leaves;
use crate::repr::Representation;

/// The units of work for an edge of a bundle, and for each of its lanes.
const EDGE_WORK: f64 = 1.0 / 8.0;
const LANE_WORK: f64 = 1.0 / 512.0;

/// In units, if every step can be cut in every way. An input with cycles has no bundles.
pub(crate) fn estimate(representation: &Representation, leaves: &Leaves) -> Option<u64> {
    let Representation { rules, steps, .. } = representation;
    let states = leaves.acyclic.then_some(leaves.state_count as f64)?;
    let mut reached = steps.reached(rules.starts());
    // A helper's children come before it, and the grammar's own categories before all others.
    reached.sort_unstable();
    // Tokens, and helpers that are made of them, end where they must. All others are free.
    let mut free = FxHashSet::default();
    for &(category, step) in &reached {
        let is_helper = category.index() >= rules.nonterminal_count();
        if !is_helper
            || steps
                .get(step)
                .children()
                .iter()
                .any(|it| free.contains(it))
        {
            free.insert(category);
        }
    }
    let mut work = 0.0;
    for (category, step) in reached {
        let children = steps.get(step).children().iter();
        let moving = children
            .filter(|child| free.contains(child))
            .chain([&category]);
        let boundaries: usize = moving.map(|&it| steps.rows(it).len()).sum();
        let choose = |ways, taken| ways * (states + taken as f64) / (taken + 1) as f64;
        let bundles = (0..boundaries - 1).fold(1.0, choose);
        work += bundles * EDGE_WORK + choose(bundles, boundaries - 1) * LANE_WORK;
    }
    Some(work as u64)
}
