//! Minimalist lexicons.
