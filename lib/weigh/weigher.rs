//! Weighs one input after another, in the way that the options ask for.

use std::io;

use anyhow::{Result, bail};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::forest::forest;
use super::listing::{Bimonoid, ListedSum};
use super::posteriors::Posteriors;
use super::prefixes::{Prefixes, write_rows};
use super::record::{Extreme, Fields, Status, Weight};
use super::total::Total;
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::derivation::{JsonLine, Layout, Naming};
use crate::engine::{
    BestCosts, Count, Graph, Inside, Instance, Least, Node, Pricing, Solve, estimate,
};
use crate::front::{Derivation, Leaves};
use crate::grammar::Grammar;
use crate::limits::{Deadline, Limit, Meter};
use crate::repr::Representation;
use crate::search::{SearchOptions, Searcher};

#[derive(Clone, Copy, Debug, PartialEq, EnumMessage, IntoStaticStr, VariantArray)]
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

/// What to sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sum {
    In(Algebra),
    Count,
    /// The sum of the weights, and each node's share of it.
    Posteriors,
    /// The sum of the weights for each prefix, as a record or as rows of a table.
    Prefixes {
        as_table: bool,
    },
}

/// What to work out for each input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeighOptions {
    pub(crate) sum: Sum,
    /// Whether a sum of weights comes with its entropy.
    pub(crate) entropy: bool,
    /// How much more than the best a derivation may cost, for its edges to be summed.
    pub(crate) margin: Option<Cost>,
    /// How many derivations are listed at most, in an algebra that is no semiring.
    pub(crate) derivations: u64,
    pub(crate) budget: u64,
}

/// One thread's means of weighing.
pub(crate) struct Weigher<'r> {
    representation: &'r Representation,
    options: WeighOptions,
    searcher: Searcher<'r>,
    /// The best derivation of the input, once the search has found it.
    best: Option<Derivation>,
}

impl<'r> Weigher<'r> {
    pub(crate) fn new(representation: &'r Representation, options: WeighOptions) -> Self {
        let search = SearchOptions {
            // Any derivations give a lower bound on a listed sum. The others need the best.
            greedy: matches!(options.sum, Sum::In(Algebra::Pr1 | Algebra::Pr2)),
            ..SearchOptions::with_budget(options.budget)
        };
        let searcher = Searcher::new(representation, search);
        Self {
            representation,
            options,
            searcher,
            best: None,
        }
    }

    /// Appends the lattice's record or rows to `lines`, and gives the name of its status.
    pub(crate) fn weigh(
        &mut self,
        id: &str,
        lattice: &Lattice,
        lines: &mut Vec<u8>,
    ) -> io::Result<&'static str> {
        self.best = None;
        if let Sum::Prefixes { as_table: true } = self.options.sum {
            let prefixes = self.prefixes(lattice);
            let status = (prefixes.as_ref())
                .map_or_else(|&limit| Status::Unfinished(limit), Prefixes::status);
            let (status, entropy) = (self.qualified(status), self.options.entropy);
            write_rows(
                (id, lattice),
                prefixes.ok().as_ref(),
                entropy,
                status,
                lines,
            )?;
            return Ok(status.name());
        }
        let mut json = JsonLine::begin(lines, id)?;
        let status = self.write_fields(lattice, &mut json)?;
        let status = self.qualified(status);
        json.field("status", status.name())?;
        if let Some(reason) = status.reason(lattice) {
            json.field("reason", reason)?;
        }
        json.end();
        Ok(status.name())
    }

    /// A grammar with just the lattice's derivations.
    pub(crate) fn forest(&mut self, lattice: &Lattice) -> Result<Grammar> {
        let outcome = self.on_graph(lattice, Pricing::Free, forest);
        let status = match outcome {
            Ok(Some(grammar)) if grammar.rules.iter().any(|rule| rule.weight.0 < 0.0) => {
                bail!("the lattice has costs below 0, which no grammar can hold")
            }
            Ok(Some(grammar)) => return Ok(grammar),
            Ok(None) => Status::None,
            Err(limit) => Status::Unfinished(limit),
        };
        let reason = status.reason(lattice).unwrap_or_default();
        bail!("there is no forest to write: {reason}")
    }

    /// A margin leaves the best derivation in, but may leave out any other.
    fn qualified(&self, status: Status) -> Status {
        let needs_only_the_best = matches!(
            self.options.sum,
            Sum::In(Algebra::Viterbi | Algebra::Tropical | Algebra::Boolean)
        );
        match self.options.margin {
            Some(_) if status == Status::Exact && !needs_only_the_best => Status::WithinMargin,
            _ => status,
        }
    }

    fn write_fields(&mut self, lattice: &Lattice, json: &mut JsonLine) -> io::Result<Status> {
        let extreme = |is_worst| move |least| Extreme { least, is_worst };
        match self.options.sum {
            Sum::Count => self.sum::<Count>(lattice, Pricing::Free).write(json),
            Sum::Prefixes { .. } => self.prefixes(lattice).write(json),
            Sum::Posteriors | Sum::In(Algebra::Probability) => self.write_total(lattice, json),
            Sum::In(Algebra::Viterbi) => self.least(lattice).map(Weight).write(json),
            Sum::In(Algebra::Tropical) => self.least(lattice).map(extreme(false)).write(json),
            Sum::In(Algebra::Boolean) => self.least(lattice).map(Cost::is_finite).write(json),
            Sum::In(Algebra::Arctic) => (self.sum::<Least>(lattice, Pricing::Negated))
                .map(|least| extreme(true)(least.0))
                .write(json),
            Sum::In(Algebra::Pr1) => self.listed_sum(Bimonoid::Pr1, lattice).write(json),
            Sum::In(Algebra::Pr2) => self.listed_sum(Bimonoid::Pr2, lattice).write(json),
        }
    }

    fn write_total(&mut self, lattice: &Lattice, json: &mut JsonLine) -> io::Result<Status> {
        let WeighOptions { sum, entropy, .. } = self.options;
        let rules = &self.representation.rules;
        let posteriors =
            |inside: &mut Inside<_>, meter: &mut _| Posteriors::new(inside, rules, meter);
        let posteriors = (sum == Sum::Posteriors).then_some(posteriors);
        let outcome = self.on_graph(lattice, Pricing::Given, |graph, meter| {
            Total::new(graph, entropy, posteriors, meter)
        });
        let status = outcome
            .as_ref()
            .map(|sums| sums.0)
            .map_err(|&it| it)
            .write(json)?;
        match outcome {
            Ok((_, Some(Some(nodes)))) => {
                self.write_best(lattice, json)?;
                json.number("nodes", nodes)?;
                return Ok(status);
            }
            _ if sum == Sum::Posteriors => write_tokens(lattice, json)?,
            _ => {}
        }
        let has_infinite_posterior = matches!(outcome, Ok((_, Some(None))));
        Ok(if has_infinite_posterior {
            Status::Critical
        } else {
            status
        })
    }

    /// The best tree, so that a record with posteriors can be drawn by itself.
    fn write_best(&mut self, lattice: &Lattice, json: &mut JsonLine) -> io::Result<()> {
        let search = || {
            Some(
                self.searcher
                    .derivations(lattice, Deadline::NONE)
                    .next()?
                    .ok()?
                    .derivation,
            )
        };
        let Some(best) = self.best.take().or_else(search) else {
            return write_tokens(lattice, json);
        };
        let rules = &self.representation.rules;
        let words = best.words(lattice, rules);
        let mut tree = String::new();
        Layout::of(&best.tree, rules).write_discbracket(&words, Naming::labels(rules), &mut tree);
        json.field("tokens", words)?;
        // The tree counts tokens and the nodes count states, so they fit only where those agree.
        let is_in_step = best.path.iter().enumerate().all(|(position, arc)| {
            let arc = &lattice.arcs()[arc.index()];
            [arc.source, arc.target].map(|it| lattice.given_state(it).index())
                == [position, position + 1]
        });
        match is_in_step && lattice.is_acyclic() {
            true => json.field("tree", tree),
            false => Ok(()),
        }
    }

    /// The least cost of a derivation; for the Boolean semiring, any that is finite just if that is.
    /// Without cycles in the input the search is the quicker, since it skips what is too costly.
    fn least(&mut self, lattice: &Lattice) -> Result<Cost, Limit> {
        let is_boolean = self.options.sum == Sum::In(Algebra::Boolean);
        if lattice.is_acyclic() {
            match self.searcher.derivations(lattice, Deadline::NONE).next() {
                None => return Ok(Cost::INFINITE),
                Some(Ok(found)) => {
                    return Ok(found.derivation.cost);
                }
                Some(Err(_)) => {}
            }
        }
        let meter = &mut Meter::new(self.options.budget, Deadline::NONE);
        let leaves = Leaves::new(lattice, self.representation, meter)?;
        let mut instance = Instance::new(self.representation, lattice, &leaves);
        if is_boolean {
            instance.pricing = Pricing::Free;
        }
        Ok(goal_weight::<Least>(Graph::new(instance), meter)?.0)
    }

    fn sum<S: Solve>(&mut self, lattice: &Lattice, pricing: Pricing) -> Result<S, Limit> {
        self.on_graph(lattice, pricing, goal_weight)
    }

    /// Does something with the lattice's hypergraph, or with the part of it within the margin.
    fn on_graph<T>(
        &mut self,
        lattice: &Lattice,
        pricing: Pricing,
        work: impl FnOnce(Graph, &mut Meter) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let WeighOptions { budget, margin, .. } = self.options;
        let meter = &mut Meter::new(budget, Deadline::NONE);
        let mut leaves = Leaves::default();
        // Without leaves, and so without final states, the goal has no edge.
        if lattice.obstacle().is_none() {
            leaves = Leaves::new(lattice, self.representation, meter)?;
        }
        let instance = Instance {
            pricing,
            ..Instance::new(self.representation, lattice, &leaves)
        };
        let Some(margin) = margin.filter(|_| !leaves.finals.is_empty()) else {
            return work(Graph::new(instance), meter);
        };
        let mut near = None;
        let mut derivations = self.searcher.derivations(lattice, Deadline::NONE);
        match derivations.next() {
            None => {
                let leaves = &Leaves::default();
                return work(Graph::new(Instance { leaves, ..instance }), meter);
            }
            Some(Ok(found)) => {
                // Where the chart's bounds are loose, a full table is the quicker way.
                let table_work = estimate(self.representation, &leaves);
                let trial =
                    &mut Meter::new(table_work.unwrap_or(budget).min(budget / 2), Deadline::NONE);
                let best = found.derivation.cost;
                near = BestCosts::near(instance, derivations.front(), best, margin, trial).ok();
                meter.spend(near.as_ref().map_or(0, |_| trial.spent() as usize));
                self.best = Some(found.derivation);
            }
            Some(Err(_)) => {}
        }
        let mut costs = near.map_or_else(|| BestCosts::new(instance, meter), Ok)?;
        let graph = costs.within(Node::GOAL, margin, pricing, meter)?;
        drop(costs);
        work(graph, meter)
    }

    fn prefixes(&self, sentence: &Lattice) -> Result<Prefixes, Limit> {
        let WeighOptions {
            entropy, margin, ..
        } = self.options;
        let meter = &mut Meter::new(self.options.budget, Deadline::NONE);
        Prefixes::new(sentence, self.representation, entropy, margin, meter)
    }

    fn listed_sum(&mut self, bimonoid: Bimonoid, lattice: &Lattice) -> ListedSum {
        let derivations = self.searcher.derivations(lattice, Deadline::NONE);
        let costs = derivations.map(|found| Ok(found?.derivation.cost));
        ListedSum::new(
            bimonoid,
            costs,
            self.options.derivations,
            self.options.margin,
        )
    }
}

/// The words of the cheapest path, for want of a derivation to choose one.
fn write_tokens(lattice: &Lattice, json: &mut JsonLine) -> io::Result<()> {
    let tokens = lattice.acceptor().cheapest_tokens().into_iter();
    json.field("tokens", Vec::from_iter(tokens.map(|(word, _)| word)))
}

fn goal_weight<S: Solve>(graph: Graph, meter: &mut Meter) -> Result<S, Limit> {
    Inside::<S>::new(graph, Node::GOAL, meter)?.weight(Node::GOAL, meter)
}
