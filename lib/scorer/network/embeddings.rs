//! A vector for each feature.

use std::ops::Range;

use super::vector::{LANES, add_row};
use crate::scorer::features::FeatureId;

#[derive(Clone, Copy)]
pub(in crate::scorer) struct Embeddings<'w> {
    /// A row for each feature.
    pub(in crate::scorer) words: &'w [f32],
    pub(in crate::scorer) width: usize,
    pub(in crate::scorer) precision: Precision,
}

#[derive(Clone, Copy)]
pub(in crate::scorer) enum Precision {
    Floats,
    /// A row is its unit, and then a signed byte for each number.
    Bytes,
}

impl Precision {
    /// The words of a row of so many numbers.
    pub(in crate::scorer) fn words(self, width: usize) -> usize {
        match self {
            Self::Floats => width,
            Self::Bytes => 1 + width / 4,
        }
    }
}

impl Embeddings<'_> {
    #[inline(always)]
    fn place(&self, feature: FeatureId) -> Range<usize> {
        let words = self.precision.words(self.width);
        feature.index() * words..(feature.index() + 1) * words
    }

    /// Few rows are in the cache. Touching those that will be needed lets the misses overlap.
    pub(super) fn touch(&self, features: impl Iterator<Item = FeatureId>) {
        let rows = features.map(|feature| &self.words[self.place(feature)]);
        let lines = rows.flat_map(|row| row.iter().step_by(LANES).chain(row.last()));
        std::hint::black_box(lines.fold(0, |bits, word| bits | word.to_bits()));
    }

    pub(in crate::scorer) fn get(&self, feature: FeatureId) -> Vec<f32> {
        let mut row = vec![0.0; self.width];
        self.add(feature, &mut row);
        row
    }

    #[inline(always)]
    pub(super) fn add(&self, feature: FeatureId, sum: &mut [f32]) {
        let row = &self.words[self.place(feature)];
        match self.precision {
            Precision::Floats => add_row(sum, row),
            Precision::Bytes => {
                for (sum, &byte) in sum.iter_mut().zip(bytemuck::cast_slice::<_, i8>(&row[1..])) {
                    *sum += f32::from(byte) * row[0];
                }
            }
        }
    }
}

/// Appends rows of floats to `words`, as [`Precision::Bytes`].
pub(in crate::scorer) fn append_bytes(rows: &[f32], width: usize, words: &mut Vec<f32>) {
    for row in rows.chunks_exact(width) {
        let greatest = row
            .iter()
            .fold(1e-10, |most: f32, value| most.max(value.abs()));
        let unit = greatest / f32::from(i8::MAX);
        let byte = |value: f32| (value / unit).round_ties_even() as i8;
        let word = |four: &[f32; 4]| bytemuck::cast::<_, f32>(four.map(byte));
        words.push(unit);
        words.extend(row.as_chunks().0.iter().map(word));
    }
}
