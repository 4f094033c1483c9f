//! The inside computation, over any semiring: an item weighs the sum over its edges of the product
//! of the edge's own weight and its children's.
//!
//! Items are visited depth first, with Tarjan's algorithm on stacks of their own. A strongly
//! connected component is solved as soon as it is complete, and its edges are forgotten. So the
//! forest is never stored: only a weight for each item.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::item::{Item, Tails};
use super::paths::Paths;
use super::semiring::Semiring;
use super::support::Support;
use super::system::{System, Term, Unknown};
use crate::cost::Cost;
use crate::front::{Cutter, Span};
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Representation};

enum State<S> {
    /// Its component is not complete. Unknowns are numbered by their place on the stack.
    Open(Unknown),
    Known(S),
}

/// One way to derive an item.
struct Edge<S> {
    weight: S,
    children: [Option<Item>; 2],
}

/// An item whose edges are being followed.
struct Visit {
    unknown: Unknown,
    /// The earliest unknown that it has been seen to depend on.
    lowest: Unknown,
    first_edge: usize,
    first_term: usize,
}

/// What the walk has found out so far.
struct Walk<S> {
    states: FxHashMap<Item, State<S>>,
    visits: Vec<Visit>,
    /// The edges that wait for a child to be visited.
    edges: Vec<Edge<S>>,
    /// For each unknown, its item and the sum of its edges that have no open child.
    open: Vec<(Item, S)>,
    /// The edges that have one.
    terms: Vec<Term<S>>,
    /// The most entries that the stacks have held together, and that have been paid for.
    deepest: usize,
}

pub(super) struct Inside<'i, S> {
    representation: &'i Representation,
    paths: Paths<S>,
    support: Support,
    tails: Tails,
    cutter: Cutter<()>,
    walk: Walk<S>,
    meter: &'i mut Meter,
}

impl<'i, S: Semiring> Inside<'i, S> {
    pub(super) fn new(
        representation: &'i Representation,
        paths: Paths<S>,
        meter: &'i mut Meter,
    ) -> Result<Self, Limit> {
        let tokens = paths
            .preterminal_spans()
            .map(|(category, span)| (representation.steps.rows(category)[0], span));
        let support = Support::new(
            &representation.approximation,
            paths.state_count(),
            tokens,
            meter,
        )?;
        let walk = Walk {
            states: FxHashMap::default(),
            visits: Vec::new(),
            edges: Vec::new(),
            open: Vec::new(),
            terms: Vec::new(),
            deepest: 0,
        };
        Ok(Self {
            representation,
            paths,
            support,
            tails: Tails::default(),
            cutter: Cutter::default(),
            walk,
            meter,
        })
    }

    /// The sum over all paths across the span, and all derivations of what they read. After an
    /// error, nothing more may be asked.
    pub(super) fn sentence_weight(&mut self, span: Span) -> Result<S, Limit> {
        let mut sum = S::ZERO;
        for end in self.paths.gap_starts(span.end).to_vec() {
            self.meter
                .look_up(2 * self.representation.rules.starts().len());
            self.meter.check()?;
            let words = self.paths.shared(Span::new(span.start, end));
            for &start in self.representation.rules.starts() {
                let sentence = self.tails.item(start.into(), &[words], self.meter);
                let sentence = self.weight(sentence)?;
                if !sentence.is_zero() {
                    let gap = self.weight(Item::gap(Span::new(end, span.end)))?;
                    sum.add(&sentence.metered_times(&gap, self.meter)?);
                }
            }
        }
        Ok(sum)
    }

    fn weight(&mut self, goal: Item) -> Result<S, Limit> {
        loop {
            let unvisited = match self.walk.states.get(&goal) {
                Some(State::Known(weight)) => return Ok(weight.clone()),
                Some(State::Open(_)) => self.walk.advance(self.meter)?,
                None => Some(goal),
            };
            unvisited
                .into_iter()
                .try_for_each(|item| self.visit(item))?;
        }
    }

    fn visit(&mut self, item: Item) -> Result<(), Limit> {
        self.walk.begin(item, self.meter)?;
        let span = item.first_span();
        let after_gap = |(gap, weight): (Span, &S)| Edge {
            weight: weight.clone(),
            children: [Some(Item::gap(gap)), None],
        };
        let Some(category) = item.category() else {
            if span.start == span.end {
                self.walk.offer(
                    Edge {
                        weight: S::one(),
                        children: [None; 2],
                    },
                    self.meter,
                )?;
            }
            return self
                .paths
                .skips(span)
                .try_for_each(|skip| self.walk.offer(after_gap(skip), self.meter));
        };
        let fan_out = self.representation.steps.rows(category).len();
        if fan_out == 1 {
            self.paths
                .leaves(category, span)
                .try_for_each(|leaf| self.walk.offer(after_gap(leaf), self.meter))?;
        }
        self.offer_steps(category, &self.tails.spans(item, fan_out))
    }

    fn offer_steps(&mut self, category: CategoryId, spans: &[Span]) -> Result<(), Limit> {
        let Representation { rules, steps, .. } = self.representation;
        self.meter.look_up(steps.of(category).size_hint().0 / 4);
        for step in steps.of(category).map(|step| steps.get(step)) {
            let mut bodies = steps.bodies(step).iter().zip(spans);
            if !bodies.all(|(&body, &span)| self.support.derives(body, span)) {
                continue;
            }
            // Not the step's cost, which is rounded: a critical grammar magnifies that.
            let weight = S::of(
                step.rule()
                    .map_or(Cost::ZERO, |rule| rules.get(rule).cost()),
            );
            let offer = |_: &mut _, placed: &[Vec<Span>; 2], ()| {
                let mut children = [None; 2];
                for ((item, &child), spans) in children.iter_mut().zip(step.children()).zip(placed)
                {
                    let shared = spans.iter().map(|&span| self.paths.shared(span));
                    let spans: SmallVec<[_; 8]> = shared.collect();
                    self.meter.look_up(spans.len() / 4);
                    *item = Some(self.tails.item(child, &spans, self.meter));
                }
                let weight = weight.clone();
                self.walk.offer(Edge { weight, children }, self.meter)
            };
            (self.cutter).walk((steps, step), spans, &mut &self.support, (), offer)?;
        }
        Ok(())
    }
}

impl<S: Semiring> Walk<S> {
    fn begin(&mut self, item: Item, meter: &mut Meter) -> Result<(), Limit> {
        let unknown = Unknown::new(self.open.len());
        meter.spend(2);
        self.states.try_reserve(1).map_err(|_| Limit::Memory)?;
        self.states.insert(item, State::Open(unknown));
        self.open.push((item, S::ZERO));
        self.visits.push(Visit {
            unknown,
            lowest: unknown,
            first_edge: self.edges.len(),
            first_term: self.terms.len(),
        });
        self.pay_for_stacks(meter)
    }

    /// Gives the item that is being visited an edge.
    #[inline]
    fn offer(&mut self, edge: Edge<S>, meter: &mut Meter) -> Result<(), Limit> {
        if self.follow(&edge, meter)?.is_some() {
            self.edges.push(edge);
        }
        self.pay_for_stacks(meter)
    }

    /// Goes on with the last visit, until it ends or meets an item that has had none.
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Item>, Limit> {
        let first_edge = self.visits.last().map_or(0, |visit| visit.first_edge);
        while self.edges.len() > first_edge
            && let Some(edge) = self.edges.pop()
        {
            if let Some(unvisited) = self.follow(&edge, meter)? {
                self.edges.push(edge);
                return Ok(Some(unvisited));
            }
        }
        self.end_visit(meter).map(|()| None)
    }

    /// Adds an edge to the equation of the item that is being visited, or else gives a child that
    /// must be visited first. One child without a derivation saves the other's visit.
    #[inline]
    fn follow(&mut self, edge: &Edge<S>, meter: &mut Meter) -> Result<Option<Item>, Limit> {
        meter.look_up(2);
        let (mut coefficient, mut factors, mut unvisited) =
            (edge.weight.clone(), SmallVec::new(), None);
        for &child in edge.children.iter().flatten() {
            match self.states.get(&child) {
                Some(State::Known(weight)) if weight.is_zero() => return Ok(None),
                Some(State::Known(weight)) => {
                    coefficient = coefficient.metered_times(weight, meter)?
                }
                Some(&State::Open(unknown)) => factors.push(unknown),
                None => unvisited = unvisited.or(Some(child)),
            }
        }
        if let (None, Some(visit)) = (unvisited, self.visits.last_mut()) {
            match factors.iter().min() {
                None => self.open[visit.unknown.index()].1.add(&coefficient),
                Some(&earliest) => {
                    visit.lowest = visit.lowest.min(earliest);
                    meter.look_up(6 * coefficient.size());
                    self.terms.push(Term {
                        owner: visit.unknown,
                        coefficient,
                        factors,
                    });
                }
            }
        }
        Ok(unvisited)
    }

    /// If the item depends on none that was visited before it, its component is complete.
    fn end_visit(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let Some(Visit {
            unknown: first,
            lowest,
            first_term,
            ..
        }) = self.visits.pop()
        else {
            return Ok(());
        };
        if let Some(parent) = self.visits.last_mut().filter(|_| lowest < first) {
            parent.lowest = parent.lowest.min(lowest);
            return Ok(());
        }
        if self.terms.len() > first_term {
            self.solve(first, first_term, meter)?;
        }
        for (item, weight) in self.open.drain(first.index()..) {
            meter.look_up(6 * weight.size());
            self.states.insert(item, State::Known(weight));
        }
        Ok(())
    }

    /// Turns the sums of the last unknowns into their weights.
    fn solve(&mut self, first: Unknown, first_term: usize, meter: &mut Meter) -> Result<(), Limit> {
        let mut terms = self.terms.split_off(first_term);
        for term in &mut terms {
            term.factors
                .iter_mut()
                .chain([&mut term.owner])
                .for_each(|unknown| unknown.0 -= first.0);
        }
        let members = &mut self.open[first.index()..];
        let constants = members.iter().map(|(_, sum)| sum.clone()).collect();
        let weights = System { constants, terms }.least_solution(meter)?;
        members
            .iter_mut()
            .zip(weights)
            .for_each(|((_, sum), weight)| *sum = weight);
        Ok(())
    }

    /// A term is copied and indexed when its component is solved, so it costs the most.
    #[inline]
    fn pay_for_stacks(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let depth = 2 * self.edges.len() + 6 * (self.open.len() + self.terms.len());
        meter.spend(depth.saturating_sub(self.deepest));
        self.deepest = self.deepest.max(depth);
        meter.check()
    }
}
