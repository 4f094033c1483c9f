//! `tree-draw`.

fn main() {}
