//! Derivations, the trees that they are shown as, and the records that report them.

mod json;
mod layout;
mod number;
mod record;
mod rule_tree;

pub(crate) use json::JsonLine;
pub(crate) use layout::{Layout, Naming, PlaceId};
pub(crate) use number::{Decimal, WeightOf};
pub(crate) use record::{Derived, RecordFormat, RecordOptions, Records, Status};
pub(crate) use rule_tree::{RuleTree, Visit};
