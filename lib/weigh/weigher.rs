//! Weighs one input after another, in the way that the flags ask for.

use std::io;

use clap::{Args, ValueEnum};

use super::count::Count;
use super::inside::Inside;
use super::item::{Position, Span};
use super::listing::{Bimonoid, ListedSum};
use super::paths::Paths;
use super::record::{Fields, Prefixes, Status};
use super::semiring::{Arctic, Probability, Semiring, Tropical};
use crate::automaton::Lattice;
use crate::derivation::JsonLine;
use crate::limits::{DEFAULT_BUDGET, Limit, Meter};
use crate::repr::Representation;
use crate::search::{SearchOptions, Searcher};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Algebra {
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

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct WeighFlags {
    /// How to sum over the derivations
    #[arg(
        long,
        value_enum,
        value_name = "NAME",
        default_value = "probability",
        group = "sum"
    )]
    semiring: Algebra,

    /// Count the derivations, exactly
    #[arg(long, group = "sum")]
    count: bool,

    /// For each token, give the weight of all sentences that begin with the tokens so far, and its
    /// surprisal in bits
    #[arg(long, group = "sum")]
    pub(crate) prefix: bool,

    /// For pr1 and pr2, list at most N derivations per sentence
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u64).range(1..))]
    derivations: u64,

    /// Give each sentence N units of work, the same on every machine
    ///
    /// A unit keeps at most 48 bytes. If they run out, the sentence's record is marked unfinished.
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: u64,
}

/// One thread's means of weighing.
pub(crate) struct Weigher<'r> {
    representation: &'r Representation,
    flags: WeighFlags,
    searcher: Searcher<'r>,
}

impl<'r> Weigher<'r> {
    pub(crate) fn new(representation: &'r Representation, flags: WeighFlags) -> Self {
        let searcher = Searcher::new(representation, SearchOptions::with_budget(flags.budget));
        Self {
            representation,
            flags,
            searcher,
        }
    }

    /// Appends the lattice's record to `line`, and gives the name of its status.
    pub(crate) fn weigh(
        &mut self,
        id: &str,
        lattice: &Lattice,
        line: &mut Vec<u8>,
    ) -> io::Result<&'static str> {
        let mut json = JsonLine::begin(line, id)?;
        let status = self.write_fields(lattice, &mut json)?;
        json.field("status", status.name())?;
        if let Some(reason) = status.reason(lattice) {
            json.field("reason", reason)?;
        }
        json.end();
        Ok(status.name())
    }

    fn write_fields(&mut self, lattice: &Lattice, json: &mut JsonLine) -> io::Result<Status> {
        match self.flags.semiring {
            _ if self.flags.count => self.total::<Count>(lattice).write(json),
            _ if self.flags.prefix => self.prefixes(lattice).write(json),
            Algebra::Probability => self.total::<Probability>(lattice).write(json),
            Algebra::Viterbi => self
                .total::<Tropical>(lattice)
                .map(|least| Probability(least.0))
                .write(json),
            Algebra::Tropical => self.total::<Tropical>(lattice).write(json),
            Algebra::Arctic => self.total::<Arctic>(lattice).write(json),
            Algebra::Boolean => self.total::<bool>(lattice).write(json),
            Algebra::Pr1 => self.listed_sum(Bimonoid::Pr1, lattice).write(json),
            Algebra::Pr2 => self.listed_sum(Bimonoid::Pr2, lattice).write(json),
        }
    }

    fn total<S: Semiring>(&self, lattice: &Lattice) -> Result<S, Limit> {
        let mut total = S::ZERO;
        if lattice.obstacle().is_some() {
            return Ok(total);
        }
        let meter = &mut Meter::new(self.flags.budget, None);
        let paths = Paths::<S>::of_lattice(lattice, self.representation, meter)?;
        let mut inside = Inside::new(self.representation, paths, meter)?;
        for &(state, cost) in lattice.finals() {
            let weight = inside.sentence_weight(Span::new(0, state.0 as Position))?;
            total.add(&weight.times(&S::of(cost)));
        }
        Ok(total)
    }

    fn prefixes(&self, sentence: &Lattice) -> Result<Prefixes, Limit> {
        let meter = &mut Meter::new(self.flags.budget, None);
        let (paths, spans) = Paths::of_prefixes(sentence, self.representation, meter)?;
        let mut inside = Inside::new(self.representation, paths, meter)?;
        spans
            .into_iter()
            .map(|span| inside.sentence_weight(span))
            .collect::<Result<_, _>>()
            .map(Prefixes)
    }

    fn listed_sum(&mut self, bimonoid: Bimonoid, lattice: &Lattice) -> ListedSum {
        let costs = self
            .searcher
            .derivations(lattice)
            .map(|found| Ok(found?.derivation.cost));
        ListedSum::new(bimonoid, costs, self.flags.derivations)
    }
}
