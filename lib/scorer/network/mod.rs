//! The network that says how likely each label is for each span, and each tag for each token.
//!
//! A token is the embedding of its word beside the sum of those of its spelling. Bidirectional LSTM
//! layers turn the tokens into states, and a span is judged by the states on both sides of its two
//! borders (Cross and Huang 2016; Stern et al. 2017).

mod adam;
mod backward;
mod embeddings;
mod encoder;
mod loss;
mod lstm;
mod machine;
mod matrix;
mod narrow;
#[cfg(test)]
mod reference;
mod shape;
mod spans;
#[cfg(test)]
mod tests;
mod vector;

pub(super) use self::adam::{Adam, Moments};
pub(super) use self::backward::{Dropout, Exercise};
pub(super) use self::embeddings::{Embeddings, Precision, append_bytes};
pub(super) use self::encoder::{Batch, Opening};
pub(super) use self::loss::{Classes, Component, Critic, Entries, Entry, Gold};
pub(super) use self::machine::Machine;
pub(super) use self::matrix::Matrix;
pub(super) use self::shape::{Affine, MOST_LAYERS, MOST_UNITS, Network, Places, Shape};
pub(super) use self::spans::{Candidate, Extent, SPANS_AT_ONCE};
pub(super) use self::vector::{LANES, surprisal};
