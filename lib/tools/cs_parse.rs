//! `cs-parse`.
