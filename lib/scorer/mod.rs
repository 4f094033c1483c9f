//! The trained scorer: a small network that prices each span of a sentence for the exact search,
//! and its training on a treebank.

// A module imports only from those above it.
mod prepare;

mod grammar;

mod plain;

mod features;

mod annotation;

mod network;

mod memo;

mod description;

mod model;

mod facts;

mod score;

mod training;

pub use description::History;
pub(crate) use prepare::write_targets;
pub(crate) use score::Scorer;
pub use training::{Epoch, Training, TrainingOptions};
