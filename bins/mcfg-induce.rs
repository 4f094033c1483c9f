//! `mcfg-induce`.

fn main() {}
