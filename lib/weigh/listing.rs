//! Sums in the algebras Pr₁ and Pr₂ of the article's example 2.1. Their product does not distribute
//! over their sum, so no weight can be shared between derivations: they are listed, best first.

use super::finding::Finding;
use super::weighing::{Value, Weighing};
use crate::cost::Cost;
use crate::engine::{Probability, Semiring, with_margin};
use crate::limits::Limit;

/// A sum of costs that should be 0 is no less than this.
const ROUNDED_ZERO: Cost = Cost(-1e-9);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bimonoid {
    /// a ⊕ b = a + b − ab.
    Pr1,
    /// a ⊕ b = min(a + b, 1).
    Pr2,
}

impl Bimonoid {
    fn add(self, sum: Cost, summand: Cost) -> Cost {
        let summand = summand.max(Cost::ZERO);
        let (greater, mut lesser) = (sum.min(summand), sum.max(summand));
        if let Self::Pr1 = self {
            // a + b − ab = a + b(1 − a), which loses no digits.
            lesser += Cost::of_probability(-(-greater.0).exp_m1());
        }
        if !lesser.is_finite() {
            return greater;
        }
        let mut sum = Probability::of(greater);
        sum.add(&Probability::of(lesser));
        sum.cost().max(Cost::ZERO)
    }
}

/// Why a list ends.
#[derive(Clone, Copy, PartialEq)]
enum End {
    /// There is no other derivation.
    Complete,
    /// It is as long as was asked for, and there is another derivation.
    Full,
    /// The next derivation lies beyond the margin.
    Margin,
    /// A derivation weighs more than 1, for which Pr₁ has no sum.
    AboveOne,
    Limited(Limit),
}

pub(super) struct ListedSum {
    cost: Cost,
    derivations: u64,
    end: End,
}

impl ListedSum {
    /// Sums over the first `most` of the derivations that have these costs.
    pub(super) fn new(
        bimonoid: Bimonoid,
        mut costs: impl Iterator<Item = Result<Cost, Limit>>,
        most: u64,
        margin: Option<Cost>,
    ) -> Self {
        let mut cost = Cost::INFINITE;
        let mut derivations = 0;
        let mut limit = Cost::INFINITE;
        let end = loop {
            match costs.next() {
                None => break End::Complete,
                Some(Err(limit)) => break End::Limited(limit),
                Some(Ok(summand)) if summand < ROUNDED_ZERO && bimonoid == Bimonoid::Pr1 => {
                    break End::AboveOne;
                }
                Some(Ok(summand)) if summand > limit => break End::Margin,
                Some(Ok(_)) if derivations == most => break End::Full,
                Some(Ok(summand)) => {
                    limit = margin.map_or(limit, |margin| limit.min(with_margin(summand, margin)));
                    cost = bimonoid.add(cost, summand);
                    derivations += 1;
                }
            }
        };
        Self {
            cost,
            derivations,
            end,
        }
    }

    pub(super) fn enter(self, weighing: &mut Weighing) -> Finding {
        weighing.listed = Some((self.derivations, self.end == End::Complete));
        let finding = match self.end {
            End::Limited(limit) if self.derivations == 0 => return Finding::Unfinished(limit),
            End::AboveOne => return Finding::AboveOne,
            End::Complete => Finding::of(self.cost),
            // Nothing that is added to 1 changes it.
            _ if self.cost == Cost::ZERO => Finding::Exact,
            End::Full => Finding::Partial(None),
            End::Margin => Finding::WithinMargin,
            End::Limited(limit) => Finding::Partial(Some(limit)),
        };
        weighing.value = Some(Value::Weight { cost: self.cost.0 });
        finding
    }
}
