//! `mcfg-normalise`.
