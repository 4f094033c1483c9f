//! Sums in the algebras Pr₁ and Pr₂ of the article's example 2.1. Their product does not distribute
//! over their sum, so no weight can be shared between derivations: they are listed, best first.

use super::semiring::{Probability, Semiring};
use crate::cost::Cost;
use crate::limits::Limit;

#[derive(Clone, Copy)]
pub(super) enum Bimonoid {
    /// a ⊕ b = a + b − ab.
    Pr1,
    /// a ⊕ b = min(a + b, 1).
    Pr2,
}

impl Bimonoid {
    fn add(self, sum: Cost, summand: Cost) -> Cost {
        let (mut greater, mut lesser) = (Probability(sum.min(summand)), sum.max(summand));
        if let Self::Pr1 = self {
            // a + b − ab = a + b(1 − a), which loses no digits.
            lesser += Cost::of_probability(-(-greater.0.0).exp_m1());
        }
        greater.add(&Probability(lesser));
        greater.0.max(Cost::ZERO)
    }
}

/// Why a list ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    /// There is no other derivation.
    Complete,
    /// It is as long as was asked for, and there is another derivation.
    Full,
    Limited(Limit),
}

pub(super) struct ListedSum {
    pub(super) cost: Cost,
    pub(super) derivations: u64,
    pub(super) end: End,
}

impl ListedSum {
    /// Sums over the first `most` of the derivations that have these costs.
    pub(super) fn new(
        bimonoid: Bimonoid,
        mut costs: impl Iterator<Item = Result<Cost, Limit>>,
        most: u64,
    ) -> Self {
        let (mut cost, mut derivations) = (Cost::INFINITE, 0);
        let end = loop {
            match costs.next() {
                None => break End::Complete,
                Some(Err(limit)) => break End::Limited(limit),
                Some(Ok(_)) if derivations == most => break End::Full,
                Some(Ok(summand)) => {
                    (cost, derivations) = (bimonoid.add(cost, summand), derivations + 1)
                }
            }
        };
        Self {
            cost,
            derivations,
            end,
        }
    }
}
