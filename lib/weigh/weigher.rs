//! Weighs one input after another, in the way that the options ask for.

use std::io;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::count::Count;
use super::inside::Inside;
use super::listing::{Bimonoid, ListedSum};
use super::paths::Paths;
use super::record::{Fields, Prefixes, Status};
use super::semiring::{Arctic, Probability, Semiring, Tropical};
use crate::automaton::Lattice;
use crate::derivation::JsonLine;
use crate::front::{Position, Span};
use crate::limits::{Limit, Meter};
use crate::repr::Representation;
use crate::search::{SearchOptions, Searcher};

#[derive(Clone, Copy, Debug, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Algebra {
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

/// What to work out for each input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeighOptions {
    pub(crate) semiring: Algebra,
    pub(crate) count: bool,
    pub(crate) prefix: bool,
    /// How many derivations are listed at most, in an algebra that is no semiring.
    pub(crate) derivations: u64,
    pub(crate) budget: u64,
}

/// One thread's means of weighing.
pub(crate) struct Weigher<'r> {
    representation: &'r Representation,
    options: WeighOptions,
    searcher: Searcher<'r>,
}

impl<'r> Weigher<'r> {
    pub(crate) fn new(representation: &'r Representation, options: WeighOptions) -> Self {
        let searcher = Searcher::new(representation, SearchOptions::with_budget(options.budget));
        Self {
            representation,
            options,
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
        match self.options.semiring {
            _ if self.options.count => self.total::<Count>(lattice).write(json),
            _ if self.options.prefix => self.prefixes(lattice).write(json),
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
        let meter = &mut Meter::new(self.options.budget, None);
        let paths = Paths::<S>::of_lattice(lattice, self.representation, meter)?;
        let mut inside = Inside::new(self.representation, paths, meter)?;
        for &(state, cost) in lattice.finals() {
            let weight = inside.sentence_weight(Span::new(0, state.0 as Position))?;
            total.add(&weight.times(&S::of(cost)));
        }
        Ok(total)
    }

    fn prefixes(&self, sentence: &Lattice) -> Result<Prefixes, Limit> {
        let meter = &mut Meter::new(self.options.budget, None);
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
        ListedSum::new(bimonoid, costs, self.options.derivations)
    }
}
