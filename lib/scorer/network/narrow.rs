//! The one product of matrices, for scoring and for training, in 16-bit integers. Beside floats
//! they take half the room, and one instruction multiplies twice as many.
//!
//! Each row of the left factor and each column of the right one has a unit of its own, chosen so
//! that no sum leaves 32 bits. What is lost is far less than a record's costs are rounded by.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i16x32, i32x16, u32x16};

use super::machine::Machine;
use super::matrix::Matrix;
use super::vector::{LANES, Lanes, add_to, lanes, lanes_mut, load};

/// The greatest input, in its row's units.
const INPUT_RANGE: f32 = 4095.0;
/// The most that a column's magnitudes add up to in its units, with room for their rounding.
const COLUMN_RANGE: f32 = 0.99 * i32::MAX as f32 / INPUT_RANGE;
/// The least that the greatest magnitude of a row or a column counts as. It keeps the product of
/// two units clear of the slow subnormal numbers.
const TINY: f32 = 1e-10;
/// Adding this leaves no fraction, and the nearest whole number in the low bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// The most rows whose sums and products fit into the 16 registers of AVX2.
const TILE_ROWS: usize = 5;
/// How many rows of the input stay in the cache while all weights pass by.
const BLOCK_ROWS: usize = 80;
/// The fewest rows and panels that are worth a thread.
const SHARE_ROWS: usize = 40;
const SHARE_PANELS: usize = 8;

/// An affine map as *panels* of 16 outputs, which is how a parser's file has it.
///
/// A panel is lines of 16 words: the outputs' units, their biases, and a line for every two
/// inputs. There, a word is no float, but two weights of 16 bits.
#[derive(Clone, Copy)]
pub(super) struct Narrow<'w> {
    pub(super) words: &'w [f32],
    /// A multiple of 16.
    pub(super) inputs: usize,
}

/// Rows of input. Each number holds two adjacent ones of 16 bits.
struct Rows<'r> {
    pairs: &'r [i32],
    units: &'r [f32],
}

impl Narrow<'_> {
    /// The words of a map.
    pub(super) fn size(inputs: usize, outputs: usize) -> usize {
        (2 + inputs / 2) * outputs
    }

    /// Makes `words` the map with these biases, and a row of `weights` for each input. Any further
    /// inputs that `words` has room for get no weight.
    pub(super) fn pack(weights: &[f32], biases: &[f32], words: &mut [f32], machine: Machine) {
        let (weights, biases) = (lanes(weights), lanes(biases));
        let Some(lines) = words.len().checked_div(biases.len() * LANES) else {
            return;
        };
        let share = machine.share(biases.len(), SHARE_PANELS);
        let parts = lanes_mut(words).chunks_mut(share * lines).enumerate();
        machine.each(parts, |(part, panels)| {
            for (panel, index) in panels.chunks_exact_mut(lines).zip(part * share..) {
                panel[1] = biases[index];
                let rows = &weights[index..];
                dispatch!(machine.level, simd => fill(simd, rows, biases.len(), panel));
            }
        });
    }

    /// The words of the linear map that has a row of `weights` for each output.
    pub(super) fn transposing(weights: &[f32], inputs: usize, machine: Machine) -> Vec<f32> {
        let mut words = vec![0.0; Self::size(inputs, weights.len() / inputs)];
        let panels = words.chunks_exact_mut(Self::size(inputs, LANES));
        machine.each(panels.zip(weights.chunks(LANES * inputs)), |(panel, weights)| {
            let rows = Matrix::transposing(weights, inputs, machine.level);
            dispatch!(machine.level, simd => fill(simd, lanes(&rows.values), 1, lanes_mut(panel)));
        });
        words
    }

    /// The weights of one output, and then its bias.
    pub(super) fn column(self, output: usize) -> impl Iterator<Item = f32> {
        let (panel, lane) = (self.panel(output / LANES), output % LANES);
        let pairs = panel[2..].iter().map(move |line| line[lane]);
        let weights = pairs.flat_map(bytemuck::cast::<f32, [i16; 2]>);
        let weights = weights.map(move |weight| f32::from(weight) * panel[0][lane]);
        weights.chain([panel[1][lane]])
    }

    fn outputs(self) -> usize {
        self.words.len() / Self::size(self.inputs, 1)
    }

    /// Maps each row of `input`.
    pub(super) fn apply(self, input: &Matrix, machine: Machine) -> Matrix {
        let mut output = Matrix::zeros(input.height(), self.outputs());
        self.add(&input.values, &mut output.values, machine);
        output
    }

    /// Adds to each row of `sum` what that row of `input` is mapped to.
    pub(super) fn add(self, input: &[f32], sum: &mut [f32], machine: Machine) {
        let rows = input.len() / self.inputs;
        let share = machine.share(rows, SHARE_ROWS);
        let block = share.div_ceil(share.div_ceil(BLOCK_ROWS));
        let blocks = input.chunks(block * self.inputs);
        let sums = sum.chunks_mut(block * self.outputs());
        machine.each(blocks.zip(sums), |(input, sum)| {
            self.add_rows(input, sum, false, machine.level);
        });
    }

    /// Like [`Self::add`], for a few rows and on this thread. Calls that go through the panels
    /// forwards and `backwards` by turns begin with those that are still in the cache.
    #[inline(never)]
    pub(super) fn add_rows(self, input: &[f32], sum: &mut [f32], backwards: bool, level: Level) {
        dispatch!(level, simd => self.cover(simd, input, lanes_mut(sum), backwards));
    }

    /// Covers the sum with tiles.
    #[inline(always)]
    fn cover<S: Simd>(self, simd: S, input: &[f32], sum: &mut [Lanes], backwards: bool) {
        let (pairs, units) = narrowed(simd, input, self.inputs);
        // Each direction of an LSTM begins with a state of zeros.
        let is_zero = pairs.iter().all(|&pair| pair == 0);
        let width = self.outputs() / LANES;
        let tiles = units.len().div_ceil(TILE_ROWS);
        let (least, taller) = (units.len() / tiles, units.len() % tiles);
        for turn in 0..width {
            let index = if backwards { width - 1 - turn } else { turn };
            let panel = self.panel(index);
            let panel = if is_zero { &panel[..2] } else { panel };
            let mut row = 0;
            for height in (0..tiles).map(|tile| least + usize::from(tile < taller)) {
                let input = Rows {
                    pairs: &pairs[row * self.inputs / 2..],
                    units: &units[row..],
                };
                let sum = &mut sum[row * width + index..];
                match height {
                    1 => tile::<S, 1>(simd, panel, input, sum, width),
                    2 => tile::<S, 2>(simd, panel, input, sum, width),
                    3 => tile::<S, 3>(simd, panel, input, sum, width),
                    4 => tile::<S, 4>(simd, panel, input, sum, width),
                    _ => tile::<S, TILE_ROWS>(simd, panel, input, sum, width),
                }
                row += height;
            }
        }
    }
}

impl<'w> Narrow<'w> {
    #[inline(always)]
    fn panel(self, index: usize) -> &'w [Lanes] {
        let lines = Self::size(self.inputs, 1);
        &lanes(self.words)[index * lines..][..lines]
    }
}

/// Gives a panel its units and its weights, from every `stride`th of `rows`.
#[inline(always)]
fn fill<S: Simd>(simd: S, rows: &[Lanes], stride: usize, panel: &mut [Lanes]) {
    let mut greatest = f32x16::splat(simd, TINY);
    let mut total = f32x16::splat(simd, 0.0);
    for row in rows.iter().step_by(stride) {
        let magnitudes = load(simd, row).abs();
        greatest = greatest.max(magnitudes);
        total += magnitudes;
    }
    let units = (greatest / f32::from(i16::MAX)).max(total / COLUMN_RANGE);
    units.store_array(&mut panel[0]);
    let factors = f32x16::splat(simd, 1.0) / units;
    for (pair, line) in panel[2..].iter_mut().enumerate() {
        let low = rows.get(2 * pair * stride).unwrap_or(&[0.0; LANES]);
        let high = rows.get((2 * pair + 1) * stride).unwrap_or(&[0.0; LANES]);
        let low: u32x16<S> = load(simd, low).mul_add(factors, ROUNDER).to_bits();
        let high: u32x16<S> = load(simd, high).mul_add(factors, ROUNDER).to_bits();
        f32x16::from_bits((low & 0xffff) | (high << 16)).store_array(line);
    }
}

/// The fields of [`Rows`].
#[inline(always)]
fn narrowed<S: Simd>(simd: S, input: &[f32], inputs: usize) -> (Vec<i32>, Vec<f32>) {
    let mut pairs = vec![0i32; input.len() / 2];
    let mut units = Vec::with_capacity(input.len() / inputs);
    let narrow_rows = bytemuck::cast_slice_mut::<_, i16>(&mut pairs).chunks_exact_mut(inputs);
    for (row, narrow_row) in input.chunks_exact(inputs).zip(narrow_rows) {
        let mut greatest = f32x16::splat(simd, TINY);
        for lanes in lanes(row) {
            greatest = greatest.max(load(simd, lanes).abs());
        }
        let factor = INPUT_RANGE / greatest.reduce_max();
        for (narrow, value) in narrow_row.iter_mut().zip(row) {
            *narrow = (value * factor + ROUNDER).to_bits() as i16;
        }
        units.push(factor.recip());
    }
    (pairs, units)
}

/// Adds to every `width`th vector of `sum`, for the first `ROWS` rows.
#[inline(always)]
fn tile<S: Simd, const ROWS: usize>(
    simd: S,
    panel: &[Lanes],
    input: Rows,
    sum: &mut [Lanes],
    width: usize,
) {
    let lines = &panel[2..];
    let mut rows = [input.pairs; ROWS];
    for (index, row) in rows.iter_mut().enumerate() {
        *row = &input.pairs[index * lines.len()..][..lines.len()];
    }
    let mut sums = [i32x16::splat(simd, 0); ROWS];
    for (at, line) in (0..lines.len()).zip(lines) {
        let weights: i16x32<S> = load(simd, line).bitcast();
        for row in 0..ROWS {
            let pair: i16x32<S> = i32x16::splat(simd, rows[row][at]).bitcast();
            sums[row] += weights.pairwise_dot_product(pair);
        }
    }
    for row in 0..ROWS {
        let product: f32x16<S> = sums[row].to_float();
        let units = load(simd, &panel[0]) * input.units[row];
        let term = product.mul_add(units, load(simd, &panel[1]));
        add_to(&mut sum[row * width], term);
    }
}
