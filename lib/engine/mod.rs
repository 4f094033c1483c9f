//! The exhaustive engine: the weight of every item that an input's derivations might have, in any
//! [`semiring`], and what follows from those weights.
//!
//! An [`instance`] defines a hyper[`graph`], whose edges are listed on demand. The [`walk`] goes
//! through it from the goal down and fills a [`table`]. Items that depend on each other form a
//! [`system`] of equations, which for [`real`] numbers is solved by [`newton`]'s method. [`inside`]
//! chooses how to walk: item by item, by bundles of items on vector instructions, or over the edges
//! that a bottom-up [`closure`] has found. Those come first if the input allows only [`listed`] spans.
//!
//! The table then serves [`outside`] expectations, the [`sampler`], the [`best`] costs for the
//! search, and the hypergraph within a [`margin`] of the best derivation.

mod best;
mod chains;
mod closure;
mod count;
mod edge;
mod estimate;
mod graph;
mod inside;
mod instance;
mod least;
mod linear;
mod listed;
mod margin;
mod marginals;
mod masks;
mod newton;
mod node;
mod nodes;
mod outside;
mod real;
mod sampler;
mod semiring;
mod slots;
mod support;
mod supported;
mod system;
mod table;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use best::{BestCosts, KnownEdge};
pub(crate) use count::Count;
pub(crate) use estimate::estimate;
pub(crate) use graph::Graph;
pub(crate) use inside::{Alternative, Inside};
pub(crate) use instance::{Instance, Pricing};
pub(crate) use least::Least;
pub(crate) use margin::with_margin;
pub(crate) use marginals::marginals;
pub(crate) use node::{Node, Spans};
pub(crate) use real::{Moments, Probability};
pub(crate) use sampler::{NoSample, Sampler};
pub(crate) use semiring::Semiring;
pub(crate) use system::Solve;
