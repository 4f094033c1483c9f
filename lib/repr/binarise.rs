//! Lossless binarisation, so that the search never lists all the cuts of a long rule at once.
//!
//! A rule's *operands* are its children and, after them, its terminals, each of which is given a
//! hidden preterminal. Operands are peeled off one at a time, always the one that leaves the lowest
//! fan-out behind. What is left is a *helper*: a category with one production of cost 0, shared
//! between all rules that need it. Derivations therefore stay in bijection with the grammar's.

use bytemuck::{Pod, Zeroable};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::grid::Grid;
use super::rules::{Rules, StoredRule};
use crate::cost::Cost;
use crate::grammar::{NonterminalId, RuleId, Symbol, TerminalId, Variable};
use crate::id::id;

id!(
    /// A nonterminal of the binarised grammar. The grammar's own keep their numbers.
    CategoryId
);

impl From<NonterminalId> for CategoryId {
    fn from(nonterminal: NonterminalId) -> Self {
        Self(nonterminal.0)
    }
}

/// The variables name operands, or the children of a production.
type Components = Vec<Vec<Variable>>;

/// The right-hand side of a production: at most two children, and no terminal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Composition {
    pub(super) children: SmallVec<[CategoryId; 2]>,
    pub(super) components: Components,
}

pub(super) struct Production {
    pub(super) lhs: CategoryId,
    pub(super) composition: Composition,
    pub(super) cost: Cost,
    /// `None` if `lhs` is a helper.
    pub(super) rule: Option<RuleId>,
}

/// Stands for no rule in the stored tables.
pub(super) const NO_RULE: RuleId = RuleId(u32::MAX);

/// A production of one terminal.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Entry {
    /// The rule's cost, on the grid. Zero for a hidden preterminal.
    pub(crate) cost: Cost,
    pub(crate) category: CategoryId,
    rule: RuleId,
}

impl Entry {
    /// The lexical rule, or `None` if the terminal stands inside a longer one.
    #[inline]
    pub(crate) fn rule(&self) -> Option<RuleId> {
        (self.rule != NO_RULE).then_some(self.rule)
    }
}

#[derive(Default)]
pub(super) struct Binarised {
    pub(super) fan_outs: Vec<usize>,
    /// A helper's production comes before any that uses it.
    pub(super) productions: Vec<Production>,
    pub(super) words: Vec<(TerminalId, Entry)>,
    /// For each rule, its operands as they stand from left to right in its tree of productions.
    pub(super) operands: Vec<Vec<u32>>,
    helpers: FxHashMap<Composition, CategoryId>,
    preterminals: FxHashMap<TerminalId, CategoryId>,
}

impl Binarised {
    pub(super) fn new(rules: &Rules, grid: Grid) -> Self {
        let nonterminals = NonterminalId::all(rules.nonterminal_count());
        let mut binarised = Self {
            fan_outs: nonterminals.map(|each| rules.fan_out(each)).collect(),
            ..Self::default()
        };
        for rule in rules.iter() {
            let operands = binarised.add(rule, grid.nearest(rule.cost()));
            binarised.operands.push(operands);
        }
        binarised
    }

    /// The scale of the grammar's costs: the median of those above zero, words aside.
    pub(super) fn typical_cost(&self) -> Cost {
        let costs = self.productions.iter().map(|production| production.cost);
        let costs = costs.filter(|&cost| cost > Cost::ZERO);
        let costs = costs.sorted_unstable().collect_vec();
        costs.get(costs.len() / 2).copied().unwrap_or(Cost(1.0))
    }

    /// Adds the rule's productions, and gives the order of its operands.
    fn add(&mut self, rule: StoredRule, cost: Cost) -> Vec<u32> {
        let lhs = rule.lhs().into();
        if let (1, Ok(Symbol::Terminal(terminal))) = (rule.fan_out(), rule.symbols().exactly_one())
        {
            self.add_word(terminal, lhs, cost, rule.id);
            return Vec::new();
        }
        let (operands, mut components) = self.operands_of(rule);
        let mut peeled = Vec::new();
        for _ in 2..operands.len() {
            let operand = best_to_peel(&components, operands.len());
            let (outer, rest) = peel(&components, operand);
            peeled.push((operand, outer));
            components = rest;
        }
        let left = components.iter().flatten().map(|piece| piece.child);
        let mut order = left.unique().collect_vec();
        for piece in components.iter_mut().flatten() {
            piece.child = u16::from(piece.child != order[0]);
        }
        let children = order.iter().map(|&it| operands[usize::from(it)]).collect();
        let mut composition = Composition {
            children,
            components,
        };
        for (operand, components) in peeled.into_iter().rev() {
            let children = smallvec![self.helper(composition), operands[operand as usize]];
            composition = Composition {
                children,
                components,
            };
            order.push(operand);
        }
        self.productions.push(Production {
            lhs,
            composition,
            cost,
            rule: Some(rule.id),
        });
        order.into_iter().map(u32::from).collect()
    }

    /// The categories of the rule's operands, and its components in terms of them.
    fn operands_of(&mut self, rule: StoredRule) -> (Vec<CategoryId>, Components) {
        let mut operands = Vec::from_iter(rule.children().iter().map(|&child| child.into()));
        let mut piece = |symbol| match symbol {
            Symbol::Variable(variable) => variable,
            Symbol::Terminal(terminal) => {
                let (child, component) = (operands.len() as u16, 0);
                operands.push(self.preterminal(terminal));
                Variable { child, component }
            }
        };
        let components = (0..rule.fan_out())
            .map(|component| rule.component(component).map(&mut piece).collect())
            .collect();
        (operands, components)
    }

    fn add_word(&mut self, word: TerminalId, category: CategoryId, cost: Cost, rule: RuleId) {
        let entry = Entry {
            cost,
            category,
            rule,
        };
        self.words.push((word, entry));
    }

    fn category(&mut self, fan_out: usize) -> CategoryId {
        self.fan_outs.push(fan_out);
        CategoryId::new(self.fan_outs.len() - 1)
    }

    fn preterminal(&mut self, terminal: TerminalId) -> CategoryId {
        if let Some(&known) = self.preterminals.get(&terminal) {
            return known;
        }
        let lhs = self.category(1);
        self.preterminals.insert(terminal, lhs);
        self.add_word(terminal, lhs, Cost::ZERO, NO_RULE);
        lhs
    }

    fn helper(&mut self, composition: Composition) -> CategoryId {
        if let Some(&known) = self.helpers.get(&composition) {
            return known;
        }
        let lhs = self.category(composition.components.len());
        self.helpers.insert(composition.clone(), lhs);
        self.productions.push(Production {
            lhs,
            composition,
            cost: Cost::ZERO,
            rule: None,
        });
        lhs
    }
}

/// The operand whose removal leaves the fewest components; among equals, the one furthest right.
fn best_to_peel(components: &Components, operand_count: usize) -> u16 {
    let mut growth = vec![0i32; operand_count];
    for component in components {
        let runs = component.chunk_by(|a, b| a.child == b.child).collect_vec();
        for (place, run) in runs.iter().enumerate() {
            let neighbours = i32::from(place > 0) + i32::from(place + 1 < runs.len());
            growth[run[0].child as usize] += neighbours - 1;
        }
    }
    let from_the_right = components.iter().flatten().rev().map(|piece| piece.child);
    from_the_right
        .min_by_key(|&operand| growth[operand as usize])
        .unwrap_or_default()
}

/// Divides components into those of a production whose second child is `operand`, and those of its
/// first child, which holds all other operands.
fn peel(components: &Components, operand: u16) -> (Components, Components) {
    let (mut outer, mut rest) = (Components::new(), Components::new());
    for component in components {
        let mut pieces = Vec::new();
        for run in component.chunk_by(|a, b| (a.child == operand) == (b.child == operand)) {
            if run[0].child == operand {
                pieces.extend(run.iter().map(|&piece| Variable { child: 1, ..piece }));
            } else {
                let (child, component) = (0, rest.len() as u16);
                pieces.push(Variable { child, component });
                rest.push(run.to_vec());
            }
        }
        outer.push(pieces);
    }
    (outer, rest)
}
