//! `tree-draw`.
