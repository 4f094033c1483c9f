//! Newton's method for the least solution of x = f(x), where f is a polynomial with positive
//! coefficients.
//!
//! From any x below that solution with x ≤ f(x), it rises to it: quadratically as a rule, and by one
//! bit a step in the critical case, where f touches the diagonal. If there is no solution, it comes
//! to a point at which the Jacobian's spectral radius is at least 1.
//!
//! Each unknown is measured in units of a first estimate, which is made in log space. That keeps all
//! numbers near 1, however small the weights are.

use super::linear::Matrix;
use super::semiring::{Least, Probability, Semiring, Tropical};
use super::system::{System, Term, Unknown};
use crate::cost::Cost;
use crate::limits::{Limit, Meter};

/// A solution satisfies each equation to within this fraction of its value.
const TOLERANCE: f64 = 1e-12;

/// The iteration goes on until this error, as long as rounding lets it get any closer. In the
/// critical case the solution is off by the square root of it.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// A weight that grows by more than this, in log space, is on another scale.
const CHANGE_OF_SCALE: Cost = Cost(10.0);

pub(super) fn solve(
    system: &System<Probability>,
    meter: &mut Meter,
) -> Result<Vec<Probability>, Limit> {
    let divergent = || vec![Probability::DIVERGENT; system.len()];
    let Some(units) = estimate(system, meter)? else {
        return Ok(divergent());
    };
    let Some(values) = iterate(&scaled(system, &units), meter)? else {
        return Ok(divergent());
    };
    let weight =
        |(value, unit): (f64, Probability)| unit.times(&Probability(Cost::of_probability(value)));
    Ok(values.into_iter().zip(units).map(weight).collect())
}

/// A point x below the solution with x ≤ f(x), or `None` if the solution is infinite: the weights
/// of the best derivations, raised by applying f until that no longer changes their scale.
fn estimate(
    system: &System<Probability>,
    meter: &mut Meter,
) -> Result<Option<Vec<Probability>>, Limit> {
    let best = Tropical::solve(&system.map(|weight| Least(weight.0)), meter)?;
    let mut values: Vec<_> = best.into_iter().map(|best| Probability(best.0)).collect();
    for _ in 0..system.len() {
        meter.look_up(2 * system.terms.len());
        meter.check()?;
        let mut is_rising = false;
        for terms in system.terms.chunk_by(|one, other| one.owner == other.owner) {
            let owner = terms[0].owner.index();
            let mut sum = system.constants[owner];
            terms.iter().for_each(|term| sum.add(&term.at(&values)));
            is_rising |= values[owner].0 > sum.0 + CHANGE_OF_SCALE;
            values[owner] = sum;
        }
        if !is_rising {
            break;
        }
    }
    Ok((!values.contains(&Probability::DIVERGENT)).then_some(values))
}

/// The system in plain numbers, with each unknown divided by its unit.
fn scaled(system: &System<Probability>, units: &[Probability]) -> System<f64> {
    let unit = |unknown: Unknown| units[unknown.index()].0;
    let term = |term: &Term<Probability>| {
        let cost = term
            .factors
            .iter()
            .fold(term.coefficient.0, |cost, &factor| cost + unit(factor));
        Term {
            owner: term.owner,
            coefficient: (unit(term.owner) - cost).0.exp(),
            factors: term.factors.clone(),
        }
    };
    System {
        constants: system
            .constants
            .iter()
            .zip(units)
            .map(|(constant, unit)| (unit.0 - constant.0).0.exp())
            .collect(),
        terms: system.terms.iter().map(term).collect(),
    }
}

/// `None` if the least solution is infinite.
fn iterate(system: &System<f64>, meter: &mut Meter) -> Result<Option<Vec<f64>>, Limit> {
    let mut values = vec![1.0; system.constants.len()];
    let mut residuals = residuals_at(system, &values);
    loop {
        let error = relative_error(&residuals, &values);
        if error <= ROUNDING {
            return Ok(Some(values));
        }
        let step = jacobian_at(system, &values).closure_times(residuals, meter)?;
        let next = step.map(|step| {
            values
                .iter()
                .zip(step)
                .map(|(value, step)| value + step)
                .collect::<Vec<_>>()
        });
        let Some(next) = next.filter(|next| next.iter().all(|value| value.is_finite())) else {
            return Ok((error <= TOLERANCE).then_some(values));
        };
        residuals = residuals_at(system, &next);
        if error <= TOLERANCE && relative_error(&residuals, &next) >= error {
            return Ok(Some(values));
        }
        values = next;
    }
}

/// f(x) − x.
fn residuals_at(system: &System<f64>, values: &[f64]) -> Vec<f64> {
    let mut residuals: Vec<_> = system
        .constants
        .iter()
        .zip(values)
        .map(|(constant, value)| constant - value)
        .collect();
    for term in &system.terms {
        let factors = term.factors.iter().map(|factor| values[factor.index()]);
        residuals[term.owner.index()] += term.coefficient * factors.product::<f64>();
    }
    residuals
}

fn relative_error(residuals: &[f64], values: &[f64]) -> f64 {
    residuals
        .iter()
        .zip(values)
        .map(|(residual, value)| (residual / value).abs())
        .fold(0.0, f64::max)
}

fn jacobian_at(system: &System<f64>, values: &[f64]) -> Matrix {
    let mut jacobian = Matrix::zero(values.len());
    for term in &system.terms {
        for (place, &factor) in term.factors.iter().enumerate() {
            let other = term
                .factors
                .get(1 - place)
                .map_or(1.0, |other| values[other.index()]);
            jacobian.add(term.owner, factor, term.coefficient * other);
        }
    }
    jacobian
}
