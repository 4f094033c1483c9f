//! Tests that drive the real executables. They form one crate, so that they are linked once.

mod cluster;
mod common;
mod contract;
mod lattices;
mod library;
mod manual;
mod minimalist;
mod notations;
mod parse;
mod scorer;
mod stages;
mod treebank;
mod weigh;
