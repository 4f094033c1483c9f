//! `to-deriv`.
