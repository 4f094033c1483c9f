//! `tree-eval`.
