//! `cs-inspect`.

fn main() {}
