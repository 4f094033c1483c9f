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
    let mut categories = steps.reached(rules.starts());
    // A helper's children come before it, and the grammar's own categories before all others.
    categories.sort_unstable();
    // Tokens, and helpers that are made of them, end where they must.
    let mut fixed = FxHashSet::default();
    for &category in &categories {
        let is_helper = category.index() >= rules.nonterminal_count();
        let is_fixed = |id| steps.get(id).children().iter().all(|it| fixed.contains(it));
        if steps.of(category).all(|id| is_helper && is_fixed(id)) {
            fixed.insert(category);
        }
    }
    let mut work = 0.0;
    for category in categories {
        for step in steps.of(category) {
            let children = steps.get(step).children().iter();
            let free = children.filter(|child| !fixed.contains(child));
            let boundaries: usize = free
                .chain([&category])
                .map(|&it| steps.rows(it).len())
                .sum();
            let choose = |ways, taken| ways * (states + taken as f64) / (taken + 1) as f64;
            let bundles = (0..boundaries - 1).fold(1.0, choose);
            work += bundles * EDGE_WORK + choose(bundles, boundaries - 1) * LANE_WORK;
        }
    }
    Some(work as u64)
}
