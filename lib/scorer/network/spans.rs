//! The part of the network that looks at spans.
//!
//! A span's hidden layer is ReLU(start + end + length). One dot product gives its *interest*: the
//! logit of its having any label at all. Only the few spans of some interest go on to the product
//! that gives a logit for each label, on the condition that the span has one.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::encoder::Batch;
use super::matrix::Matrix;
use super::shape::{LENGTHS, Network};
use super::vector::{add_row, add_to, lanes, lanes_mut, load};

/// How many spans go through the labels' product at a time, which bounds the memory.
pub(in crate::scorer) const SPANS_AT_ONCE: usize = 384;

/// A span, by the rows of its first and last token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::scorer) struct Extent {
    pub(in crate::scorer) first: usize,
    pub(in crate::scorer) last: usize,
}

impl Extent {
    pub(in crate::scorer) fn shifted(self, rows: usize) -> Self {
        Self {
            first: self.first + rows,
            last: self.last + rows,
        }
    }

    /// Which of the [`LENGTHS`] it has: one each up to 16 tokens, and then one for every four.
    #[inline(always)]
    fn length_class(self) -> usize {
        let length = self.last - self.first + 1;
        length.min(12 + length / 4).min(LENGTHS) - 1
    }
}

#[derive(Clone, Copy)]
pub(in crate::scorer) struct Candidate {
    pub(in crate::scorer) extent: Extent,
    pub(in crate::scorer) interest: f32,
}

impl Candidate {
    /// Keeps the `most` that have the greatest interest, and gives the others.
    pub(in crate::scorer) fn thin_out(candidates: &mut Vec<Self>, most: usize) -> Vec<Self> {
        if candidates.len() <= most {
            return Vec::new();
        }
        candidates.sort_by(|one, other| other.interest.total_cmp(&one.interest));
        let others = candidates.split_off(most);
        candidates.sort_by_key(|candidate| candidate.extent);
        others
    }
}

/// For each token, what a span's hidden layer gets for beginning there, and for ending there.
pub(in crate::scorer) struct Borders {
    starts: Matrix,
    ends: Matrix,
}

impl Borders {
    pub(super) fn zeros(tokens: usize, width: usize) -> Self {
        Self {
            starts: Matrix::zeros(tokens, width),
            ends: Matrix::zeros(tokens, width),
        }
    }

    /// From each token's four parts: for a span that it begins, precedes, ends and follows.
    pub(super) fn joining(parts: &Matrix, sentences: &[Range<usize>]) -> Self {
        let width = parts.columns / 4;
        let mut borders = Self::zeros(parts.height(), width);
        for rows in sentences {
            for row in rows.clone() {
                borders.starts[row].copy_from_slice(&parts[row][..width]);
                borders.ends[row].copy_from_slice(&parts[row][2 * width..3 * width]);
            }
            for row in rows.start + 1..rows.end {
                add_row(&mut borders.starts[row], &parts[row - 1][width..]);
                add_row(&mut borders.ends[row - 1], &parts[row][3 * width..]);
            }
        }
        borders
    }

    /// The gradient of the parts, if this is that of the borders.
    pub(super) fn parted(&self, sentences: &[Range<usize>]) -> Matrix {
        let width = self.starts.columns;
        let mut parts = Matrix::zeros(self.starts.height(), 4 * width);
        for rows in sentences {
            for row in rows.clone() {
                parts[row][..width].copy_from_slice(&self.starts[row]);
                parts[row][2 * width..3 * width].copy_from_slice(&self.ends[row]);
            }
            for row in rows.start + 1..rows.end {
                parts[row - 1][width..2 * width].copy_from_slice(&self.starts[row]);
                parts[row][3 * width..].copy_from_slice(&self.ends[row - 1]);
            }
        }
        parts
    }
}

impl Network<'_> {
    pub(in crate::scorer) fn borders(&self, states: &Matrix, batch: &Batch) -> Borders {
        let parts = self.apply(self.places.borders, states);
        Borders::joining(&parts, &batch.sentences)
    }

    /// The spans that begin at `first` and end before `end`, in their order.
    pub(in crate::scorer) fn candidates(
        &self,
        borders: &Borders,
        first: usize,
        end: usize,
    ) -> impl Iterator<Item = Candidate> {
        (first..end).map(move |last| {
            let extent = Extent { first, last };
            let interest = self.interest(borders, extent);
            Candidate { extent, interest }
        })
    }

    /// The hidden layer of each candidate.
    pub(in crate::scorer) fn hidden(&self, borders: &Borders, candidates: &[Candidate]) -> Matrix {
        let mut hidden = Matrix::zeros(candidates.len(), self.places.shape.span);
        for (row, candidate) in candidates.iter().enumerate() {
            let [start, end, length] = self.terms(borders, candidate.extent);
            for (((unit, start), end), length) in
                hidden[row].iter_mut().zip(start).zip(end).zip(length)
            {
                *unit = (start + end + length).max(0.0);
            }
        }
        hidden
    }

    #[inline(always)]
    fn terms<'t>(&'t self, borders: &'t Borders, extent: Extent) -> [&'t [f32]; 3] {
        let width = self.places.shape.span;
        let length = extent.length_class() * width;
        [
            &borders.starts[extent.first],
            &borders.ends[extent.last],
            &self.span_tables()[length..][..width],
        ]
    }

    fn interest(&self, borders: &Borders, extent: Extent) -> f32 {
        let terms = self.terms(borders, extent);
        let weights = &self.span_tables()[LENGTHS * self.places.shape.span..];
        let bias = weights[self.places.shape.span];
        bias + dispatch!(self.machine.level, simd => weighted_sum(simd, terms, weights))
    }

    /// Passes the gradient of one span's hidden layer and of its interest on to its borders, and
    /// into `gradient`.
    pub(super) fn pass_back_span(
        &self,
        span: SpanSlope,
        borders: &mut Borders,
        gradient: &mut [f32],
    ) {
        let width = self.places.shape.span;
        let (lengths, interest) = gradient[self.places.span_tables()].split_at_mut(LENGTHS * width);
        interest[width] += span.interest_slope;
        let terms = [
            &mut borders.starts[span.extent.first],
            &mut borders.ends[span.extent.last],
            &mut lengths[span.extent.length_class() * width..],
        ];
        let weights = &self.span_tables()[LENGTHS * self.places.shape.span..];
        dispatch!(self.machine.level, simd => span.spread(simd, weights, interest, terms));
    }
}

#[inline(always)]
fn weighted_sum<S: Simd>(simd: S, [start, end, length]: [&[f32]; 3], weights: &[f32]) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    let terms = lanes(start).iter().zip(lanes(end)).zip(lanes(length));
    for (((start, end), length), weights) in terms.zip(lanes(weights)) {
        let units = load(simd, start) + load(simd, end) + load(simd, length);
        sum = units.max(0.0).mul_add(load(simd, weights), sum);
    }
    sum.reduce_sum()
}

/// One span, on the way back.
pub(super) struct SpanSlope<'s> {
    pub(super) extent: Extent,
    pub(super) hidden: &'s [f32],
    /// The gradient of the hidden layer, as far as the labels and edge labels give it.
    pub(super) hidden_slope: &'s [f32],
    pub(super) interest_slope: f32,
}

impl SpanSlope<'_> {
    #[inline(always)]
    fn spread<S: Simd>(
        &self,
        simd: S,
        weights: &[f32],
        gradient: &mut [f32],
        mut terms: [&mut [f32]; 3],
    ) {
        let zero = f32x16::splat(simd, 0.0);
        for (at, units) in lanes(self.hidden).iter().enumerate() {
            let units = load(simd, units);
            add_to(&mut lanes_mut(gradient)[at], units * self.interest_slope);
            let from_labels = load(simd, &lanes(self.hidden_slope)[at]);
            let slope = load(simd, &lanes(weights)[at]).mul_add(self.interest_slope, from_labels);
            let slope = units.simd_gt(zero).select(slope, zero);
            for term in &mut terms {
                add_to(&mut lanes_mut(term)[at], slope);
            }
        }
    }
}
