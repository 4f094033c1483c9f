//! `filter-fsa`.

fn main() {}
