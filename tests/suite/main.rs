//! Tests that drive the real executables. They form one crate, so that they are linked once.

mod common;
mod lattices;
mod notations;
mod parse;
mod stages;
mod treebank;
mod weigh;
