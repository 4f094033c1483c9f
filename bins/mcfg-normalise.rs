//! `mcfg-normalise`.

fn main() {}
