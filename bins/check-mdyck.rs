//! `check-mdyck`.

fn main() {}
