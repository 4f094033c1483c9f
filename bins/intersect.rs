//! `intersect`.

fn main() {}
