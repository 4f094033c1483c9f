//! Grammars: their notations, validation and normalisation.
//!
//! Every notation is read into a [`draft::Draft`], which still knows where each symbol stood.
//! The draft is checked, and normalised into the canonical [`Grammar`].

mod advice;
mod clause;
mod counted;
mod draft;
pub(crate) mod limits;
mod marks;
mod minimalist;
mod model;
mod normalise;
mod notation;
mod read;
mod start;
mod usefulness;
mod validate;
mod weights;

pub(crate) use counted::CountedRule;
pub(crate) use draft::Weights;
pub use model::Grammar;
pub(crate) use model::*;
pub(crate) use notation::{Notation, Settings, Target};
pub(crate) use read::read;
