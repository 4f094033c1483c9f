//! Derivations, the parses that they are shown as, and the records that report those.

mod json;
mod layout;
mod maker;
mod notes;
mod number;
mod parse;
mod ranking;
mod record;
mod rule_tree;
mod status;

pub(crate) use json::JsonLine;
pub(crate) use layout::{Layout, PlaceId};
pub(crate) use maker::ParseMaker;
pub use notes::NodeProbability;
pub(crate) use notes::Note;
pub(crate) use number::{Decimal, WeightOf};
pub use parse::Parse;
pub(crate) use parse::{Derived, Setting};
pub(crate) use ranking::{Ending, Outcome, Ranking};
pub(crate) use record::{RecordFormat, RecordStyle, Records};
pub(crate) use rule_tree::{RuleTree, Visit};
pub(crate) use status::Claim;
pub use status::Status;
