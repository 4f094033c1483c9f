//! The semiring of least costs.

use super::semiring::Semiring;
use super::system::{Solution, Solve, System};
use crate::cost::Cost;
use crate::limits::{Limit, Meter};

/// The tropical semiring and, read as a probability, the Viterbi semiring.
///
/// Costs may be negative here. That makes it the arctic semiring too, with every sign turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Least(pub(crate) Cost);

impl Least {
    /// What a cycle of negative cost gives.
    pub(super) const UNBOUNDED: Self = Self(Cost(f64::NEG_INFINITY));
}

impl Semiring for Least {
    const ZERO: Self = Self(Cost::INFINITE);

    #[inline]
    fn of(cost: Cost) -> Self {
        Self(cost)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        !self.0.is_finite()
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        self.0 = self.0.min(other.0);
    }

    /// The impossible times the unbounded is NaN, which `add` and `is_zero` take for zero.
    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Solve for Least {
    /// Bellman and Ford's algorithm. Unless a cycle lowers the cost, the best derivation repeats no
    /// unknown on a branch, so it is found within as many rounds as there are unknowns.
    fn solve(system: &System<Self>, meter: &mut Meter) -> Result<Solution<Self>, Limit> {
        let mut values = system.constants.clone();
        for _ in 0..=system.len() {
            meter.look_up(system.terms.len());
            meter.check()?;
            let mut has_changed = false;
            for term in &system.terms {
                let offer = term.at(&values);
                let value = &mut values[term.owner.index()];
                has_changed |= offer.0 < value.0;
                value.add(&offer);
            }
            if values.contains(&Self::UNBOUNDED) {
                break;
            }
            if !has_changed {
                return Ok(Solution::exact(values));
            }
        }
        Ok(Solution::exact(vec![Self::UNBOUNDED; system.len()]))
    }
}
