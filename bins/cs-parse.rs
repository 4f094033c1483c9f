//! `cs-parse`.

fn main() {}
