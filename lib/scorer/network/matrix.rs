//! Matrices of floats.

use std::ops::{Index, IndexMut, Range};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4};

use super::vector::LANES;

/// Rows of one length, laid end to end. Indexing gives a row.
#[derive(Clone)]
pub(in crate::scorer) struct Matrix {
    pub(super) columns: usize,
    pub(super) values: Vec<f32>,
}

impl Matrix {
    pub(super) fn zeros(rows: usize, columns: usize) -> Self {
        let values = vec![0.0; rows * columns];
        Self { columns, values }
    }

    /// The transpose of rows of so many columns. Zeros fill its rows up to a multiple of 16.
    pub(super) fn transposing(values: &[f32], columns: usize, level: Level) -> Self {
        let height = values.len() / columns;
        let mut transposed = Self::zeros(columns, height.next_multiple_of(LANES));
        dispatch!(level, simd => transposed.fill_transposed(simd, values, columns));
        transposed
    }

    #[inline(always)]
    fn fill_transposed<S: Simd>(&mut self, simd: S, values: &[f32], columns: usize) {
        let zeros = vec![0.0; columns];
        let height = values.len() / columns;
        for top in (0..height).step_by(LANES) {
            let rows: [&[[f32; 4]]; LANES] = std::array::from_fn(|row| {
                let row = values.get((top + row) * columns..(top + row + 1) * columns);
                row.unwrap_or(&zeros).as_chunks().0
            });
            for (left, targets) in self.values.chunks_exact_mut(4 * self.columns).enumerate() {
                for (rows, at) in rows.as_chunks::<4>().0.iter().zip((top..).step_by(4)) {
                    let load = |row: usize| f32x4::load_array_ref(simd, &rows[row][left]);
                    let (even, odd) = (load(0).interleave(load(2)), load(1).interleave(load(3)));
                    let (front, back) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
                    for (row, cells) in [front.0, front.1, back.0, back.1].into_iter().enumerate() {
                        cells.store_slice(&mut targets[row * self.columns + at..][..4]);
                    }
                }
            }
        }
    }

    pub(super) fn height(&self) -> usize {
        self.values.len() / self.columns
    }

    pub(in crate::scorer) fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.values.chunks_exact(self.columns)
    }

    #[inline(always)]
    fn place(&self, row: usize) -> Range<usize> {
        row * self.columns..(row + 1) * self.columns
    }
}

impl Index<usize> for Matrix {
    type Output = [f32];

    #[inline(always)]
    fn index(&self, row: usize) -> &[f32] {
        &self.values[self.place(row)]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [f32] {
        let place = self.place(row);
        &mut self.values[place]
    }
}
