//! `cs-inspect`.
