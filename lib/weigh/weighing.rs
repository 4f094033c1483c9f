//! What is asked of a sum, and what comes of it.

use std::ops::RangeInclusive;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::automaton::Form;
use crate::bad_option::BadOption;
use crate::derivation::{NodeProbability, Parse, Status};
use crate::limits::{Cancel, DEFAULT_BUDGET};

pub(crate) const MARGINS: RangeInclusive<f64> = 0.0..=1e30;

/// How derivations are summed.
#[derive(Clone, Copy, Debug, PartialEq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Algebra {
    /// The sum of the derivations' weights
    Probability,
    /// The greatest weight of a derivation
    Viterbi,
    /// The least cost of a derivation
    Tropical,
    /// The greatest cost of a derivation
    Arctic,
    /// Whether there is a derivation
    Boolean,
    /// The sum of the listed derivations' weights, where a and b make a + b - ab
    Pr1,
    /// The sum of the listed derivations' weights, but at most 1
    Pr2,
}

/// What to sum.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sum {
    /// The weights of the input's derivations.
    In(Algebra),
    /// One for each derivation.
    Count,
    /// For each token, the weights of all sentences that begin with the tokens so far.
    Prefixes,
}

/// What to work out for an input. The defaults are those of `cs-weigh`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WeighOptions {
    /// What to sum.
    pub sum: Sum,
    /// Whether a sum of probabilities comes with each node's share of it, and with the best parse.
    pub posteriors: bool,
    /// Whether a sum of probabilities, or that of each prefix, comes with its entropy.
    pub entropy: bool,
    /// Keeps to the nodes and rules of derivations that cost at most so much more than the best.
    pub margin: Option<f64>,
    /// How many derivations are listed at most, for [`Algebra::Pr1`] and [`Algebra::Pr2`].
    pub derivations: u64,
    /// The units of work for one input.
    pub budget: u64,
    /// Lets another thread end the work.
    pub cancel: Cancel,
}

impl Default for WeighOptions {
    fn default() -> Self {
        Self {
            sum: Sum::In(Algebra::Probability),
            posteriors: false,
            entropy: false,
            margin: None,
            derivations: 10_000,
            budget: DEFAULT_BUDGET,
            cancel: Cancel::new(),
        }
    }
}

impl WeighOptions {
    pub(crate) fn check(&self, form: Form) -> Result<(), BadOption> {
        let is_prefix = self.sum == Sum::Prefixes;
        let needs_total = self.posteriors || (self.entropy && !is_prefix);
        BadOption::refuse(if is_prefix && form == Form::Graph {
            Some(
                "--prefix needs tokens in a row, which --input att does not give; use --input lines or choices",
            )
        } else if is_prefix && form == Form::Priced {
            Some(
                "--prefix cannot use span costs, which hold for one sentence and not for longer ones",
            )
        } else if needs_total && self.sum != Sum::In(Algebra::Probability) {
            Some("--posteriors and --entropy need probabilities; leave out --semiring")
        } else if self.margin.is_some_and(|nats| !MARGINS.contains(&nats)) {
            Some("--margin: expected a cost of at least 0, such as 8")
        } else {
            (self.derivations == 0).then_some("--derivations is at least 1")
        })
    }
}

/// The sums over one input: the fields of a record of `cs-weigh`. What was not asked for is `None`,
/// and a number that is not known is NaN.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Weighing {
    /// The input's id.
    pub id: String,
    /// How far the sums can be trusted.
    pub status: Status,
    /// Why they are not exact.
    pub reason: Option<String>,
    /// Whether a trained parser's grammar had to do without its scorer.
    pub is_unscored: bool,
    /// The sum, unless it is unfinished. With prefixes, that over all sentences.
    pub value: Option<Value>,
    /// The entropy of the same derivations, in bits.
    pub entropy: Option<f64>,
    /// How many derivations were listed, and whether that was all of them.
    pub listed: Option<(u64, bool)>,
    /// With posteriors, the words of the best derivation, or else of the cheapest path.
    pub tokens: Option<Vec<String>>,
    /// With posteriors, the best parse, if its tokens are numbered as the nodes' spans are.
    pub best: Option<Parse>,
    /// With posteriors under span costs, the best derivation's share of the sum.
    pub probability: Option<f64>,
    /// The posteriors, from left to right and the larger node first.
    pub nodes: Option<Vec<NodeProbability>>,
    /// One for each token.
    pub prefixes: Option<Vec<Prefix>>,
}

/// A sum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A weight, which may be past the range of an `f64`.
    Weight {
        /// −ln of the weight.
        cost: f64,
    },
    /// The cost of the best or of the worst derivation.
    Cost(f64),
    /// Whether there is a derivation.
    Boolean(bool),
    /// The decimal digits of a count, or `infinite`.
    Count(String),
}

/// The sentences that begin with the tokens up to and including one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prefix {
    /// That token, or its alternatives with `|` between them.
    pub token: String,
    /// −ln of the sum of their weights.
    pub cost: f64,
    /// log₂ of the weight before the token over the weight after it.
    pub surprisal: f64,
    /// The entropy of their derivations, in bits.
    pub entropy: f64,
    /// The fall in entropy at this token, or 0 where it rises.
    pub reduction: f64,
}
