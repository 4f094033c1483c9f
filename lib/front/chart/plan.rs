//! The approximation, rewritten so that the kernel fills the same chart with less work.
//!
//! - Rows that are equal by construction *share* their cells. A treebank grammar has many: most of
//!   its binarisation nodes have one rule, which costs nothing.
//! - Pairs that lead to the same row and have a half in common are *factored*. `X → A B` and
//!   `X → A C` become `X → A M`, with chains from `B` and `C` to an added row `M`. A chain is one
//!   min-add, and a pair is one for each cut.
//!
//! No cost is moved or summed, so every cell is as it would be without the plan. Only under a
//! fitted split can one be lower, since the links that sharing rests on stay free.

use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};
use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::cost::Cost;
use crate::repr::{Approximation, Join, LinkId, Lists, Representation, RowId};

/// A row is shared if it is seen to equal another within this many passes over the rows.
const SHARING_PASSES: usize = 4;

/// An added row is work too, so factoring must save at least this many pairs.
const LEAST_SAVING: f64 = 1.0;

/// A link of the plan.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PlannedLink {
    pub(super) target: RowId,
    origin: LinkId,
}

impl PlannedLink {
    const FREE: LinkId = LinkId(u32::MAX);

    /// The link of the approximation whose cost this one has. `None` if it costs nothing.
    pub(super) fn origin(self) -> Option<LinkId> {
        (self.origin != Self::FREE).then_some(self.origin)
    }
}

/// A link with its source. The source of a chain is joined with the empty row.
#[derive(Clone, Copy)]
struct SourcedLink {
    halves: [RowId; 2],
    link: PlannedLink,
}

impl SourcedLink {
    fn is_chain(&self) -> bool {
        self.halves[1] == Approximation::EMPTY
    }
}

/// Which of the two rewrites a plan makes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rewrites {
    pub(super) shares: bool,
    pub(super) factors: bool,
}

#[derive(Default)]
pub(super) struct FillPlan {
    /// For each row the chains from it, and after those for each pair its links.
    pub(super) links: Lists<PlannedLink>,
    /// The pairs, listed under their rarer halves.
    pub(super) joins: Lists<Join>,
    /// For each row, the others that share its cells.
    pub(super) sharers: Lists<RowId>,
}

impl FillPlan {
    pub(super) fn new(representation: &Representation, rewrites: Rewrites) -> Self {
        let approximation = &representation.approximation;
        let mut row_count = approximation.plain_count();
        let mut links = sourced_links(approximation);
        let mut homes = RowId::all(row_count).collect_vec();
        if rewrites.shares {
            share(&pin_free_sole_links(&mut links, representation), &mut homes);
            links.retain(|each| homes[each.link.target.index()] == each.link.target);
            for each in &mut links {
                each.halves = each.halves.map(|half| homes[half.index()]);
            }
        }
        if rewrites.factors {
            factor(&mut links, &approximation.linked_rows(), &mut row_count);
        }
        let rows = RowId::all(homes.len()).zip(homes);
        let sharers = rows.filter(|(row, home)| row != home);
        let (links, joins) = tables(&links, row_count);
        Self {
            links,
            joins,
            sharers: Lists::grouped(row_count, sharers.map(|(row, home)| (home.index(), row))),
        }
    }

    /// The plain rows of the approximation, and after them the added ones.
    pub(super) fn row_count(&self) -> usize {
        self.joins.len()
    }
}

/// A pair with the empty row as a half has no cut within a span, and is left out.
fn sourced_links(approximation: &Approximation) -> Vec<SourcedLink> {
    let has_cut = |&(source, ..): &(RowId, _, _)| {
        let halves = approximation.pair(source);
        halves.is_none_or(|halves| !halves.contains(&Approximation::EMPTY))
    };
    let each = |(source, origin, target)| SourcedLink {
        halves: approximation.halves(source),
        link: PlannedLink { target, origin },
    };
    approximation
        .all_links()
        .filter(has_cut)
        .map(each)
        .collect()
}

/// The links that cost nothing and are the only way to make their rows. They are made to cost
/// nothing under any split, since other rows may come to share their targets.
fn pin_free_sole_links(
    links: &mut [SourcedLink],
    representation: &Representation,
) -> Vec<SourcedLink> {
    let approximation = &representation.approximation;
    let mut ways = vec![0u32; approximation.row_count()];
    let targets = links.iter().map(|each| each.link.target);
    let preterminals = representation.steps.preterminal_rows();
    let nullable = approximation.nullable().map(|(row, _)| row);
    for row in targets.chain(preterminals).chain(nullable) {
        ways[row.index()] += 1;
    }
    let is_free_and_sole = |each: &&mut SourcedLink| {
        ways[each.link.target.index()] == 1
            && approximation.link(each.link.origin).cost == Cost::ZERO
    };
    let pin = |each: &mut SourcedLink| {
        each.link.origin = PlannedLink::FREE;
        *each
    };
    links.iter_mut().filter(is_free_and_sole).map(pin).collect()
}

/// Gives each target of these links its *home*: the row whose cells it uses.
fn share(links: &[SourcedLink], homes: &mut [RowId]) {
    let mut makers = FxHashMap::default();
    for _ in 0..SHARING_PASSES {
        for each in links {
            let target = each.link.target;
            if homes[target.index()] == target {
                let halves = each.halves.map(|half| home(half, homes));
                let equal = match each.is_chain() {
                    true => halves[0],
                    false => *makers.entry(halves).or_insert(target),
                };
                homes[target.index()] = home(equal, homes);
            }
        }
    }
    for row in RowId::all(homes.len()) {
        homes[row.index()] = home(row, homes);
    }
}

/// Follows `homes` to the end, and shortens the way.
fn home(mut row: RowId, homes: &mut [RowId]) -> RowId {
    while homes[row.index()] != row {
        homes[row.index()] = homes[homes[row.index()].index()];
        row = homes[row.index()];
    }
    row
}

/// Factors the largest groups of pairs first. Pairs with a preterminal have one cut, and stay.
fn factor(links: &mut Vec<SourcedLink>, linked: &FixedBitSet, row_count: &mut usize) {
    let has_cuts = |&each: &usize| links[each].halves.iter().all(|half| linked[half.index()]);
    let candidates = (0..links.len()).filter(has_cuts).collect_vec();
    let mut uses = FxHashMap::<_, f64>::default();
    for &each in &candidates {
        *uses.entry(links[each].halves).or_default() += 1.0;
    }
    let by_common_half = |each: usize| {
        let SourcedLink { halves, link } = links[each];
        [0, 1].map(|side| ((link.target, side, halves[side]), each))
    };
    let members = candidates
        .into_iter()
        .flat_map(by_common_half)
        .sorted_unstable()
        .collect_vec();
    let groups = members
        .chunk_by(|one, other| one.0 == other.0)
        .filter(|group| group.len() > 1);
    for group in groups.sorted_by_key(|group| Reverse(group.len())) {
        let (target, side, common) = group[0].0;
        let members = group.iter().map(|&(_, each)| each);
        let members = members
            .filter(|&each| !links[each].is_chain())
            .collect_vec();
        // A pair is saved only if all its links are factored, so each counts for its part.
        let saved: f64 = members
            .iter()
            .map(|&each| 1.0 / uses[&links[each].halves])
            .sum();
        if saved - 1.0 < LEAST_SAVING {
            continue;
        }
        let added = RowId::new(*row_count);
        *row_count += 1;
        for member in members {
            let each = &mut links[member];
            each.halves = [each.halves[1 - side], Approximation::EMPTY];
            each.link.target = added;
        }
        let mut halves = [added; 2];
        halves[side] = common;
        let origin = PlannedLink::FREE;
        links.push(SourcedLink {
            halves,
            link: PlannedLink { target, origin },
        });
    }
}

fn tables(links: &[SourcedLink], row_count: usize) -> (Lists<PlannedLink>, Lists<Join>) {
    let mut pairs = IndexSet::<_, FxBuildHasher>::default();
    let source = |each: &SourcedLink| match each.is_chain() {
        true => (each.halves[0].index(), each.link),
        false => (row_count + pairs.insert_full(each.halves).0, each.link),
    };
    let links = links.iter().map(source).collect_vec();
    let links = Lists::grouped(row_count + pairs.len(), links);
    let mut uses = vec![0u32; row_count];
    pairs
        .iter()
        .flatten()
        .for_each(|half| uses[half.index()] += 1);
    let join = |(source, &halves): (usize, &[RowId; 2])| {
        let rarer = halves[usize::from(uses[halves[1].index()] < uses[halves[0].index()])];
        let range = links.range(source);
        let links = [range.start as u32, range.end as u32];
        (rarer.index(), Join { halves, links })
    };
    let joins = Lists::grouped(row_count, (row_count..).zip(&pairs).map(join));
    (links, joins)
}
