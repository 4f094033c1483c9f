//! The error for an option that is wrong whatever the input.

use std::fmt::{self, Display};

/// An option that is out of range, or does not go with another. A tool ends with exit status 2.
///
/// It can be told from other failures by `error.is::<BadOption>()`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BadOption(String);

impl BadOption {
    pub(crate) fn new(advice: impl Display) -> Self {
        Self(advice.to_string())
    }

    /// Fails if there is any advice.
    pub(crate) fn refuse(advice: Option<&str>) -> Result<(), Self> {
        advice.map(Self::new).map_or(Ok(()), Err)
    }
}

impl Display for BadOption {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for BadOption {}
