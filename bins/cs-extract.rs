//! `cs-extract`.

fn main() {}
