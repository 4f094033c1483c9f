//! What the executables in `bins/` call: for each tool, its flags and the function that runs it.
//!
//! This module is public only because an executable cannot see more of the library than a user
//! can. It is no part of the API; the tools' interface is their command line.

pub mod check_mdyck;
pub mod cs_extract;
pub mod cs_inspect;
pub mod cs_parse;
pub mod cs_weigh;
pub mod enumerate_dyck;
pub mod filter_fsa;
mod flags;
pub mod intersect;
pub mod mcfg_induce;
pub mod mcfg_normalise;
pub mod mcfg_train;
pub mod span_score;
pub mod span_train;
mod stage;
pub mod to_deriv;
pub mod tree_convert;
pub mod tree_draw;
pub mod tree_eval;

pub mod launch;
