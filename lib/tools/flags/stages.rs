//! The flags of the published parser and its stages.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::value_enum;
use crate::bad_option::BadOption;
use crate::cli::{EncodingFlag, Output, OutputFlag, Stats, StatsFlag};
use crate::cost::Cost;
use crate::dyck::fragment::{AutomatonKind, FilterKind};
use crate::dyck::{
    Algorithm, DEFAULT_CANDIDATES, EnumerationOptions, Membership, PublishedOptions,
};
use crate::grammar::{Weight, WeightKind};
use crate::repr::Representation;
use crate::stream::AutomatonFormat;

value_enum!(
    FilterKind,
    Generator,
    Algorithm,
    Membership,
    AutomatonFormat
);

// The files of a stage. All but the first stage read a stream.
#[derive(Args)]
pub(crate) struct StageFlags<Input: Args = StreamFlags> {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath, required = true)]
    pub(crate) representation: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) input: Input,

    #[command(flatten)]
    stats: StatsFlag,

    #[command(flatten)]
    pub(crate) output: OutputFlag,
}

impl<Input: Args> StageFlags<Input> {
    pub(crate) fn representation(&self) -> Result<Representation> {
        Representation::open(self.representation.clone().unwrap_or_default())
    }

    /// Opens the results and the statistics, and finishes both if `stage` succeeds.
    pub(crate) fn write(
        &self,
        is_binary: bool,
        stage: impl FnOnce(&mut Output, &mut Stats) -> Result<()>,
    ) -> Result<()> {
        let mut output = match is_binary {
            true => self.output.binary()?,
            false => self.output.text()?,
        };
        let mut stats = self.stats.open()?;
        stage(&mut output, &mut stats)?;
        output.finish()?;
        stats.finish()
    }
}

#[derive(Args)]
pub(crate) struct StreamFlags {
    /// The output of the stage before; by default, standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) files: Vec<PathBuf>,

    #[command(flatten)]
    pub(crate) encoding: EncodingFlag,
}

#[derive(Args)]
pub(crate) struct FormatFlag {
    /// How to write the automata
    #[arg(long, value_enum, default_value = "binary")]
    pub(crate) format: AutomatonFormat,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct FilterFlag {
    /// Which fragments the filter automaton gets
    #[arg(long, value_enum, value_name = "KIND", default_value_t)]
    pub(crate) filter: FilterKind,
}

#[derive(Clone, Copy, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Generator {
    /// A finite automaton, which also accepts words whose brackets do not match
    Finite,
    /// A push-down automaton, which accepts only the Dyck words among those
    PushDown,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct GeneratorFlags {
    /// Which generator to intersect the filter with
    #[arg(long, value_enum, value_name = "KIND", default_value = "finite")]
    generator: Generator,

    /// Use the push-down generator's finite approximation, which remembers the top D symbols
    #[arg(long, value_name = "D")]
    depth: Option<u8>,
}

impl GeneratorFlags {
    pub(crate) fn kind(self) -> AutomatonKind {
        match (self.depth, self.generator) {
            (Some(0), _) | (None, Generator::Finite) => AutomatonKind::Finite,
            (None, Generator::PushDown) => AutomatonKind::PushDown,
            (Some(depth), _) => AutomatonKind::Depth(depth),
        }
    }
}

#[derive(Args, Clone, Copy)]
pub(crate) struct EnumerationFlags {
    /// How to list bracket words
    #[arg(long, value_enum, value_name = "ALGORITHM", default_value_t)]
    enumerator: Algorithm,

    /// List only multiple Dyck words, by the exact search
    #[arg(long, conflicts_with_all = ["enumerator", "beam"])]
    multiple: bool,

    /// Keep only the best N items of each span, or with a-star the best N runs
    #[arg(long, value_name = "N")]
    beam: Option<NonZeroUsize>,

    /// Stop after N bracket words per sentence
    #[arg(long, value_name = "N", default_value_t = DEFAULT_CANDIDATES)]
    candidates: NonZeroU64,

    /// Stop at the first word that is worse than WEIGHT, a probability or a cost as in the grammar
    #[arg(long, value_name = "WEIGHT")]
    threshold: Option<f64>,
}

impl EnumerationFlags {
    pub(crate) fn options(self, weights: WeightKind) -> Result<EnumerationOptions, BadOption> {
        let threshold = self.threshold.map(|weight| weights.cost(Weight(weight)));
        if threshold.is_some_and(|cost| cost.0.is_nan() || cost < Cost::ZERO) {
            let wanted = match weights {
                WeightKind::Probability => "a probability, from 0 to 1",
                WeightKind::Cost | WeightKind::None => "a cost of at least 0",
            };
            return Err(BadOption::new(format!(
                "for this grammar, --threshold takes {wanted}"
            )));
        }
        Ok(EnumerationOptions {
            algorithm: self.enumerator,
            multiple: self.multiple,
            beam: self.beam.map_or(usize::MAX, NonZeroUsize::get),
            candidates: self.candidates,
            threshold: threshold.unwrap_or(Cost::INFINITE),
        })
    }
}

#[derive(Args, Clone, Copy)]
pub(crate) struct MembershipFlag {
    /// How to test a word; by default component-wise, or tree-stack where there is no grammar
    #[arg(long, value_enum, value_name = "TEST")]
    pub(crate) membership: Option<Membership>,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct PublishedFlags {
    #[command(flatten)]
    filter: FilterFlag,

    #[command(flatten)]
    generator: GeneratorFlags,

    #[command(flatten)]
    enumeration: EnumerationFlags,

    #[command(flatten)]
    membership: MembershipFlag,
}

impl PublishedFlags {
    pub(crate) fn options(self, weights: WeightKind) -> Result<PublishedOptions, BadOption> {
        Ok(PublishedOptions {
            filter: self.filter.filter,
            generator: self.generator.kind(),
            enumeration: self.enumeration.options(weights)?,
            membership: self.membership.membership.unwrap_or_default(),
        })
    }

    pub(crate) fn are_defaults(self) -> bool {
        let options = self.options(WeightKind::Cost);
        options.is_ok_and(|options| options == PublishedOptions::default())
    }
}
