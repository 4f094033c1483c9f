//! Sums over the derivations of a sentence or a lattice (article, section 2), as users ask for them.
//!
//! The [`weigher`] gives the engine an input, and fills in a [`weighing`]: a [`total`] with its
//! entropy, [`posteriors`], or the weights of all [`prefixes`]. The two algebras that are no
//! semirings are summed over a [`listing`] of derivations instead. The same tables give an input's
//! [`forest`] as a grammar, and the expected counts for [`training`].

mod finding;
mod forest;
mod listing;
mod posteriors;
mod prefixes;
mod record;
mod reestimate;
mod total;
mod training;
mod weigher;
mod weighing;

pub use reestimate::{Headway, ReestimateOptions};
pub(crate) use weigher::Weigher;
pub(crate) use weighing::MARGINS;
pub use weighing::{Algebra, Prefix, Sum, Value, WeighOptions, Weighing};
