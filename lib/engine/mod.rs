//! The exhaustive engine.
