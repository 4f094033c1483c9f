//! An affine map with its weights as 16-bit integers, for scoring. They take half the cache, and
//! one instruction multiplies twice as many. Training keeps to floats.
//!
//! Each row of the input and each column of weights has a unit of its own, chosen so that no sum
//! leaves 32 bits. What is lost is far less than a record's costs are rounded by.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i16x32, i32x16};

use super::vector::{LANES, Lanes, lanes, lanes_mut, load, tile_heights};

/// The greatest input, in its row's units.
const INPUT_RANGE: f32 = 4095.0;
/// The most that a column's magnitudes add up to in its units, with room for their rounding.
const COLUMN_RANGE: f32 = 0.99 * i32::MAX as f32 / INPUT_RANGE;
/// The most rows whose sums and products fit into the 16 registers of AVX2.
const TILE_ROWS: usize = 5;

/// For each of 16 outputs, the weights of two adjacent inputs.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Pairs([i16; 2 * LANES]);

/// The part of a map that gives 16 outputs.
struct Panel {
    weights: Vec<Pairs>,
    units: Lanes,
    biases: Lanes,
}

pub(in crate::scorer) struct Narrow {
    inputs: usize,
    panels: Vec<Panel>,
}

/// Rows of input. Each number holds two adjacent ones of 16 bits.
struct Rows<'r> {
    pairs: &'r [i32],
    units: &'r [f32],
}

impl Narrow {
    /// From the panels of a [`Packed`](super::matrix::Packed) map. `inputs` is a multiple of 16.
    pub(super) fn new(packed: &[f32], inputs: usize) -> Self {
        let panels = lanes(packed)
            .chunks_exact(inputs + 1)
            .map(Panel::new)
            .collect();
        Self { inputs, panels }
    }

    /// Maps a few rows to the first `outputs` outputs.
    pub(super) fn apply_into(
        &self,
        input: &[f32],
        output: &mut [f32],
        outputs: usize,
        level: Level,
    ) {
        let panels = &self.panels[..outputs / LANES];
        dispatch!(level, simd => cover(simd, panels, input, self.inputs, lanes_mut(output)));
    }
}

impl Panel {
    fn new(packed: &[Lanes]) -> Self {
        let (rows, biases) = (&packed[..packed.len() - 1], packed[packed.len() - 1]);
        let mut greatest = [f32::MIN_POSITIVE; LANES];
        let mut total = [0.0; LANES];
        for row in rows {
            for lane in 0..LANES {
                greatest[lane] = greatest[lane].max(row[lane].abs());
                total[lane] += row[lane].abs();
            }
        }
        let unit =
            |lane: usize| (greatest[lane] / f32::from(i16::MAX)).max(total[lane] / COLUMN_RANGE);
        let units: Lanes = std::array::from_fn(unit);
        let pairs = |rows: &[Lanes; 2]| {
            Pairs(std::array::from_fn(|at| {
                nearest(rows[at % 2][at / 2] / units[at / 2])
            }))
        };
        let weights = rows.as_chunks().0.iter().map(pairs).collect();
        Self {
            weights,
            units,
            biases,
        }
    }

    /// Fills every `width`th vector of `output`, for the first `ROWS` rows.
    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize>(
        &self,
        simd: S,
        input: Rows,
        output: &mut [Lanes],
        width: usize,
    ) {
        let length = self.weights.len();
        let mut rows = [input.pairs; ROWS];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = &input.pairs[index * length..][..length];
        }
        let mut sums = [i32x16::splat(simd, 0); ROWS];
        for (at, weights) in (0..length).zip(&self.weights) {
            let weights = i16x32::load_array_ref(simd, &weights.0);
            for row in 0..ROWS {
                let pair: i16x32<S> = i32x16::splat(simd, rows[row][at]).bitcast();
                sums[row] += weights.pairwise_dot_product(pair);
            }
        }
        for row in 0..ROWS {
            let sum: f32x16<S> = sums[row].to_float();
            let units = load(simd, &self.units) * input.units[row];
            sum.mul_add(units, load(simd, &self.biases))
                .store_array(&mut output[row * width]);
        }
    }
}

/// Rounds without a branch or a call: the sum has no fraction, and ends in the bits of the result.
#[inline(always)]
fn nearest(value: f32) -> i16 {
    (value + (3 << 22) as f32).to_bits() as i16
}

/// Covers the output with tiles.
#[inline(always)]
fn cover<S: Simd>(simd: S, panels: &[Panel], input: &[f32], inputs: usize, output: &mut [Lanes]) {
    let mut pairs = vec![0i32; input.len() / 2];
    let mut units = Vec::with_capacity(input.len() / inputs);
    let narrow_rows = bytemuck::cast_slice_mut::<_, i16>(&mut pairs).chunks_exact_mut(inputs);
    for (row, narrow_row) in input.chunks_exact(inputs).zip(narrow_rows) {
        let mut greatest = f32x16::splat(simd, 1e-10);
        for lanes in lanes(row) {
            greatest = greatest.max(load(simd, lanes).abs());
        }
        let factor = INPUT_RANGE / greatest.reduce_max();
        for (narrow, value) in narrow_row.iter_mut().zip(row) {
            *narrow = nearest(value * factor);
        }
        units.push(factor.recip());
    }
    let width = panels.len();
    // This is the state that each direction of an LSTM begins with.
    if pairs.iter().all(|&pair| pair == 0) {
        let outputs = output[..units.len() * width].iter_mut();
        return outputs
            .zip(panels.iter().cycle())
            .for_each(|(output, panel)| *output = panel.biases);
    }
    let heights = tile_heights(units.len(), TILE_ROWS);
    for (index, panel) in panels.iter().enumerate() {
        let mut row = 0;
        for height in heights.clone() {
            let input = Rows {
                pairs: &pairs[row * inputs / 2..],
                units: &units[row..],
            };
            let output = &mut output[row * width + index..];
            match height {
                1 => panel.tile::<S, 1>(simd, input, output, width),
                2 => panel.tile::<S, 2>(simd, input, output, width),
                3 => panel.tile::<S, 3>(simd, input, output, width),
                4 => panel.tile::<S, 4>(simd, input, output, width),
                _ => panel.tile::<S, TILE_ROWS>(simd, input, output, width),
            }
            row += height;
        }
    }
}
