//! The Chomsky-Schützenberger representation proper: the brackets and their partition (2019 paper,
//! theorem 5), the generator automaton over fragments (thesis, definitions 37 to 39), and the
//! weighted homomorphism (thesis, definition 41).

use bytemuck::{Pod, Zeroable};

use super::file::stored;
use super::rules::{Rules, StoredRule};
use super::table::{Lists, Table};
use crate::cost::Cost;
use crate::grammar::{NonterminalId, RuleId, Symbol, TerminalId, Variable};
use crate::id::id;

id!(
    /// An opening bracket and the closing one that matches it.
    BracketPair
);
id!(
    /// A cell of the partition: pairs of brackets that must occur together.
    CellId
);
id!(
    /// A generator fragment, and so the one transition that reads it.
    FragmentId
);
id!(
    /// A state of the generator: before or after one component of a nonterminal.
    GeneratorState
);
id!(
    /// An opening or a closing bracket.
    Bracket
);

impl Bracket {
    pub(crate) fn opening(pair: BracketPair) -> Self {
        Self(pair.0 << 1)
    }

    pub(crate) fn closing(pair: BracketPair) -> Self {
        Self(pair.0 << 1 | 1)
    }

    pub(crate) fn pair(self) -> BracketPair {
        BracketPair(self.0 >> 1)
    }

    pub(crate) fn is_opening(self) -> bool {
        self.0 & 1 == 0
    }
}

/// What a pair of brackets stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Terminal(TerminalId),
    Component(RuleId, u16),
    Variable(RuleId, Variable),
}

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct PairRecord {
    /// A terminal or a rule.
    owner: u32,
    /// The child that a variable belongs to, or one of the two marks below.
    child: u32,
    component: u32,
}

const TERMINAL: u32 = u32::MAX;
const COMPONENT: u32 = u32::MAX - 1;

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Transition {
    /// The homomorphism's cost for the fragment: its share of the rule's.
    pub(crate) cost: Cost,
    pub(crate) source: GeneratorState,
    pub(crate) target: GeneratorState,
}

stored! {
    /// Brackets, partition, homomorphism and generator automaton.
    pub(crate) struct Generator {
        /// The bracket pairs of the terminals. Then, rule by rule, the pairs of its components and
        /// the pairs of each child's variables. So each cell is a run of pairs.
        pairs: Table<PairRecord>,
        /// The first pair of each cell, and the end of the last.
        cells: Table<BracketPair>,
        /// The cell of each rule's components. Those of its children follow it.
        rule_cells: Table<CellId>,
        /// The state before each nonterminal's first component, and the number of states.
        first_states: Table<GeneratorState>,
        /// Rule by rule, one for each fragment.
        transitions: Lists<Transition>,
        fragments: Lists<Bracket>,
    }
}

impl StoredRule<'_> {
    /// What each bracket of its components costs: an even share (article, definition 5.17).
    pub(crate) fn share(self) -> Cost {
        Cost(self.cost().0 / (2 * self.fan_out()) as f64)
    }
}

/// Gives the pairs of each cell in their order, as the first of them and their number.
#[inline]
fn each_cell(rules: &Rules, mut take: impl FnMut(PairRecord, u32)) {
    let mut cell = |owner, child, size: usize| {
        let first = PairRecord {
            owner,
            child,
            component: 0,
        };
        take(first, size as u32);
    };
    for terminal in TerminalId::all(rules.terminal_count()) {
        cell(terminal.0, TERMINAL, 1);
    }
    for rule in rules.iter() {
        cell(rule.id.0, COMPONENT, rule.fan_out());
        for (child, &nonterminal) in (0..).zip(rule.children()) {
            cell(rule.id.0, child, rules.fan_out(nonterminal));
        }
    }
}

fn first_states(rules: &Rules) -> impl Iterator<Item = GeneratorState> {
    let ends = NonterminalId::all(rules.nonterminal_count()).scan(0, |end, nonterminal| {
        *end += 2 * rules.fan_out(nonterminal);
        Some(*end)
    });
    std::iter::once(0).chain(ends).map(GeneratorState::new)
}

impl Generator {
    pub(super) fn new(rules: &Rules) -> Self {
        let (mut pairs, mut cells, mut rule_cells) = (Vec::new(), vec![BracketPair(0)], Vec::new());
        each_cell(rules, |first, size| {
            rule_cells.extend((first.child == COMPONENT).then(|| CellId::new(cells.len() - 1)));
            pairs.extend((0..size).map(|component| PairRecord { component, ..first }));
            cells.push(BracketPair::new(pairs.len()));
        });
        let mut generator = Self {
            pairs: pairs.into(),
            cells: cells.into(),
            rule_cells: rule_cells.into(),
            first_states: first_states(rules).collect(),
            transitions: Lists::default(),
            fragments: Lists::default(),
        };
        let (mut transitions, mut fragments) = (Vec::new(), Vec::new());
        generator.each_fragment(rules, |rule, fragment, transition| {
            transitions.push((rule.index(), transition));
            fragments.push(fragment.to_vec());
        });
        generator.transitions = Lists::grouped(rules.len(), transitions);
        generator.fragments = fragments.into_iter().collect();
        generator
    }

    /// Whether the loaded tables are just those that [`Generator::new`] makes of sound rules.
    pub(super) fn fits(&self, rules: &Rules) -> bool {
        let mut fits = first_states(rules).eq(self.first_states.iter().copied())
            && [self.rule_cells.len(), self.transitions.len()] == [rules.len(); 2]
            && self.cells.first() == Some(&BracketPair(0));
        let (mut cell, mut pairs) = (CellId(0), self.pairs.iter());
        each_cell(rules, |first, size| {
            fits &= first.child != COMPONENT
                || self.rule_cells.get(first.owner as usize) == Some(&cell);
            fits &=
                (0..size).all(|component| pairs.next() == Some(&PairRecord { component, ..first }));
            cell.0 += 1;
            fits &= self.cells.get(cell.index())
                == Some(&BracketPair::new(self.pairs.len() - pairs.len()));
        });
        if !fits || pairs.len() > 0 || self.cell_count() != cell.index() {
            return false;
        }
        let mut count = 0;
        self.each_fragment(rules, |rule, fragment, transition| {
            fits &= self.transitions.range(rule.index()).contains(&count)
                && self.transitions()[count] == transition
                && self
                    .fragments
                    .joined(count..count + 1)
                    .is_some_and(|stored| stored.iter().eq(fragment));
            count += 1;
        });
        fits && [self.transitions().len(), self.fragments.len()] == [count; 2]
    }

    /// Cuts each rule's components at their variables, and gives each fragment with its transition.
    #[inline]
    fn each_fragment(&self, rules: &Rules, mut take: impl FnMut(RuleId, &[Bracket], Transition)) {
        let mut fragment = Vec::new();
        for rule in rules.iter() {
            let share = rule.share();
            for component in 0..rule.fan_out() as u16 {
                let own = self.brackets(Meaning::Component(rule.id, component));
                fragment.push(Bracket::opening(own));
                // Its target is set where its fragment ends.
                let begun = |source, cost| Transition {
                    cost,
                    source,
                    target: source,
                };
                let mut transition = begun(self.before(rule.lhs(), component), share);
                for symbol in rule.component(component.into()) {
                    match symbol {
                        Symbol::Terminal(terminal) => {
                            let pair = self.brackets(Meaning::Terminal(terminal));
                            fragment.extend([Bracket::opening(pair), Bracket::closing(pair)]);
                        }
                        Symbol::Variable(variable) => {
                            let pair = self.brackets(Meaning::Variable(rule.id, variable));
                            let child = rule.children()[usize::from(variable.child)];
                            transition.target = self.before(child, variable.component);
                            fragment.push(Bracket::opening(pair));
                            take(rule.id, &fragment, transition);
                            fragment.clear();
                            fragment.push(Bracket::closing(pair));
                            transition = begun(self.after(child, variable.component), Cost::ZERO);
                        }
                    }
                }
                fragment.push(Bracket::closing(own));
                transition.cost += share;
                transition.target = self.after(rule.lhs(), component);
                take(rule.id, &fragment, transition);
                fragment.clear();
            }
        }
    }

    pub(crate) fn bracket_count(&self) -> usize {
        2 * self.pairs.len()
    }

    #[inline]
    pub(crate) fn brackets(&self, meaning: Meaning) -> BracketPair {
        let (cell, component) = match meaning {
            Meaning::Terminal(terminal) => (terminal.index(), 0),
            Meaning::Component(rule, component) => {
                (self.rule_cells[rule.index()].index(), component)
            }
            Meaning::Variable(rule, Variable { child, component }) => (
                self.rule_cells[rule.index()].index() + 1 + usize::from(child),
                component,
            ),
        };
        BracketPair(self.cells[cell].0 + u32::from(component))
    }

    pub(crate) fn meaning(&self, pair: BracketPair) -> Meaning {
        let record = self.pairs[pair.index()];
        let (child, component) = (record.child as u16, record.component as u16);
        match record.child {
            TERMINAL => Meaning::Terminal(TerminalId(record.owner)),
            COMPONENT => Meaning::Component(RuleId(record.owner), component),
            _ => Meaning::Variable(RuleId(record.owner), Variable { child, component }),
        }
    }

    /// What the homomorphism maps a word to.
    pub(crate) fn terminals(&self, word: &[Bracket]) -> impl Iterator<Item = TerminalId> {
        let opening = word.iter().filter(|bracket| bracket.is_opening());
        opening.filter_map(|bracket| match self.meaning(bracket.pair()) {
            Meaning::Terminal(terminal) => Some(terminal),
            Meaning::Component(..) | Meaning::Variable(..) => None,
        })
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.cells.len() - 1
    }

    pub(crate) fn cell(&self, cell: CellId) -> impl ExactSizeIterator<Item = BracketPair> + use<> {
        (self.cells[cell.index()].0..self.cells[cell.index() + 1].0).map(BracketPair)
    }

    pub(crate) fn state_count(&self) -> usize {
        self.first_states[self.first_states.len() - 1].index()
    }

    /// The state before a component. Those of the start symbols are the initial states.
    pub(crate) fn before(&self, nonterminal: NonterminalId, component: u16) -> GeneratorState {
        GeneratorState(self.first_states[nonterminal.index()].0 + 2 * u32::from(component))
    }

    /// The state after a component. Those of the start symbols are the final states.
    pub(crate) fn after(&self, nonterminal: NonterminalId, component: u16) -> GeneratorState {
        GeneratorState(self.before(nonterminal, component).0 + 1)
    }

    /// The nonterminal and the component that a state belongs to, and whether it lies after them.
    pub(crate) fn locate(&self, state: GeneratorState) -> (NonterminalId, u16, bool) {
        let nonterminal = self.first_states.partition_point(|&first| first <= state) - 1;
        let offset = state.0 - self.first_states[nonterminal].0;
        let (component, is_after) = ((offset / 2) as u16, offset % 2 == 1);
        (NonterminalId::new(nonterminal), component, is_after)
    }

    /// The transition of each fragment.
    pub(crate) fn transitions(&self) -> &[Transition] {
        self.transitions.elements()
    }

    /// A rule's fragments, in the order of its components and their symbols.
    pub(crate) fn fragments_of(
        &self,
        rule: RuleId,
    ) -> impl Iterator<Item = FragmentId> + Clone + use<> {
        self.transitions.range(rule.index()).map(FragmentId::new)
    }

    pub(crate) fn fragment(&self, fragment: FragmentId) -> &[Bracket] {
        self.fragments.get(fragment.index())
    }
}
