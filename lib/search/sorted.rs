//! Puts approximate derivations in order. The exact search finds its own in order, but the greedy
//! one does not.

use std::borrow::Borrow;

use super::forest::DerivationRef;
use super::searcher::{Derivations, Found};
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::derivation::{Parse, ParseMaker};
use crate::limits::Limit;

/// Derivations whose costs never fall. Exact ones come as they are found. Approximate ones are
/// found and sorted a batch at a time, and one that is cheaper than an earlier batch's last is
/// passed over. So the first batch is whole.
pub(crate) struct Sorted<'s, 'r, L> {
    pub(crate) derivations: Derivations<'s, 'r, L>,
    batch_size: usize,
    /// What is left of the batch, the cheapest last.
    batch: Vec<(Cost, DerivationRef)>,
    /// The cost of the last approximate derivation that was given.
    given: Option<Cost>,
    /// The limit that cut the batch short.
    limit: Option<Limit>,
}

impl<'s, 'r, L: Borrow<Lattice>> Derivations<'s, 'r, L> {
    /// `batch_size` is at least 1.
    pub(crate) fn sorted(self, batch_size: usize) -> Sorted<'s, 'r, L> {
        Sorted {
            derivations: self,
            batch_size,
            batch: Vec::new(),
            given: None,
            limit: None,
        }
    }
}

impl<L: Borrow<Lattice>> Sorted<'_, '_, L> {
    /// The next derivation that `maker` makes a parse of. Those that it passes over are paid for
    /// by their size, since a tree can have more derivations than anyone could wait for.
    pub(crate) fn next_parse(&mut self, maker: &mut ParseMaker) -> Option<Result<Parse, Limit>> {
        loop {
            let Found { derivation, claim } = match self.next()? {
                Ok(found) => found,
                Err(limit) => return Some(Err(limit)),
            };
            let size = derivation.tree.0.len();
            match derivation.into_parse(claim, self.derivations.lattice(), maker) {
                Some(parse) => return Some(Ok(parse)),
                None => self.derivations.spend(size),
            }
        }
    }

    fn fill_batch(&mut self, first: (Cost, DerivationRef)) {
        self.batch.push(first);
        while self.batch.len() < self.batch_size {
            match self.derivations.next_unread() {
                Some(Ok(next)) => self.batch.push(next),
                Some(Err(limit)) => self.limit = Some(limit),
                None => break,
            }
        }
        if self.limit == Some(Limit::Cancelled) {
            self.batch.clear();
        }
        self.batch.retain(|&(cost, _)| Some(cost) >= self.given);
        self.batch.sort_by_key(|&(cost, _)| cost);
        self.batch.reverse();
    }
}

impl<L: Borrow<Lattice>> Iterator for Sorted<'_, '_, L> {
    type Item = Result<Found, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((cost, goal)) = self.batch.pop() {
                self.given = Some(cost);
                return Some(Ok(self.derivations.read(goal)));
            }
            if let Some(limit) = self.limit.take() {
                return Some(Err(limit));
            }
            match self.derivations.next_unread()? {
                Ok((_, goal)) if self.derivations.is_exact() => {
                    return Some(Ok(self.derivations.read(goal)));
                }
                Ok(first) => self.fill_batch(first),
                Err(limit) => return Some(Err(limit)),
            }
        }
    }
}
