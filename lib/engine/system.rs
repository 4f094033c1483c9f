//! The equations of items that depend on each other: each unknown is a constant plus a sum of
//! terms, and its weight is the least solution.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use smallvec::SmallVec;

use super::semiring::Semiring;
use crate::id::id;
use crate::limits::{Limit, Meter};
use crate::repr::Lists;

id!(
    /// An unknown of a system.
    Unknown
);

/// A summand in the equation of `owner`.
#[derive(Clone)]
pub(super) struct Term<S> {
    pub(super) owner: Unknown,
    /// Not zero.
    pub(super) coefficient: S,
    /// One or two.
    pub(super) factors: SmallVec<[Unknown; 2]>,
}

impl<S: Semiring> Term<S> {
    /// Its value, given those of the unknowns.
    pub(super) fn at(&self, values: &[S]) -> S {
        let factors = self.factors.iter().map(|factor| &values[factor.index()]);
        factors.fold(self.coefficient.clone(), |product, factor| {
            product.times(factor)
        })
    }
}

pub(crate) struct System<S> {
    /// For each unknown.
    pub(super) constants: Vec<S>,
    /// In a system that a semiring is given to solve, by owner.
    pub(super) terms: Vec<Term<S>>,
}

pub(crate) struct Solution<S> {
    /// For each unknown.
    pub(super) values: Vec<S>,
    /// At most by what factor a relative error in the equations grows in the values.
    pub(super) amplification: f64,
}

impl<S> Solution<S> {
    pub(super) fn exact(values: Vec<S>) -> Self {
        Self {
            values,
            amplification: 1.0,
        }
    }
}

/// A semiring in which cycles can be summed.
pub(crate) trait Solve: Semiring {
    /// The least solution of a system that is strongly connected, and in which no unknown is zero.
    fn solve(system: &System<Self>, meter: &mut Meter) -> Result<Solution<Self>, Limit>;
}

impl<S: Solve> System<S> {
    pub(super) fn len(&self) -> usize {
        self.constants.len()
    }

    /// Drops what is zero, which may break cycles, and solves the strongly connected components
    /// that remain one after another.
    pub(super) fn least_solution(mut self, meter: &mut Meter) -> Result<Solution<S>, Limit> {
        if !self.terms.is_empty() {
            meter.look_up(8 * (self.len() + self.terms.len()));
            self.drop_zero_terms();
        }
        if self.terms.is_empty() {
            return Ok(Solution::exact(self.constants));
        }
        let owners = self.terms.iter().map(|term| term.owner.index());
        let terms_of = Lists::grouped(self.len(), owners.zip(0u32..));
        let mut places = vec![None; self.len()];
        let mut amplification = 1.0;
        for members in self.components() {
            let all_places = Unknown::all(members.len());
            members
                .iter()
                .zip(all_places)
                .for_each(|(member, place)| places[member.index()] = Some(place));
            let terms = members
                .iter()
                .flat_map(|member| terms_of.get(member.index()));
            let mut part = Self {
                constants: members
                    .iter()
                    .map(|member| self.constants[member.index()].clone())
                    .collect(),
                terms: Vec::new(),
            };
            for &term in terms {
                part.include(&self.terms[term as usize], &places, &self.constants, meter)?;
            }
            let solution = if part.terms.is_empty() {
                Solution::exact(part.constants)
            } else {
                S::solve(&part, meter)?
            };
            amplification *= solution.amplification;
            for (member, mut value) in members.iter().zip(solution.values) {
                value.settle();
                self.constants[member.index()] = value;
                places[member.index()] = None;
            }
        }
        Ok(Solution {
            values: self.constants,
            amplification,
        })
    }

    /// The same equations in another semiring.
    pub(super) fn map<T>(&self, convert: impl Fn(&S) -> T) -> System<T> {
        let term = |term: &Term<S>| Term {
            owner: term.owner,
            coefficient: convert(&term.coefficient),
            factors: term.factors.clone(),
        };
        System {
            constants: self.constants.iter().map(&convert).collect(),
            terms: self.terms.iter().map(term).collect(),
        }
    }

    /// Adds a term of a larger system. Its unknowns either have a place in this one, or a value.
    fn include(
        &mut self,
        term: &Term<S>,
        places: &[Option<Unknown>],
        values: &[S],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let owner = places[term.owner.index()].expect("the term is one of this system's");
        let mut coefficient = term.coefficient.clone();
        let mut factors = SmallVec::new();
        for factor in &term.factors {
            match places[factor.index()] {
                Some(place) => factors.push(place),
                None => coefficient = coefficient.metered_times(&values[factor.index()], meter)?,
            }
        }
        match factors.is_empty() {
            true => self.constants[owner.index()].add(&coefficient),
            false => self.terms.push(Term {
                owner,
                coefficient,
                factors,
            }),
        }
        Ok(())
    }

    /// Keeps the terms all of whose factors have a derivation.
    fn drop_zero_terms(&mut self) {
        let uses = self.terms.iter().zip(0u32..).flat_map(|(term, index)| {
            term.factors
                .iter()
                .map(move |factor| (factor.index(), index))
        });
        let uses = Lists::grouped(self.len(), uses);
        let mut derivable: Vec<_> = self
            .constants
            .iter()
            .map(|constant| !constant.is_zero())
            .collect();
        let is_live = |term: &Term<S>, derivable: &[bool]| {
            term.factors.iter().all(|factor| derivable[factor.index()])
        };
        let mut pending: Vec<_> = (0..self.len())
            .filter(|&unknown| derivable[unknown])
            .collect();
        while let Some(unknown) = pending.pop() {
            for term in uses
                .get(unknown)
                .iter()
                .map(|&index| &self.terms[index as usize])
            {
                if !derivable[term.owner.index()] && is_live(term, &derivable) {
                    derivable[term.owner.index()] = true;
                    pending.push(term.owner.index());
                }
            }
        }
        self.terms.retain(|term| is_live(term, &derivable));
    }

    /// Each comes after those that it depends on. Within one, the unknowns that the walk came upon
    /// last come first, since the others tend to depend on them.
    fn components(&self) -> impl Iterator<Item = Vec<Unknown>> + use<S> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.len(), self.terms.len());
        (0..self.len()).for_each(|_| _ = graph.add_node(()));
        for term in &self.terms {
            graph.extend_with_edges(term.factors.iter().map(|factor| (term.owner.0, factor.0)));
        }
        kosaraju_scc(&graph).into_iter().map(|mut nodes| {
            nodes.sort_unstable();
            nodes
                .iter()
                .rev()
                .map(|node| Unknown::new(node.index()))
                .collect()
        })
    }
}
