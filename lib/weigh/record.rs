//! The fields of the records of `cs-weigh`. Whatever is no finite number is `null`, and the status
//! says why.

use std::f64::consts::LN_2;
use std::fmt::{self, Display};
use std::io;

use itertools::Itertools;

use super::count::Count;
use super::listing::{End, ListedSum};
use super::semiring::{Arctic, Probability, Semiring, Tropical};
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::derivation::{Decimal, JsonLine, WeightOf};
use crate::grammar::WeightKind;
use crate::limits::Limit;

/// A surprisal below this many bits is what rounding leaves of zero.
const LEAST_SURPRISAL: f64 = 1e-10;

/// What is known of a sum. It never claims more.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Exact,
    /// There is proven to be no derivation.
    None,
    /// The sum is infinite.
    Divergent,
    /// Some derivations were not listed, so the sum is a lower bound.
    Approximate(Option<Limit>),
    Unfinished(Limit),
}

impl Status {
    fn of(cost: Cost) -> Self {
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
            Self::Approximate(_) => "approximate",
            Self::Unfinished(_) => "unfinished",
        }
    }

    pub(super) fn reason(self, lattice: &Lattice) -> Option<String> {
        match self {
            Self::Exact => None,
            Self::None => lattice.obstacle().or_else(|| Some("no derivation".into())),
            Self::Divergent => Some("cycles make the sum infinite".into()),
            Self::Approximate(None) => {
                Some("there are more derivations than were listed (see --derivations)".into())
            }
            Self::Approximate(Some(limit)) | Self::Unfinished(limit) => Some(limit.to_string()),
        }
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

impl Fields for Probability {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        json.number("cost", Number(self.0.0))?;
        json.number("weight", self)?;
        Ok(Status::of(self.0))
    }
}

impl Fields for Tropical {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        write_cost_as_weight(self.0, json).map(|()| Status::of(self.0))
    }
}

impl Fields for Arctic {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        write_cost_as_weight(Cost::ZERO - self.0, json).map(|()| Status::of(self.0))
    }
}

fn write_cost_as_weight(cost: Cost, json: &mut JsonLine) -> io::Result<()> {
    json.number("cost", Number(cost.0))?;
    json.number("weight", Number(cost.0))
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

impl Fields for ListedSum {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        let status = match self.end {
            End::Limited(limit) if self.derivations == 0 => Status::Unfinished(limit),
            end => match (Probability(self.cost).write(json)?, end) {
                // Nothing that is added to 1 changes it.
                (status, _) if self.cost == Cost::ZERO => status,
                (status, End::Complete) => status,
                (_, End::Full) => Status::Approximate(None),
                (_, End::Limited(limit)) => Status::Approximate(Some(limit)),
            },
        };
        json.field("derivations", self.derivations)?;
        json.field("complete", self.end == End::Complete)?;
        Ok(status)
    }
}

/// For each length from 0, the weight of all sentences that begin with that many of the tokens.
pub(super) struct Prefixes(pub(super) Vec<Probability>);

impl Fields for Prefixes {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        let (total, prefixes) = (self.0[0], &self.0[1..]);
        let surprisals = self.0.windows(2).map(|pair| {
            let bits = (pair[1].0 - pair[0].0).0 / LN_2;
            Number(if bits.abs() < LEAST_SURPRISAL {
                0.0
            } else {
                bits
            })
        });
        json.number("prefix", format_args!("[{}]", prefixes.iter().format(",")))?;
        json.number("surprisal", format_args!("[{}]", surprisals.format(",")))?;
        json.number("total", total)?;
        Ok(match Status::of(prefixes.last().unwrap_or(&total).0) {
            Status::Exact => Status::of(total.0),
            status => status,
        })
    }
}

struct Number(f64);

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_finite() {
            Decimal(self.0).fmt(formatter)
        } else {
            formatter.write_str("null")
        }
    }
}

impl Display for Probability {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Status::of(self.0) {
            Status::None => formatter.write_str("0"),
            Status::Divergent => formatter.write_str("null"),
            _ => WeightOf(self.0, WeightKind::Probability).fmt(formatter),
        }
    }
}
