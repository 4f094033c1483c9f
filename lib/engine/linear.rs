//! Solves x = Mx + b for a sparse matrix M without negative entries.
//!
//! The series I + M + M² + … converges just if Gaussian elimination on I − M meets only positive
//! pivots, in whatever order. So the order is free to keep the matrix sparse, and the elimination
//! is also the test for divergence. A large matrix may fill up all the same, so Gauss-Seidel
//! iteration is tried on it first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::system::Unknown;
use crate::limits::{Limit, Meter};

/// A smaller pivot is taken for a zero that rounding has moved.
const LEAST_PIVOT: f64 = 1e-13;

/// From how many unknowns on iteration is tried, and for how many rounds.
const LARGE: usize = 300;
const ROUNDS: usize = 400;

/// Iteration ends when a round changes the solution by this fraction.
#[derive(Clone, Copy)]
pub(super) struct Tolerance(f64);

impl Tolerance {
    /// For a step of Newton's method, which makes up for the rest.
    pub(super) const ROUGH: Self = Self(1e-9);
    pub(super) const FINE: Self = Self(1e-14);
}

type Row = IndexMap<Unknown, f64, FxBuildHasher>;

pub(super) struct Matrix {
    diagonal: Vec<f64>,
    /// Without the diagonal.
    rows: Vec<Row>,
    /// Once it has been eliminated, what must be done to each vector.
    operations: Option<Operations>,
}

#[derive(Default)]
struct Operations {
    /// The first row got this multiple of the second.
    additions: Vec<(Unknown, Unknown, f64)>,
    /// The unknowns as they were eliminated. Some are missing if the series diverges.
    order: Vec<Unknown>,
}

impl Matrix {
    pub(super) fn zero(size: usize) -> Self {
        Self {
            diagonal: vec![0.0; size],
            rows: vec![Row::default(); size],
            operations: None,
        }
    }

    pub(super) fn add(&mut self, row: Unknown, column: Unknown, value: f64) {
        match row == column {
            true => self.diagonal[row.index()] += value,
            false => *self.rows[row.index()].entry(column).or_default() += value,
        }
    }

    /// (I + M + M² + …) b, or `None` if the series diverges. Nothing may be added after this.
    pub(super) fn closure_times(
        &mut self,
        mut vector: Vec<f64>,
        tolerance: Tolerance,
        meter: &mut Meter,
    ) -> Result<Option<Vec<f64>>, Limit> {
        let entries = self.rows.iter().map(|row| row.len() + 1).sum::<usize>();
        meter.look_up(4 * entries);
        if self.diagonal.iter().any(|&entry| pivot(entry).is_none()) {
            return Ok(None);
        }
        let mut solution = vec![0.0; vector.len()];
        if self.operations.is_none() {
            for _ in 0..if vector.len() >= LARGE { ROUNDS } else { 0 } {
                meter.look_up(entries / 4);
                meter.check()?;
                if self.improve(&mut solution, &vector, tolerance) {
                    return Ok(Some(solution));
                }
            }
            self.operations = Some(Elimination::new(self).run(meter)?);
        }
        let is_complete = |operations: &&Operations| operations.order.len() == vector.len();
        let Some(operations) = self.operations.as_ref().filter(is_complete) else {
            return Ok(None);
        };
        for &(row, other, share) in &operations.additions {
            vector[row.index()] += share * vector[other.index()];
        }
        for &unknown in operations.order.iter().rev() {
            solution[unknown.index()] = self.solve_row(unknown, &solution, &vector);
        }
        Ok(Some(solution))
    }

    /// One round of Gauss-Seidel iteration. Says whether the solution has settled.
    fn improve(&self, solution: &mut [f64], vector: &[f64], tolerance: Tolerance) -> bool {
        let mut has_settled = true;
        for unknown in Unknown::all(vector.len()) {
            let value = self.solve_row(unknown, solution, vector);
            let before = std::mem::replace(&mut solution[unknown.index()], value);
            has_settled &= value.is_finite() && (value - before).abs() <= tolerance.0 * value.abs();
        }
        has_settled
    }

    /// The value of one unknown, given the others.
    fn solve_row(&self, unknown: Unknown, solution: &[f64], vector: &[f64]) -> f64 {
        let row = unknown.index();
        let others = self.rows[row]
            .iter()
            .map(|(column, entry)| entry * solution[column.index()]);
        (vector[row] + others.sum::<f64>()) / (1.0 - self.diagonal[row])
    }
}

fn pivot(diagonal_entry: f64) -> Option<f64> {
    Some(1.0 - diagonal_entry).filter(|&pivot| pivot > LEAST_PIVOT)
}

struct Elimination<'m> {
    matrix: &'m mut Matrix,
    operations: Operations,
    /// For each column, the rows still to be eliminated that have an entry in it.
    users: Vec<IndexSet<Unknown, FxBuildHasher>>,
}

impl<'m> Elimination<'m> {
    fn new(matrix: &'m mut Matrix) -> Self {
        let mut users = vec![IndexSet::default(); matrix.rows.len()];
        for (user, row) in Unknown::all(users.len()).zip(&matrix.rows) {
            row.keys()
                .for_each(|column| _ = users[column.index()].insert(user));
        }
        Self {
            matrix,
            operations: Operations::default(),
            users,
        }
    }

    /// Markowitz's bound on the entries that eliminating an unknown adds.
    fn fill(&self, unknown: Unknown) -> usize {
        self.users[unknown.index()].len() * self.matrix.rows[unknown.index()].len()
    }

    fn run(mut self, meter: &mut Meter) -> Result<Operations, Limit> {
        let mut agenda: BinaryHeap<_> = Unknown::all(self.users.len())
            .map(|unknown| Reverse((self.fill(unknown), unknown)))
            .collect();
        while let Some(Reverse((expected, unknown))) = agenda.pop() {
            if self.fill(unknown) > expected {
                agenda.push(Reverse((self.fill(unknown), unknown)));
                continue;
            }
            let Some(pivot) = pivot(self.matrix.diagonal[unknown.index()]) else {
                break;
            };
            self.eliminate(unknown, pivot, meter)?;
            self.operations.order.push(unknown);
        }
        Ok(self.operations)
    }

    /// Puts the unknown's row in its place in all rows that are left.
    fn eliminate(&mut self, unknown: Unknown, pivot: f64, meter: &mut Meter) -> Result<(), Limit> {
        let row = std::mem::take(&mut self.matrix.rows[unknown.index()]);
        row.keys()
            .for_each(|column| _ = self.users[column.index()].swap_remove(&unknown));
        for user in std::mem::take(&mut self.users[unknown.index()]) {
            let share = self.matrix.rows[user.index()]
                .swap_remove(&unknown)
                .unwrap_or_default()
                / pivot;
            self.operations.additions.push((user, unknown, share));
            for (&column, entry) in &row {
                self.matrix.add(user, column, share * entry);
                if column != user && self.users[column.index()].insert(user) {
                    meter.spend(1);
                }
            }
            meter.look_up(8 + row.len());
            meter.check()?;
        }
        self.matrix.rows[unknown.index()] = row;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Deadline;

    /// Each row has three random entries that add up to `radius`, and one of them closes a ring.
    fn random_matrix(size: usize, radius: f64) -> Matrix {
        let (mut matrix, mut rng) = (Matrix::zero(size), fastrand::Rng::with_seed(1));
        for row in 0..size {
            for column in [(row + 1) % size, rng.usize(..size), rng.usize(..size)] {
                matrix.add(Unknown::new(row), Unknown::new(column), radius / 3.0);
            }
        }
        matrix
    }

    #[test]
    fn both_methods_sum_the_geometric_series_or_see_it_diverge() {
        for size in [1, 7, LARGE] {
            let solve = |radius| {
                let meter = &mut Meter::new(u64::MAX, Deadline::NONE);
                random_matrix(size, radius)
                    .closure_times(vec![1.0; size], Tolerance::FINE, meter)
                    .unwrap()
            };
            for radius in [0.5, 0.9999] {
                assert!(
                    solve(radius)
                        .unwrap()
                        .iter()
                        .all(|value| (value * (1.0 - radius) - 1.0).abs() < 1e-10)
                );
            }
            assert_eq!((solve(1.0), solve(1.0001), solve(2.9)), (None, None, None));
        }
    }
}
