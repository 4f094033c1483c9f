//! Weighs one input, in the way that the options ask for.

use anyhow::{Result, bail};

use super::finding::Finding;
use super::forest::forest;
use super::listing::{Bimonoid, ListedSum};
use super::prefixes::{Prefixes, unweighed};
use super::total::Total;
use super::weighing::{Algebra, Sum, Value, WeighOptions, Weighing};
use crate::automaton::{Lattice, SpanCosts};
use crate::cost::Cost;
use crate::derivation::{ParseMaker, Setting};
use crate::engine::{
    BestCosts, Count, Graph, Inside, Instance, Least, Node, Pricing, Semiring, Solve, estimate,
};
use crate::front::Leaves;
use crate::grammar::Grammar;
use crate::limits::{Deadline, Limit, Meter};
use crate::repr::Representation;
use crate::search::{Found, SearchOptions, Searcher};

pub(crate) struct Weigher<'w, 'r> {
    representation: &'r Representation,
    searcher: &'w mut Searcher<'r>,
    options: &'w WeighOptions,
    lattice: &'w Lattice,
    deadline: Deadline,
    /// The best derivation, once the search has found it.
    best: Option<Found>,
}

impl<'w, 'r> Weigher<'w, 'r> {
    pub(crate) fn new(
        searcher: &'w mut Searcher<'r>,
        lattice: &'w Lattice,
        options: &'w WeighOptions,
    ) -> Self {
        searcher.options = SearchOptions {
            // Any derivations give a lower bound on a listed sum. The others need the best.
            greedy: matches!(options.sum, Sum::In(Algebra::Pr1 | Algebra::Pr2)),
            cancel: Some(options.cancel.clone()),
            ..SearchOptions::with_budget(options.budget)
        };
        Self {
            representation: searcher.representation(),
            deadline: searcher.options.deadline(),
            searcher,
            options,
            lattice,
            best: None,
        }
    }

    pub(crate) fn weigh(mut self, id: String) -> Weighing {
        let mut weighing = Weighing {
            is_unscored: Setting::of(&id, self.representation, self.lattice).is_unscored,
            id,
            ..Weighing::default()
        };
        let finding = self.enter(&mut weighing);
        let finding = self.qualified(finding.unwrap_or_else(Finding::Unfinished));
        if self.options.posteriors && weighing.tokens.is_none() {
            let tokens = self.lattice.acceptor().cheapest_tokens();
            weighing.tokens = Some(tokens.iter().map(|&(word, _)| word.into()).collect());
        }
        weighing.status = finding.status();
        weighing.reason = finding.reason(self.lattice);
        if finding == Finding::Unfinished(Limit::Work)
            && self.options.posteriors
            && self.margin().is_none()
            && !self.lattice.span_costs().is_some_and(SpanCosts::forbid)
        {
            weighing.reason = Some(format!("{}; --margin 8 takes far less", Limit::Work));
        }
        weighing
    }

    /// A grammar with just the lattice's derivations.
    pub(crate) fn forest(mut self) -> Result<Grammar> {
        let finding = match self.on_graph(Pricing::Free, forest) {
            Ok(Some(grammar)) if grammar.rules.iter().any(|rule| rule.weight.0 < 0.0) => {
                bail!("the lattice has costs below 0, which no grammar can hold")
            }
            Ok(Some(grammar)) => return Ok(grammar),
            Ok(None) => Finding::None,
            Err(limit) => Finding::Unfinished(limit),
        };
        let reason = finding.reason(self.lattice).unwrap_or_default();
        bail!("there is no forest to write: {reason}")
    }

    /// A margin leaves the best derivation in, but may leave out any other.
    fn qualified(&self, finding: Finding) -> Finding {
        let needs_only_the_best = matches!(
            self.options.sum,
            Sum::In(Algebra::Viterbi | Algebra::Tropical | Algebra::Boolean)
        );
        match self.options.margin {
            Some(_) if finding == Finding::Exact && !needs_only_the_best => Finding::WithinMargin,
            _ => finding,
        }
    }

    /// Enters the sums in `weighing`.
    fn enter(&mut self, weighing: &mut Weighing) -> Result<Finding, Limit> {
        let (value, finding) = match self.options.sum {
            Sum::Prefixes => return self.enter_prefixes(weighing),
            Sum::In(Algebra::Probability) => return self.enter_total(weighing),
            Sum::In(Algebra::Pr1) => return Ok(self.listed_sum(Bimonoid::Pr1).enter(weighing)),
            Sum::In(Algebra::Pr2) => return Ok(self.listed_sum(Bimonoid::Pr2).enter(weighing)),
            Sum::In(Algebra::Arctic) => {
                let Least(negated) = self.on_graph(Pricing::Negated, goal_weight)?;
                (Value::Cost(-negated.0), Finding::of(negated))
            }
            Sum::In(algebra @ (Algebra::Viterbi | Algebra::Tropical | Algebra::Boolean)) => {
                let least = self.least()?;
                let value = match algebra {
                    Algebra::Viterbi => Value::Weight { cost: least.0 },
                    Algebra::Tropical => Value::Cost(least.0),
                    _ => Value::Boolean(least.is_finite()),
                };
                (value, Finding::of(least))
            }
            Sum::Count => {
                let count: Count = self.on_graph(Pricing::Free, goal_weight)?;
                let finding = if count.is_zero() {
                    Finding::None
                } else {
                    Finding::Exact
                };
                (Value::Count(count.to_string()), finding)
            }
        };
        weighing.value = Some(value);
        Ok(finding)
    }

    fn enter_total(&mut self, weighing: &mut Weighing) -> Result<Finding, Limit> {
        let options = self.options;
        let sum = |graph: Graph, meter: &mut Meter| Total::new(graph, options, meter);
        let (total, nodes) = self.on_graph(Pricing::Given, sum)?;
        total.enter(weighing);
        weighing.nodes = nodes;
        if weighing.nodes.is_some() {
            self.enter_best(total.cost, weighing);
        }
        Ok(total.finding())
    }

    /// The best parse, so that a record with posteriors can be drawn by itself.
    fn enter_best(&mut self, total: Cost, weighing: &mut Weighing) {
        let (lattice, rules) = (self.lattice, &self.representation.rules);
        let search = || {
            self.searcher
                .derivations(lattice, &self.deadline)
                .next()?
                .ok()
        };
        let Some(best) = self.best.take().or_else(search) else {
            return;
        };
        // The tree counts tokens and the nodes count states, so they fit only where those agree.
        let path = &best.derivation.path;
        let is_in_step = path.iter().enumerate().all(|(position, arc)| {
            let arc = &lattice.arcs()[arc.index()];
            [arc.source, arc.target].map(|it| lattice.given_state(it).index())
                == [position, position + 1]
        });
        let share = (total - best.derivation.cost).0.exp().min(1.0);
        weighing.probability = lattice.span_costs().map(|_| share);
        let words = best.derivation.words(lattice, rules);
        weighing.tokens = Some(words.iter().map(|&word| word.into()).collect());
        if is_in_step && lattice.is_acyclic() {
            let setting = Setting::of(&weighing.id, self.representation, lattice);
            let maker = &mut ParseMaker::new(setting);
            weighing.best = best.derivation.into_parse(best.claim, lattice, maker);
        }
    }

    /// The least cost of a derivation; for the Boolean semiring, any that is finite just if that is.
    /// Without cycles in the input the search is the quicker, since it skips what is too costly.
    fn least(&mut self) -> Result<Cost, Limit> {
        let lattice = self.lattice;
        let is_boolean = self.options.sum == Sum::In(Algebra::Boolean);
        if lattice.is_acyclic() {
            match self.searcher.derivations(lattice, &self.deadline).next() {
                None => return Ok(Cost::INFINITE),
                Some(Ok(found)) => return Ok(found.derivation.cost),
                Some(Err(_)) => {}
            }
        }
        let meter = &mut self.searcher.options.meter();
        let leaves = Leaves::new(lattice, self.representation, meter)?;
        let mut instance = Instance::new(self.representation, lattice, &leaves);
        if is_boolean {
            instance.pricing = Pricing::Free;
        }
        Ok(goal_weight::<Least>(Graph::new(instance), meter)?.0)
    }

    /// Does something with the lattice's hypergraph, or with the part of it within the margin.
    fn on_graph<T>(
        &mut self,
        pricing: Pricing,
        work: impl FnOnce(Graph, &mut Meter) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let (lattice, budget, margin) = (self.lattice, self.options.budget, self.margin());
        let meter = &mut self.searcher.options.meter();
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
        let mut derivations = self.searcher.derivations(lattice, &self.deadline);
        match derivations.next() {
            None => {
                let leaves = &Leaves::default();
                return work(Graph::new(Instance { leaves, ..instance }), meter);
            }
            Some(Ok(found)) => {
                // Where the chart's bounds are loose, a full table is the quicker way.
                let table_work = estimate(self.representation, &leaves);
                let trial =
                    &mut Meter::new(table_work.unwrap_or(budget).min(budget / 2), &self.deadline);
                let best = found.derivation.cost;
                let front = derivations.front();
                near = front.and_then(|it| BestCosts::near(instance, it, best, margin, trial).ok());
                meter.spend(near.as_ref().map_or(0, |_| trial.spent() as usize));
                self.best = Some(found);
            }
            Some(Err(_)) => {}
        }
        let mut costs = near.map_or_else(|| BestCosts::new(instance, meter), Ok)?;
        let graph = costs.within(Node::GOAL, margin, pricing, meter)?;
        drop(costs);
        work(graph, meter)
    }

    fn enter_prefixes(&self, weighing: &mut Weighing) -> Result<Finding, Limit> {
        weighing.prefixes = Some(unweighed(self.lattice.acceptor()));
        let (entropy, margin) = (self.options.entropy, self.margin());
        let meter = &mut self.searcher.options.meter();
        let prefixes = Prefixes::new(self.lattice, self.representation, entropy, margin, meter)?;
        Ok(prefixes.enter(weighing))
    }

    fn listed_sum(&mut self, bimonoid: Bimonoid) -> ListedSum {
        let (most, margin) = (self.options.derivations, self.margin());
        let derivations = self.searcher.derivations(self.lattice, &self.deadline);
        let costs = derivations.map(|found| Ok(found?.derivation.cost));
        ListedSum::new(bimonoid, costs, most, margin)
    }

    fn margin(&self) -> Option<Cost> {
        self.options.margin.map(Cost)
    }
}

fn goal_weight<S: Solve>(graph: Graph, meter: &mut Meter) -> Result<S, Limit> {
    Inside::<S>::new(graph, Node::GOAL, meter)?.weight(Node::GOAL, meter)
}
