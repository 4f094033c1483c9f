//! `enumerate-dyck`.

fn main() {}
