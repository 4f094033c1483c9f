//! An input's derivations as a grammar: Bar-Hillel's product, without what no derivation uses.
//!
//! Each item becomes a nonterminal, and each way to apply one of the user's rules a rule with that
//! rule's number. What the input adds to a derivation's cost is put on the rules. A run of empty
//! arcs becomes a further child, which trees do not show and which derives the empty string.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::cost::Cost;
use crate::engine::{Alternative, Graph, Inside, Instance, Least, Node};
use crate::front::Via;
use crate::grammar::{
    Grammar, Nonterminal, NonterminalId, Origin, Rule, RuleId, Symbol, TerminalId, Weight,
    WeightKind,
};
use crate::limits::{Limit, Meter};

/// A rule of the forest takes this many units of work, and one more for each child and terminal.
const RULE_WORK: usize = 8;

/// An item; and for a copy of it that also pays for the end of the input, that edge of the goal.
type Key = (Node, Option<usize>);

/// A rule of the forest, as far as it has been chosen.
#[derive(Clone, Default)]
struct Choice {
    /// The user's rule, unless this is a gap's.
    rule: Option<RuleId>,
    /// The items for the rule's children, and then those for its terminals.
    operands: Vec<Node>,
    words: Vec<TerminalId>,
    gaps: Vec<Node>,
    /// What the input adds to the rule's cost.
    extra: Cost,
}

struct Builder<'b, 'i> {
    inside: Inside<'i, Least>,
    instance: Instance<'i>,
    meter: &'b mut Meter,
    /// The edges of the items that many rules share: helpers, tokens and gaps.
    shared_edges: FxHashMap<Node, Rc<[Alternative<Least>]>>,
    nonterminals: IndexSet<Key, FxBuildHasher>,
    terminals: IndexSet<&'i str, FxBuildHasher>,
    /// For the next rule that is none of the user's.
    spare_number: u32,
}

/// `None` if the input has no derivation.
pub(super) fn forest(graph: Graph, meter: &mut Meter) -> Result<Option<Grammar>, Limit> {
    let instance = *graph.instance();
    let rules = &instance.representation.rules;
    let mut builder = Builder {
        inside: Inside::new(graph, Node::GOAL, meter)?,
        instance,
        meter,
        shared_edges: FxHashMap::default(),
        nonterminals: IndexSet::default(),
        terminals: IndexSet::default(),
        spare_number: (rules.iter().filter_map(|rule| rule.number()).max())
            .map_or(1, |last| last.saturating_add(1)),
    };
    let ends = builder.edges(Node::GOAL)?;
    let mut starts = Vec::new();
    for (place, end) in ends.iter().enumerate() {
        let mut choice = Choice::default();
        builder.pay(&mut choice, end.via, end.children.get(1))?;
        let is_free = choice.gaps.is_empty() && choice.extra == Cost::ZERO;
        starts.push(builder.id((end.children[0], (!is_free).then_some(place))));
    }
    let mut weighed = Vec::new();
    let mut done = 0;
    while let Some(&(item, end)) = builder.nonterminals.get_index(done) {
        if let Some(given) = item.kind.category().and_then(|it| instance.nonterminal(it)) {
            // Its name will be kept twice, and its original and its label are about as long.
            builder.meter.keep(4 * rules.name(given).len());
        }
        for mut choice in builder.choices(item)? {
            if let Some(end) = end.map(|end| &ends[end]) {
                builder.pay(&mut choice, end.via, end.children.get(1))?;
            }
            weighed.push((
                builder.rule(NonterminalId::new(done), &choice),
                choice.extra,
            ));
            builder.meter.check()?;
        }
        done += 1;
    }
    let (weights, rules) = with_extras(weighed, rules.weights());
    Ok((!starts.is_empty()).then(|| Grammar {
        weights,
        starts,
        nonterminals: builder.named_nonterminals(),
        terminals: builder.terminals.iter().map(|&word| word.into()).collect(),
        rules,
        signatures: false,
    }))
}

/// Puts the extra costs into the weights. They stay probabilities if a double can hold each.
fn with_extras(rules: Vec<(Rule, Cost)>, given: WeightKind) -> (WeightKind, Vec<Rule>) {
    let probability = |(rule, extra): &(Rule, Cost)| rule.weight.0 * (-extra.0).exp();
    let are_probabilities = given == WeightKind::Probability
        && rules
            .iter()
            .map(probability)
            .all(|it| it.is_normal() && it <= 1.0);
    let weigh = |weighed: (Rule, Cost)| Rule {
        weight: Weight(match are_probabilities {
            true => probability(&weighed),
            false => (given.cost(weighed.0.weight) + weighed.1).0,
        }),
        ..weighed.0
    };
    let rules = rules.into_iter().map(weigh).collect();
    match are_probabilities {
        true => (WeightKind::Probability, rules),
        false => (WeightKind::Cost, rules),
    }
}

impl Builder<'_, '_> {
    fn id(&mut self, key: Key) -> NonterminalId {
        NonterminalId::new(self.nonterminals.insert_full(key).0)
    }

    fn edges(&mut self, item: Node) -> Result<Rc<[Alternative<Least>]>, Limit> {
        if let Some(edges) = self.shared_edges.get(&item) {
            return Ok(edges.clone());
        }
        let edges: Rc<[_]> = self.inside.alternatives(item, self.meter)?.into();
        self.shared_edges.insert(item, edges.clone());
        Ok(edges)
    }

    /// Adds what an edge reads of the input, and the gap that is its child.
    fn pay(&mut self, choice: &mut Choice, via: Via, gap: Option<&Node>) -> Result<(), Limit> {
        let Instance {
            representation,
            lattice,
            leaves,
            ..
        } = self.instance;
        choice.extra += self.instance.input_cost(via);
        if let Via::Leaf(leaf) = via {
            let word = lattice.word(leaves.all[leaf as usize].arc, &representation.rules);
            (choice.words).push(TerminalId::new(self.terminals.insert_full(word).0));
        }
        if let Some(&gap) = gap
            && !matches!(&self.edges(gap)?[..], [only] if matches!(only.via, Via::Stay))
        {
            choice.gaps.push(gap);
        }
        Ok(())
    }

    /// Every way to apply a rule to an item.
    fn choices(&mut self, item: Node) -> Result<Vec<Choice>, Limit> {
        let mut choices = Vec::new();
        for edge in self.inside.alternatives(item, self.meter)? {
            let mut choice = Choice {
                rule: self.instance.rule(edge.via),
                ..Choice::default()
            };
            match (edge.via, choice.rule, item.kind.category()) {
                (Via::Step(_), Some(rule), Some(category)) => {
                    let spans = self.inside.graph().spans(item);
                    choice.extra = self.instance.given_span_cost(category, &spans);
                    choices.extend(self.unbinarised(rule, choice, &edge.children)?);
                }
                _ => {
                    self.pay(&mut choice, edge.via, edge.children.first())?;
                    self.meter.spend(RULE_WORK);
                    choices.push(choice);
                }
            }
        }
        Ok(choices)
    }

    /// Every way to choose an edge for each helper and each token below a rule's top step.
    fn unbinarised(
        &mut self,
        rule: RuleId,
        mut choice: Choice,
        children: &[Node],
    ) -> Result<Vec<Choice>, Limit> {
        let representation = self.instance.representation;
        let order = representation.steps.operands(rule);
        let rank = representation.rules.get(rule).children().len();
        choice.operands = vec![Node::GOAL; order.len()];
        // Each with the number of operands that its step's children still stand for.
        let mut steps = vec![(choice, children.to_vec(), order.len())];
        let mut tokens = Vec::new();
        while let Some((mut choice, children, count)) = steps.pop() {
            self.meter.spend(RULE_WORK + order.len());
            self.meter.check()?;
            let operands = &mut choice.operands;
            let Some(helper) =
                (representation.steps).place_operands(rule, count, &children, operands)
            else {
                tokens.push(choice);
                continue;
            };
            for edge in self.edges(helper)?.iter() {
                steps.push((choice.clone(), edge.children.to_vec(), count - 1));
                self.meter.spend(order.len() / 4);
            }
        }
        let mut choices = Vec::new();
        while let Some(mut choice) = tokens.pop() {
            let Some(&token) = choice.operands.get(rank + choice.words.len()) else {
                choice.operands.truncate(rank);
                choices.push(choice);
                continue;
            };
            for (place, edge) in self.edges(token)?.iter().enumerate() {
                let mut choice = choice.clone();
                self.pay(&mut choice, edge.via, edge.children.first())?;
                self.meter.spend(place.min(1) * (RULE_WORK + order.len()));
                self.meter.check()?;
                tokens.push(choice);
            }
        }
        Ok(choices)
    }

    /// The rule with the user's weight, which lacks the choice's extra cost.
    fn rule(&mut self, lhs: NonterminalId, choice: &Choice) -> Rule {
        let rules = &self.instance.representation.rules;
        let given = choice.rule.map(|rule| rules.get(rule));
        let mut words = choice.words.iter().copied().map(Symbol::Terminal);
        let mut components = given.map_or(vec![Vec::new()], |rule| {
            let mut read = |symbol| match symbol {
                Symbol::Terminal(_) => words.next().unwrap_or(symbol),
                Symbol::Variable(_) => symbol,
            };
            let component = |component| rule.component(component).map(&mut read).collect();
            (0..rule.fan_out()).map(component).collect()
        });
        let gaps = (choice.operands.len()..).take(choice.gaps.len());
        components[0].extend(gaps.map(|child| Symbol::variable(child, 0)));
        let free = Weight(f64::from(rules.weights() == WeightKind::Probability));
        let own = given.filter(|rule| rule.number().is_some());
        let number = own.and_then(|rule| rule.number());
        let spare_number = self.spare_number;
        self.spare_number = spare_number.saturating_add(number.is_none().into());
        self.meter.keep(own.map_or(0, |rule| rule.clause().len()));
        let children = choice.operands.iter().chain(&choice.gaps);
        Rule {
            lhs,
            rhs: children.map(|&child| self.id((child, None))).collect(),
            components,
            weight: own.map_or(free, |rule| rule.weight()),
            origin: Origin {
                number: number.unwrap_or(spare_number),
                clause: own.map(|rule| rule.clause().into()),
            },
        }
    }

    /// Each is named for its item, as `VP[0-2,5-7]`.
    fn named_nonterminals(&self) -> Vec<Nonterminal> {
        let rules = &self.instance.representation.rules;
        let mut names = IndexSet::<_, FxBuildHasher>::default();
        let nonterminal = |&(item, end): &Key| {
            let spans = self.inside.graph().spans(item);
            let given = (item.kind.category()).and_then(|it| self.instance.nonterminal(it));
            let places = spans.iter().map(|it| format!("{}-{}", it.start, it.end));
            let stem = given.map_or("<eps>", |it| rules.name(it));
            let mut name = format!("{stem}[{}]", places.format(","));
            name.extend(end.map(|end| format!("/{}", end + 1)));
            while !names.insert(name.clone()) {
                name.push('\'');
            }
            Nonterminal {
                name,
                fan_out: spans.len(),
                original: given.map_or(stem, |it| rules.original(it)).into(),
                label: given.and_then(|it| rules.label(it)).map(Into::into),
            }
        };
        self.nonterminals.iter().map(nonterminal).collect()
    }
}
