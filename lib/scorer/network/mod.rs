//! The network that says how likely each label is for each span, and each tag for each token.
//!
//! A token is the embedding of its word beside the sum of those of its spelling. Bidirectional LSTM
//! layers turn the tokens into states, and a span is judged by the states on both sides of its two
//! borders (Cross and Huang 2016; Stern et al. 2017).

mod adam;
mod encoder;
mod loss;
mod lstm;
mod matrix;
mod narrow;
mod shape;
mod spans;
#[cfg(test)]
mod tests;
mod vector;

pub(super) use self::adam::{Adam, Moments};
pub(super) use self::encoder::{Batch, Opening, embedding_place};
pub(super) use self::loss::Gold;
pub(super) use self::matrix::{Machine, Matrix};
pub(super) use self::narrow::Narrow;
pub(super) use self::shape::{MOST_LAYERS, MOST_UNITS, Network, Places, QUESTIONS, Shape};
pub(super) use self::spans::{Extent, SPANS_AT_ONCE};
pub(super) use self::vector::{LANES, surprisal};
