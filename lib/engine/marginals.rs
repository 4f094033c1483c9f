//! The total of a sentence with span costs, and its derivatives by those costs: what a loss over
//! whole trees needs.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::inside::Inside;
use super::instance::Instance;
use super::node::Node;
use super::real::Probability;
use crate::automaton::{ComponentSpan, Lattice};
use crate::front::{Leaves, Span};
use crate::grammar::NonterminalId;
use crate::limits::{Limit, Meter};
use crate::repr::Representation;

/// Each number but the first is how often a derivation is expected to pay a cost, and so by how much
/// the first falls as that cost rises.
pub(crate) struct Marginals {
    /// ln of the sum of the derivations' weights.
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "training needs only its slopes")
    )]
    pub(crate) log_total: f64,
    /// For each span cost that is listed.
    pub(crate) spans: FxHashMap<ComponentSpan, f64>,
    /// For each arc of the lattice that has a token.
    pub(crate) arcs: Vec<f64>,
}

/// `None` if there is no derivation, or a sum is infinite. It is cheap if the lattice forbids the
/// spans that it does not list.
pub(crate) fn marginals(
    representation: &Representation,
    lattice: &Lattice,
    meter: &mut Meter,
) -> Result<Option<Marginals>, Limit> {
    let leaves = Leaves::new(lattice, representation, meter)?;
    let graph = Graph::new(Instance::new(representation, lattice, &leaves));
    let mut inside = Inside::<Probability>::new(graph, Node::GOAL, meter)?;
    let log_total = -inside.weight(Node::GOAL, meter)?.cost().0;
    if !log_total.is_finite() {
        return Ok(None);
    }
    let Some(expectations) = inside.expectations(meter)? else {
        return Ok(None);
    };
    let listed = lattice.span_costs().into_iter().flat_map(|it| it.listed());
    let mut spans: FxHashMap<_, f64> = listed.map(|(key, _)| (key, 0.0)).collect();
    let mut add = |nonterminal, component, span: Span, amount: f64| {
        let (start, end) = (span.start.into(), span.end.into());
        let key = ComponentSpan {
            nonterminal,
            component,
            start,
            end,
        };
        spans
            .entry(key)
            .and_modify(|sum| *sum = (*sum + amount).max(0.0));
    };
    expectations.each_item(|nonterminal, components, expectation| {
        for (component, &span) in components.iter().enumerate() {
            add(nonterminal, component, span, expectation);
        }
        meter.check()
    })?;
    let mut arcs = vec![0.0; lattice.arcs().len()];
    for (leaf, &expectation) in leaves.all.iter().zip(expectations.leaves()) {
        arcs[leaf.arc.index()] += expectation;
        // Its item has been counted, but the rule of a given tag does not pay for it.
        if leaf
            .rule
            .is_some_and(|rule| !representation.rules.get(rule).pays_for_spans())
        {
            add(NonterminalId(leaf.category.0), 0, leaf.span, -expectation);
        }
    }
    Ok(Some(Marginals {
        log_total,
        spans,
        arcs,
    }))
}
