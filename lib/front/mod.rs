//! What the search and the sums both start from: one input, seen through one grammar.
//!
//! The [`leaves`] say where each preterminal can stand, and the [`gaps`] where empty arcs lead. The
//! [`chart`] over the context-free approximation bounds what each component of a category can cost
//! over each [`span`], and the [`lookahead`] what each of its steps can. The [`cuts`] of a step lead
//! from an item to its children, and a [`derivation`] is read off the edges.

mod bodies;
mod chart;
mod cuts;
mod derivation;
mod gaps;
mod leaves;
mod lookahead;
mod span;
mod window;

pub(crate) use chart::{Chart, Inflation, PairPlace, PairSet, Problem, Whole};
pub(crate) use cuts::{Cutter, Guide};
pub(crate) use derivation::{Derivation, Via, extract};
pub(crate) use gaps::Gaps;
pub(crate) use leaves::Leaves;
pub(crate) use lookahead::Lookahead;
pub(crate) use span::{Position, Span};
pub(crate) use window::{Window, WindowCutter};
