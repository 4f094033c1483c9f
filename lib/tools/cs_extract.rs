//! `cs-extract`.
