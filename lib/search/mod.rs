//! The exact search: the k best derivations of a sentence or a lattice, lazily.
//!
//! The published parser lists Dyck words and tests each for membership in the multiple Dyck
//! language. Here that test is part of the enumeration. The [`Chart`](crate::front::Chart) over the context-free
//! approximation bounds what each component can cost, and an [`agenda`] builds only those items of
//! the grammar itself that the bounds cannot rule out. Where they prove loose, they are
//! [fitted](refit) to the input, or made [`perfect`]. [`attempts`] decides that, and
//! [`bounds`] what may then be claimed. `man/architecture.md` has a glossary.

mod agenda;
mod attempts;
mod bounds;
mod effort;
mod forest;
mod listing;
mod options;
mod perfect;
mod prefix;
mod refit;
mod searcher;
mod sorted;
#[cfg(test)]
mod tests;
mod usage;

pub(crate) use effort::Effort;
pub(crate) use options::SearchOptions;
pub(crate) use prefix::{continued, explain};
pub(crate) use searcher::{Found, Searcher};
pub(crate) use sorted::Sorted;
