//! The weight of a sentence or a lattice: the sum over all its derivations (article, section 2).
//!
//! One [`inside`] computation serves every [`semiring`]. It walks the items of the product of the
//! grammar and the input's [`paths`], top-down, as far as the context-free approximation gives them
//! [`support`]. Items that depend on each other form a [`system`] of equations, which for real
//! numbers is solved by [`newton`]'s method. The two algebras that are no semirings are summed over
//! a [`listing`] of derivations instead.

mod count;
mod inside;
mod item;
mod linear;
mod listing;
mod newton;
mod paths;
mod record;
mod semiring;
mod support;
mod system;
mod weigher;

pub(crate) use weigher::{Algebra, WeighOptions, Weigher};
