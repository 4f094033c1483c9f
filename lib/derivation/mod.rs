//! derivation.
