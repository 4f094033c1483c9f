//! The fields of the records of `cs-weigh`. Whatever is no finite number is `null`, and the status
//! says why.

use std::fmt::{self, Display};
use std::io;

use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::derivation::{Decimal, JsonLine, WeightOf};
use crate::engine::{Count, Semiring};
use crate::grammar::WeightKind;
use crate::limits::Limit;

/// Fewer bits than this are what rounding leaves of zero.
const LEAST_BITS: f64 = 1e-10;

/// What is known of a sum. It never claims more.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Exact,
    /// There is proven to be no derivation.
    None,
    /// The sum is infinite.
    Divergent,
    /// Only derivations near the best were summed.
    WithinMargin,
    /// The sum is so near to diverging that rounding errors may show in it.
    Critical,
    /// Some derivations were not listed, because of this limit or because the list was full.
    Partial(Option<Limit>),
    /// The algebra is not defined for the weights.
    AboveOne,
    Unfinished(Limit),
}

impl Status {
    pub(super) fn of(cost: Cost) -> Self {
        match cost.0 {
            f64::INFINITY => Self::None,
            f64::NEG_INFINITY => Self::Divergent,
            _ => Self::Exact,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::None => "none",
            Self::Divergent => "divergent",
            Self::WithinMargin | Self::Critical | Self::Partial(_) => "approximate",
            Self::AboveOne | Self::Unfinished(_) => "unfinished",
        }
    }

    pub(super) fn reason(self, lattice: &Lattice) -> Option<String> {
        let reason = match self {
            Self::Exact => return None,
            Self::None => return lattice.obstacle().or_else(|| Some("no derivation".into())),
            Self::Partial(Some(limit)) | Self::Unfinished(limit) => return Some(limit.to_string()),
            Self::AboveOne => "a derivation weighs more than 1, for which pr1 has no sum",
            Self::Divergent => "cycles make the sum infinite",
            Self::WithinMargin => "the sum is a lower bound, from near the best (see --margin)",
            Self::Critical => {
                "the sum is at the edge of divergence, where rounding can move it far"
            }
            Self::Partial(None) => {
                "there are more derivations than were listed (see --derivations)"
            }
        };
        Some(reason.into())
    }
}

/// A result, which adds its fields to a record.
pub(super) trait Fields {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status>;
}

impl<T: Fields> Fields for Result<T, Limit> {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        self.as_ref().map_or_else(
            |&limit| Ok(Status::Unfinished(limit)),
            |result| result.write(json),
        )
    }
}

/// A weight w ≥ 0 as its cost −ln w, which is −∞ if the weight is infinite.
#[derive(Clone, Copy)]
pub(super) struct Weight(pub(super) Cost);

impl Fields for Weight {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        json.number("cost", Number(self.0.0))?;
        json.number("weight", self)?;
        Ok(Status::of(self.0))
    }
}

impl Display for Weight {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Status::of(self.0) {
            Status::None => formatter.write_str("0"),
            Status::Divergent => formatter.write_str("null"),
            _ => WeightOf(self.0, WeightKind::Probability).fmt(formatter),
        }
    }
}

/// The cost of the best or of the worst derivation, which is its own weight.
pub(super) struct Extreme {
    /// With its sign turned, for the worst.
    pub(super) least: Cost,
    pub(super) is_worst: bool,
}

impl Fields for Extreme {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        let cost = Number(self.least.0 * if self.is_worst { -1.0 } else { 1.0 });
        json.number("cost", cost)?;
        json.number("weight", cost)?;
        Ok(Status::of(self.least))
    }
}

impl Fields for bool {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        json.field("weight", self)?;
        Ok(if *self { Status::Exact } else { Status::None })
    }
}

impl Fields for Count {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        json.field("count", self.to_string())?;
        Ok(if self.is_zero() {
            Status::None
        } else {
            Status::Exact
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Number(pub(super) f64);

impl Number {
    pub(super) const UNKNOWN: Self = Self(f64::NAN);

    /// A difference of two logarithms.
    pub(super) fn bits(bits: f64) -> Self {
        Self(if bits.abs() < LEAST_BITS { 0.0 } else { bits })
    }
}

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_finite() {
            Decimal(self.0).fmt(formatter)
        } else {
            formatter.write_str("null")
        }
    }
}
