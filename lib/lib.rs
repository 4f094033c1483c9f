//! Exact k-best parsing for weighted multiple context-free grammars.

// In the order of the data: a module imports only from those above it.
mod id;

mod cost;

mod io;

mod cli;

mod grammar;

mod treebank;

mod repr;

mod automaton;

mod derivation;

mod search;

mod dyck;

mod stream;

mod weigh;

#[doc(hidden)]
pub mod tools;
