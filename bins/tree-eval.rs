//! `tree-eval`.

fn main() {}
