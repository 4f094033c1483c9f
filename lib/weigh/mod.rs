//! Sums over the derivations of a sentence or a lattice (article, section 2), as users ask for them.
//!
//! The [`weigher`] gives the engine each input, and writes a [`record`] of the answer: a [`total`]
//! with its entropy, [`posteriors`], or the weights of all [`prefixes`]. The two algebras that are no
//! semirings are summed over a [`listing`] of derivations instead. The same tables give an input's
//! [`forest`] as a grammar, and the expected counts for [`training`].

mod forest;
mod listing;
mod posteriors;
mod prefixes;
mod record;
mod total;
mod training;
mod weigher;

pub(crate) use prefixes::table_header;
pub(crate) use training::{Counts, Trainer};
pub(crate) use weigher::{Algebra, Sum, WeighOptions, Weigher};
