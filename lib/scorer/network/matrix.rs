//! Matrices, their products, and the threads that share the work.
//!
//! The general product is `matrixmultiply`'s. It rearranges its operands at every call, which takes
//! most of its time when the same weights meet a few rows again and again: in each step of an LSTM,
//! and for each sentence that is scored. So weights are kept [`Packed`] for a kernel of our own.
//!
//! Threads divide a product by rows, and no number depends on how they are divided.

use std::ops::{Index, IndexMut, Range};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::narrow::Narrow;
use super::vector::{LANES, Lanes, lanes, lanes_mut, load, tile_heights};

/// The most rows whose sums fit into the 16 registers of AVX2.
const TILE_ROWS: usize = 6;
/// How many rows of the input stay in the cache while all weights pass by.
const BLOCK_ROWS: usize = 96;
/// The fewest rows of a product that are worth a thread.
const SHARE_ROWS: usize = 48;

/// What the arithmetic runs on.
#[derive(Clone, Copy)]
pub(in crate::scorer) struct Machine {
    pub(in crate::scorer) level: Level,
    threads: usize,
}

impl Machine {
    /// More than one thread is for use inside a pool of that many.
    pub(in crate::scorer) fn new(threads: usize) -> Self {
        let level = Level::new();
        Self { level, threads }
    }

    /// Does `work` on all `jobs`, side by side.
    pub(in crate::scorer) fn each<Job: Send>(
        self,
        jobs: impl IntoIterator<Item = Job>,
        work: impl Fn(Job) + Sync,
    ) {
        if self.threads == 1 {
            return jobs.into_iter().for_each(work);
        }
        let work = &work;
        rayon_core::in_place_scope(|scope| {
            for job in jobs {
                scope.spawn(move |_| work(job));
            }
        });
    }

    /// Like [`Machine::each`], with the results in the order of the jobs.
    pub(in crate::scorer) fn map<Job: Send, Answer: Send>(
        self,
        jobs: impl IntoIterator<Item = Job>,
        work: impl Fn(Job) -> Answer + Sync,
    ) -> Vec<Answer> {
        let jobs = Vec::from_iter(jobs);
        let mut answers = Vec::from_iter(jobs.iter().map(|_| None));
        let places = jobs.into_iter().zip(&mut answers);
        self.each(places, |(job, answer)| *answer = Some(work(job)));
        answers.into_iter().flatten().collect()
    }

    /// The share of one of two tasks that run side by side.
    pub(super) fn half(self) -> Self {
        let threads = self.threads.div_ceil(2);
        Self { threads, ..self }
    }

    /// How many of a product's rows one thread takes.
    fn share(self, rows: usize) -> usize {
        rows.div_ceil(self.threads).max(SHARE_ROWS)
    }
}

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

    pub(super) fn height(&self) -> usize {
        self.values.len() / self.columns
    }

    pub(in crate::scorer) fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.values.chunks_exact(self.columns)
    }

    pub(super) fn view(&self) -> View<'_> {
        View::new(&self.values, self.columns)
    }

    /// Multiplies each number by its counterpart in `factors`.
    pub(super) fn scale(&mut self, factors: &Self) {
        for (value, factor) in self.values.iter_mut().zip(&factors.values) {
            *value *= factor;
        }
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

/// A borrowed matrix, perhaps transposed. Each of its cells lies within `values`.
#[derive(Clone, Copy)]
pub(super) struct View<'m> {
    values: &'m [f32],
    rows: usize,
    columns: usize,
    row_stride: usize,
    column_stride: usize,
}

impl<'m> View<'m> {
    pub(super) fn new(values: &'m [f32], columns: usize) -> Self {
        Self {
            values,
            rows: values.len() / columns,
            columns,
            row_stride: columns,
            column_stride: 1,
        }
    }

    pub(super) fn transposed(self) -> Self {
        Self {
            values: self.values,
            rows: self.columns,
            columns: self.rows,
            row_stride: self.column_stride,
            column_stride: self.row_stride,
        }
    }

    /// Adds the product of this matrix and `right` to `sum`.
    #[expect(unsafe_code, reason = "matrixmultiply takes pointers")]
    pub(super) fn add_product(self, right: Self, sum: &mut [f32], machine: Machine) {
        assert!(self.columns == right.rows && sum.len() == self.rows * right.columns);
        let share = machine.share(self.rows);
        let parts = sum.chunks_mut(share * right.columns).enumerate();
        machine.each(parts, |(part, sum)| {
            let left = &self.values[part * share * self.row_stride..];
            // SAFETY: the cells of a view lie within its slice, and by the assertion `sum` has the
            // size of the product of `right` and as many of the rows from `left` on as are asked for.
            unsafe {
                matrixmultiply::sgemm(
                    sum.len() / right.columns,
                    self.columns,
                    right.columns,
                    1.0,
                    left.as_ptr(),
                    self.row_stride as isize,
                    self.column_stride as isize,
                    right.values.as_ptr(),
                    right.row_stride as isize,
                    right.column_stride as isize,
                    1.0,
                    sum.as_mut_ptr(),
                    right.columns as isize,
                    1,
                );
            }
        });
    }

    /// Writes the matrix as [`Packed`] wants it. Rows that `packed` has beyond it stay as they are.
    pub(super) fn pack(self, packed: &mut [f32]) {
        let height = packed.len() / self.columns;
        for (index, panel) in lanes_mut(packed).chunks_exact_mut(height).enumerate() {
            let columns = &self.values[index * LANES * self.column_stride..];
            for (row, lanes) in panel[..self.rows].iter_mut().enumerate() {
                let cells = &columns[row * self.row_stride..];
                match self.column_stride {
                    1 => lanes.copy_from_slice(&cells[..LANES]),
                    stride => *lanes = std::array::from_fn(|lane| cells[lane * stride]),
                }
            }
        }
    }
}

/// An affine map as *panels* of 16 outputs. A panel has a row for each input, and then the biases.
#[derive(Clone, Copy)]
pub(super) struct Packed<'w> {
    pub(super) values: &'w [f32],
    pub(super) inputs: usize,
    /// The same map in integers, which are then used instead.
    pub(super) narrow: Option<&'w Narrow>,
}

impl Packed<'_> {
    fn outputs(self) -> usize {
        self.values.len() / (self.inputs + 1)
    }

    /// The map without its later outputs.
    pub(super) fn truncated(self, outputs: usize) -> Self {
        let values = &self.values[..outputs * (self.inputs + 1)];
        Self { values, ..self }
    }

    /// Maps each row of `input`.
    pub(super) fn apply(self, input: &Matrix, machine: Machine) -> Matrix {
        let mut output = Matrix::zeros(input.height(), self.outputs());
        let share = machine.share(input.height()).min(BLOCK_ROWS);
        let inputs = input.values.chunks(share * self.inputs);
        let outputs = output.values.chunks_mut(share * self.outputs());
        machine.each(inputs.zip(outputs), |(input, output)| {
            self.apply_into(input, output, machine.level);
        });
        output
    }

    /// Maps a few rows, on this thread.
    #[inline(never)]
    pub(super) fn apply_into(self, input: &[f32], output: &mut [f32], level: Level) {
        match self.narrow {
            Some(narrow) => narrow.apply_into(input, output, self.outputs(), level),
            None => dispatch!(level, simd => self.cover(simd, input, output)),
        }
    }

    /// Covers the output with tiles.
    #[inline(always)]
    fn cover<S: Simd>(self, simd: S, input: &[f32], output: &mut [f32]) {
        let rows = input.len() / self.inputs;
        let width = self.outputs() / LANES;
        let output = lanes_mut(output);
        let heights = tile_heights(rows, TILE_ROWS);
        for panel in 0..width {
            let mut row = 0;
            for height in heights.clone() {
                let input = &input[row * self.inputs..];
                let output = &mut output[row * width..];
                match height {
                    1 => self.tile::<S, 1>(simd, panel, input, output, width),
                    2 => self.tile::<S, 2>(simd, panel, input, output, width),
                    3 => self.tile::<S, 3>(simd, panel, input, output, width),
                    4 => self.tile::<S, 4>(simd, panel, input, output, width),
                    5 => self.tile::<S, 5>(simd, panel, input, output, width),
                    _ => self.tile::<S, TILE_ROWS>(simd, panel, input, output, width),
                }
                row += height;
            }
        }
    }

    /// The first `ROWS` rows of the output, in one panel.
    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize>(
        self,
        simd: S,
        panel: usize,
        input: &[f32],
        output: &mut [Lanes],
        width: usize,
    ) {
        let mut rows = [input; ROWS];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = &input[index * self.inputs..][..self.inputs];
        }
        let weights = &lanes(self.values)[panel * (self.inputs + 1)..];
        let mut sums = [load(simd, &weights[self.inputs]); ROWS];
        for (at, weights) in (0..self.inputs).zip(weights) {
            let weights = load(simd, weights);
            for row in 0..ROWS {
                sums[row] = weights.mul_add(rows[row][at], sums[row]);
            }
        }
        for row in 0..ROWS {
            sums[row].store_array(&mut output[row * width + panel]);
        }
    }
}
