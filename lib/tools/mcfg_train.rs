//! `mcfg-train`: a grammar and sentences to new weights.
