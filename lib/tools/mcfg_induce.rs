//! `mcfg-induce`.
