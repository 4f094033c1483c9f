//! `to-deriv`.

fn main() {}
