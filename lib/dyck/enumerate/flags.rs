//! The flags that choose an enumerator and its limits.

use std::num::{NonZeroU64, NonZeroUsize};

use clap::{Args, ValueEnum};

use crate::cli::Misuse;
use crate::cost::Cost;
use crate::grammar::{Weight, WeightKind};

const DEFAULT_CANDIDATES: NonZeroU64 = NonZeroU64::new(10_000).unwrap();

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Algorithm {
    /// Dyck words, by CYK; by the agenda where the automaton has no order of positions
    #[default]
    Cyk,
    /// Dyck words, by Hulden's agenda
    Agenda,
    /// All words of the automaton, by A* over its runs
    AStar,
}

#[derive(Args, Clone, Copy, Debug, PartialEq)]
pub(crate) struct EnumerationFlags {
    /// How to list bracket words
    #[arg(long, value_enum, value_name = "ALGORITHM", default_value_t)]
    pub(super) enumerator: Algorithm,

    /// List only multiple Dyck words, by the exact search
    #[arg(long, conflicts_with_all = ["enumerator", "beam"])]
    pub(super) multiple: bool,

    /// Keep only the best N items of each span, or with a-star the best N runs
    #[arg(long, value_name = "N")]
    beam: Option<NonZeroUsize>,

    /// Stop after N bracket words per sentence
    #[arg(long, value_name = "N", default_value_t = DEFAULT_CANDIDATES)]
    pub(super) candidates: NonZeroU64,

    /// Stop at the first word that is worse than WEIGHT, a probability or a cost as in the grammar
    #[arg(long, value_name = "WEIGHT")]
    threshold: Option<f64>,
}

impl Default for EnumerationFlags {
    fn default() -> Self {
        Self {
            enumerator: Algorithm::Cyk,
            multiple: false,
            beam: None,
            candidates: DEFAULT_CANDIDATES,
            threshold: None,
        }
    }
}

impl EnumerationFlags {
    pub(in crate::dyck) fn with_beam(width: usize) -> Self {
        Self {
            beam: NonZeroUsize::new(width),
            ..Self::default()
        }
    }

    pub(super) fn beam(self) -> usize {
        self.beam.map_or(usize::MAX, NonZeroUsize::get)
    }

    pub(super) fn threshold(self, weights: WeightKind) -> Result<Cost, Misuse> {
        let cost = self
            .threshold
            .map_or(Cost::INFINITE, |weight| weights.cost(Weight(weight)));
        let wanted = match weights {
            WeightKind::Probability => "a probability, from 0 to 1",
            WeightKind::Cost | WeightKind::None => "a cost of at least 0",
        };
        (cost.0 >= 0.0)
            .then_some(cost)
            .ok_or_else(|| Misuse(format!("for this grammar, --threshold takes {wanted}")))
    }
}
