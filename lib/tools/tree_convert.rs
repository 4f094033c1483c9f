//! `tree-convert`.
