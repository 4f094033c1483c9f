//! `tree-convert`.

fn main() {}
