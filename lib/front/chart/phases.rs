//! The order in which the chains of one span are followed.

use fixedbitset::FixedBitSet;

use super::plan::FillPlan;

/// When a chain is followed. The two phases in the middle are repeated until nothing changes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    /// No chain leads to its source.
    First,
    /// No cycle leads to its source.
    Before,
    /// It lies on a cycle or between two, and leads to a later row.
    Forward,
    /// It leads to an earlier row, and so may close a cycle.
    Backward,
    /// It leads to no cycle.
    After,
    /// No chain leads on from its target.
    Last,
}

impl Phase {
    /// Those whose chains must be followed in the order of their sources.
    pub(super) const ORDERED: [Self; 4] =
        [Self::Before, Self::Forward, Self::Backward, Self::After];
}

/// The phase of each of the plan's chains.
///
/// One sweep up the rows finds those that come after a backward chain, and one down those that come
/// before one. The rows are ordered so that few chains are backward unless they close a cycle.
pub(super) fn phases(plan: &FillPlan) -> Vec<Phase> {
    let chains = (0..plan.row_count()).flat_map(|source| {
        let links = plan.links.get(source).iter();
        links.map(move |link| (source, link.target.index()))
    });
    let no_rows = FixedBitSet::with_capacity(plan.row_count());
    let mut targets = no_rows.clone();
    targets.extend(chains.clone().map(|(_, target)| target));
    let plain_phase = |(source, target): (usize, usize)| match () {
        () if !targets[source] => Some(Phase::First),
        () if plan.links.get(target).is_empty() => Some(Phase::Last),
        () if target <= source => Some(Phase::Backward),
        () => None,
    };
    let mut after_cycle = no_rows.clone();
    let mut before_cycle = no_rows;
    for chain @ (source, target) in chains.clone() {
        if plain_phase(chain) == Some(Phase::Backward) {
            after_cycle.insert(target);
            before_cycle.insert(source);
        }
    }
    for (source, target) in chains.clone() {
        after_cycle.set(target, after_cycle[target] || after_cycle[source]);
    }
    for (source, target) in chains.clone().rev() {
        before_cycle.set(source, before_cycle[source] || before_cycle[target]);
    }
    let phase = |chain @ (source, target)| match plain_phase(chain) {
        Some(phase) => phase,
        None if !after_cycle[source] => Phase::Before,
        None if before_cycle[target] => Phase::Forward,
        None => Phase::After,
    };
    chains.map(phase).collect()
}
