//! Automata over generator fragments: the filter h⁻¹(w), and its product with the generator.
//!
//! A fragment labels exactly one transition of the generator. So an arc need only name the *nodes*
//! that it joins: a state of a product is a node, together with the generator state that the arc's
//! fragment leaves or enters. A node is a position in the input, or in a depth-d approximation a
//! position and a stack.

mod filter;
mod flow;
mod graph;
mod harmful;
mod index;
mod model;
mod node_sets;
mod product;
mod pushdown;
mod reach;

pub(crate) use filter::FilterKind;
pub(crate) use graph::{Graph, State};
pub(crate) use harmful::HarmfulLoops;
pub(crate) use index::{Component, Direction, Fragments};
pub(crate) use model::{Automaton, AutomatonKind, LARGEST_AUTOMATON, Loop, Move, StackNode};
pub(crate) use node_sets::{NodeId, NodeSets};
pub(crate) use pushdown::Instruction;
