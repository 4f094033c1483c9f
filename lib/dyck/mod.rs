//! Bracket words: listing them from a product, testing them for membership in the multiple Dyck
//! language, and reading derivations or repaired trees off them.

mod alphabet;
mod candidate;
mod cow;
mod enumerate;
mod fallback;
pub(crate) mod fragment;
mod member;
mod published;
mod report;

pub(crate) use alphabet::Alphabet;
pub(crate) use candidate::{Candidate, to_brackets};
pub(crate) use enumerate::{Algorithm, DEFAULT_CANDIDATES, EnumerationOptions, Enumerator, Want};
pub(crate) use fallback::{Nearest, Repairer};
pub(crate) use member::{Membership, Tester, Verdict};
pub(crate) use published::{PublishedOptions, PublishedParser};
pub(crate) use report::Report;
