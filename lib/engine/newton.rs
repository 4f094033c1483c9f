//! Newton's method for the least solution of x = f(x), where f is a polynomial with positive
//! coefficients.
//!
//! From any x below that solution with x ≤ f(x), it rises to it: quadratically as a rule, and by one
//! bit a step in the critical case, where f touches the diagonal. If there is no solution, it comes
//! to a point at which the Jacobian's spectral radius is at least 1.
//!
//! Each unknown is measured in units of a first estimate. That keeps all numbers near 1, however
//! small the weights are.

use super::least::Least;
use super::linear::{Matrix, Tolerance};
use super::real::{LARGEST_MEAN, Probability, Real};
use super::semiring::Semiring;
use super::system::{Solution, Solve, System, Term, Unknown};
use crate::limits::{Limit, Meter};

/// A solution satisfies each equation to within this fraction of its value.
const TOLERANCE: f64 = 1e-12;

/// The iteration goes on until this error, as long as rounding lets it get any closer. In the
/// critical case the solution is off by the square root of it.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// A weight that grows by a greater factor is on another scale.
const CHANGE_OF_SCALE: f64 = 2e4;

/// Only the critical case, where each step gains one bit, takes more steps than this.
const CRITICAL_STEPS: usize = 18;

impl<const N: usize> Solve for Real<N> {
    fn solve(system: &System<Self>, meter: &mut Meter) -> Result<Solution<Self>, Limit> {
        let weights = system.map(Self::weight);
        let Some(units) = estimate(&weights, meter)? else {
            return Ok(divergent(system));
        };
        let Some(mut root) = Root::of(scaled(&weights, &units), meter)? else {
            return Ok(divergent(system));
        };
        let values = root.values.iter().zip(&units);
        let values = values.map(|(&value, unit)| unit.times(&Probability::new(value)));
        let values: Vec<_> = values.collect();
        if root.steps > CRITICAL_STEPS
            && let Some(values) = exact_root(&weights, &values)
            && is_least(&weights, &values, meter)?
        {
            return Ok(critical(system, values));
        }
        let mut means = vec![[0.0; N]; system.len()];
        for place in 1..N {
            let mut sources = root.mean_sources(system, place);
            if place == 1 {
                // The size measures rounding errors, and what is left of the residual is one more.
                let roundings = root.error / f64::EPSILON;
                for (source, value) in sources.iter_mut().zip(&root.values) {
                    *source += roundings * value;
                }
            }
            for (means, mean) in means.iter_mut().zip(root.spread(sources, meter)?) {
                means[place] = mean;
            }
        }
        let amplification = match N {
            1 => root.spread(root.values.clone(), meter)?,
            _ => means.iter().map(|means| means[1]).collect(),
        };
        let value = |(weight, means)| Self::with_means(weight, means);
        Ok(Solution {
            values: values.into_iter().zip(means).map(value).collect(),
            amplification: amplification.into_iter().fold(1.0, f64::max),
        })
    }
}

/// The greatest of each mean among the system's constants and coefficients.
fn given_means<const N: usize>(system: &System<Real<N>>) -> [f64; N] {
    let coefficients = system.terms.iter().map(|term| &term.coefficient);
    let given = coefficients.chain(&system.constants);
    let given = given.filter(|weight| !weight.is_zero());
    std::array::from_fn(|place| (given.clone().map(|it| it.mean(place))).fold(0.0, f64::max))
}

/// Infinite weights, which are in as much doubt as the system is.
fn divergent<const N: usize>(system: &System<Real<N>>) -> Solution<Real<N>> {
    let infinite = Real::with_means(Probability::INFINITE, given_means(system));
    Solution::exact(vec![infinite; system.len()])
}

/// Values at the very edge of divergence, to which no rounding has been added. Their derivations'
/// mean cost is infinite.
fn critical<const N: usize>(
    system: &System<Real<N>>,
    values: Vec<Probability>,
) -> Solution<Real<N>> {
    let mut means = given_means(system);
    means
        .iter_mut()
        .skip(2)
        .for_each(|cost| *cost = LARGEST_MEAN);
    let values = values.into_iter().map(|it| Real::with_means(it, means));
    Solution::exact(values.collect())
}

/// The solution near `values`, if it and the system consist of numbers such as 1/2. Those
/// need no rounding, so the equations can be seen to hold exactly.
fn exact_root(system: &System<Probability>, values: &[Probability]) -> Option<Vec<Probability>> {
    let values: Option<Vec<_>> = values.iter().map(|it| it.short(TOLERANCE.sqrt())).collect();
    let values = values?;
    let given = |weight: &Probability| weight.short(ROUNDING);
    let mut sums = system
        .constants
        .iter()
        .map(given)
        .collect::<Option<Vec<_>>>()?;
    for term in &system.terms {
        let term = Term {
            coefficient: given(&term.coefficient)?,
            ..term.clone()
        };
        sums[term.owner.index()].add(&term.at(&values));
    }
    let mut equations = sums.iter().zip(&values);
    let holds = equations.all(|(sum, value)| sum.over(value).to_f64() == 1.0);
    holds.then_some(values)
}

/// Whether a solution is the least: just below any other, the Jacobian's spectral radius is over 1.
fn is_least(
    system: &System<Probability>,
    values: &[Probability],
    meter: &mut Meter,
) -> Result<bool, Limit> {
    let below = vec![1.0 - 1e-10; values.len()];
    let mut jacobian = jacobian_at(&scaled(system, values), &below);
    Ok((jacobian.closure_times(below, Tolerance::FINE, meter)?).is_some())
}

/// A point x below the solution with x ≤ f(x), or `None` if the solution is infinite: the weights
/// of the best derivations, raised by applying f until that no longer changes their scale.
fn estimate(
    system: &System<Probability>,
    meter: &mut Meter,
) -> Result<Option<Vec<Probability>>, Limit> {
    let best = Least::solve(&system.map(|weight| Least(weight.cost())), meter)?.values;
    if best.contains(&Least::UNBOUNDED) {
        return Ok(None);
    }
    let mut values: Vec<_> = best.iter().map(|best| Probability::of(best.0)).collect();
    for _ in 0..system.len() {
        meter.look_up(2 * system.terms.len());
        meter.check()?;
        let mut is_rising = false;
        for terms in system.terms.chunk_by(|one, other| one.owner == other.owner) {
            let owner = terms[0].owner.index();
            let mut sum = system.constants[owner];
            terms.iter().for_each(|term| sum.add(&term.at(&values)));
            sum.settle();
            if sum.is_infinite() {
                return Ok(None);
            }
            is_rising |= sum.over(&values[owner]).to_f64() > CHANGE_OF_SCALE;
            values[owner] = sum;
        }
        if !is_rising {
            break;
        }
    }
    Ok(Some(values))
}

/// The system in plain numbers, with each unknown divided by its unit.
fn scaled(system: &System<Probability>, units: &[Probability]) -> System<f64> {
    let term = |term: &Term<Probability>| Term {
        owner: term.owner,
        coefficient: term.at(units).over(&units[term.owner.index()]).to_f64(),
        factors: term.factors.clone(),
    };
    let constants = system.constants.iter().zip(units);
    System {
        constants: constants
            .map(|(constant, unit)| constant.over(unit).to_f64())
            .collect(),
        terms: system.terms.iter().map(term).collect(),
    }
}

/// The least solution of a scaled system.
struct Root {
    system: System<f64>,
    values: Vec<f64>,
    /// The greatest relative error in an equation.
    error: f64,
    steps: usize,
    /// At `values`.
    jacobian: Matrix,
}

impl Root {
    /// `None` if the least solution is infinite.
    fn of(system: System<f64>, meter: &mut Meter) -> Result<Option<Self>, Limit> {
        let is_linear = system.terms.iter().all(|term| term.factors.len() == 1);
        let values = vec![1.0; system.constants.len()];
        let mut residuals = residuals_at(&system, &values);
        let mut root = Self {
            error: relative_error(&residuals, &values),
            steps: 0,
            jacobian: jacobian_at(&system, &values),
            system,
            values,
        };
        while root.error > ROUNDING {
            let step = (root.jacobian).closure_times(residuals, Tolerance::ROUGH, meter)?;
            let Some(mut next) = step.filter(|step| step.iter().all(|step| step.is_finite()))
            else {
                return Ok((root.error <= TOLERANCE).then_some(root));
            };
            for (next, value) in next.iter_mut().zip(&root.values) {
                *next += value;
            }
            residuals = residuals_at(&root.system, &next);
            let error = relative_error(&residuals, &next);
            if root.error <= TOLERANCE && error >= root.error {
                break;
            }
            if !is_linear {
                root.jacobian = jacobian_at(&root.system, &next);
            }
            root.values = next;
            root.error = error;
            root.steps += 1;
        }
        Ok(Some(root))
    }

    /// For each unknown, its summands, each times the mean at `place` of its constant factor in
    /// the system that was scaled.
    fn mean_sources<const N: usize>(&self, unscaled: &System<Real<N>>, place: usize) -> Vec<f64> {
        let constant = |(&scaled, given): (&f64, &Real<N>)| match given.is_zero() {
            true => 0.0,
            false => scaled * given.mean(place),
        };
        let constants = self.system.constants.iter().zip(&unscaled.constants);
        let mut sources: Vec<_> = constants.map(constant).collect();
        for (term, given) in self.system.terms.iter().zip(&unscaled.terms) {
            sources[term.owner.index()] +=
                value_of(term, &self.values) * given.coefficient.mean(place);
        }
        sources
    }

    /// By what fraction each value changes if the equations change by `sources`, to first order.
    fn spread(&mut self, sources: Vec<f64>, meter: &mut Meter) -> Result<Vec<f64>, Limit> {
        let changes = (self.jacobian).closure_times(sources, Tolerance::FINE, meter)?;
        let fraction = |unknown: Unknown| match &changes {
            Some(changes) => changes[unknown.index()] / self.values[unknown.index()],
            None => LARGEST_MEAN,
        };
        Ok(Unknown::all(self.values.len()).map(fraction).collect())
    }
}

fn value_of(term: &Term<f64>, values: &[f64]) -> f64 {
    let factors = term.factors.iter().map(|factor| values[factor.index()]);
    term.coefficient * factors.product::<f64>()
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
        residuals[term.owner.index()] += value_of(term, values);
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
