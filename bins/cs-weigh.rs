//! `cs-weigh`.

fn main() {}
