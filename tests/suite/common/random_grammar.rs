//! Small seeded MCFGs as a user might write them, and their derivations by brute force.
//!
//! Nothing here comes from the crate, so that it can judge the crate, in unit tests too. A
//! terminal is one letter; a sentence is its letters with spaces between them.

use std::ops::RangeInclusive;

use fastrand::Rng;
use indexmap::IndexSet;
use itertools::Itertools;

/// What a grammar may have.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    pub nonterminals: usize,
    pub fan_out: usize,
    pub rank: usize,
    pub alphabet: &'static str,
    pub terminals_among_variables: bool,
    pub empty_components: bool,
    /// Whether a child's components come in any order.
    pub permuting: bool,
    pub deleting: bool,
    /// Whether recursion can go round without a terminal. With neither this nor `deleting`, a
    /// sentence has finitely many derivations.
    pub chain_cycles: bool,
    pub several_starts: bool,
    pub weights: Weights,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Weights {
    /// They sum to 1 for each nonterminal.
    Probabilities,
    /// Every rule has the probability 1/2.
    Equal,
    Costs,
    /// Half of the costs are 0, so that cycles can be free.
    ZeroCosts,
    /// Every rule costs 1.
    None,
}

impl Features {
    pub const ALL: Self = Self {
        nonterminals: 4,
        fan_out: 3,
        rank: 3,
        alphabet: "ab",
        terminals_among_variables: true,
        empty_components: true,
        permuting: true,
        deleting: true,
        chain_cycles: true,
        several_starts: true,
        weights: Weights::Probabilities,
    };

    /// Each feature is on for most seeds, and the weights take turns.
    pub fn varied(seed: u64) -> Self {
        use Weights::{Costs, Equal, None, Probabilities, ZeroCosts};
        let mut rng = Rng::with_seed(!seed);
        let mut mostly = || rng.u8(..3) > 0;
        Self {
            fan_out: 2 + usize::from(mostly()),
            terminals_among_variables: mostly(),
            empty_components: mostly(),
            permuting: mostly(),
            deleting: mostly(),
            chain_cycles: mostly(),
            several_starts: mostly(),
            weights: [Probabilities, Equal, Costs, ZeroCosts, None][seed as usize % 5],
            ..Self::ALL
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    Terminal(char),
    /// A child and one of its components.
    Variable(usize, usize),
}

#[derive(Clone, Debug)]
pub struct RandomRule {
    pub lhs: usize,
    pub rhs: Vec<usize>,
    pub components: Vec<Vec<Piece>>,
    /// A probability or a cost.
    pub weight: f64,
}

/// Its language is never empty. Nonterminal `i` is called `Ni`, and rule `i` has the number `i + 1`.
#[derive(Clone, Debug)]
pub struct RandomGrammar {
    pub seed: u64,
    pub features: Features,
    pub fan_outs: Vec<usize>,
    pub starts: Vec<usize>,
    pub rules: Vec<RandomRule>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    pub sentence: String,
    pub cost: f64,
    /// The numbers of its rules, each before those of its children.
    pub rules: Vec<usize>,
}

impl RandomGrammar {
    /// A grammar with [`Features::varied`].
    pub fn new(seed: u64) -> Self {
        Self::with(seed, Features::varied(seed))
    }

    pub fn with(seed: u64, features: Features) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(2..=features.nonterminals);
        let fan_outs = (1..count).map(|_| rng.usize(1..=features.fan_out));
        let fan_outs = [1].into_iter().chain(fan_outs).collect_vec();
        let is_start = |&at: &usize| at == 0 || features.several_starts && fan_outs[at] == 1;
        let mut grammar = Self {
            seed,
            features,
            starts: (0..count).filter(is_start).collect(),
            fan_outs,
            rules: Vec::new(),
        };
        for lhs in 0..count {
            // Now and then a nonterminal has no way out, and a rule comes twice.
            let ways_out = usize::from(lhs == 0 || rng.u8(..10) > 0) * rng.usize(1..=2);
            let ranks = (0..rng.usize(1..=3)).map(|_| rng.usize(1..=features.rank));
            for rank in ranks.chain(vec![0; ways_out]).collect_vec() {
                let rule = grammar.random_rule(lhs, rank, rng);
                let copies = 1 + usize::from(rng.u8(..15) == 0);
                grammar.rules.extend(vec![rule; copies]);
            }
        }
        rng.shuffle(&mut grammar.rules);
        grammar.weigh(rng);
        grammar
    }

    fn random_rule(&self, lhs: usize, rank: usize, rng: &mut Rng) -> RandomRule {
        let Self { features, .. } = self;
        let rhs = (0..rank)
            .map(|_| rng.usize(..self.fan_outs.len()))
            .collect_vec();
        let mut pieces = self.random_variables(&rhs, rng);
        let letter = |rng: &mut Rng| {
            Piece::Terminal(rng.choice(features.alphabet.chars().collect_vec()).unwrap())
        };
        let must_advance = !features.chain_cycles && rhs.iter().any(|&child| child <= lhs);
        let may_mix = rank == 0 || features.terminals_among_variables;
        let wanted = if may_mix { rng.usize(..5) / 2 } else { 0 };
        let fan_out = self.fan_outs[lhs];
        let needed = usize::from(!features.empty_components) * fan_out.saturating_sub(pieces.len());
        for _ in 0..wanted.max(needed).max(must_advance.into()) {
            pieces.insert(rng.usize(..=pieces.len()), letter(rng));
        }
        let cuts = match features.empty_components {
            true => (1..fan_out).map(|_| rng.usize(..=pieces.len())).collect(),
            false => rng.choose_multiple(1..pieces.len(), fan_out - 1),
        };
        let cuts = cuts.into_iter().chain([0, pieces.len()]).sorted();
        let components = cuts
            .tuple_windows()
            .map(|(from, to)| pieces[from..to].to_vec());
        RandomRule {
            lhs,
            rhs,
            components: components.collect(),
            weight: 1.0,
        }
    }

    fn random_variables(&self, rhs: &[usize], rng: &mut Rng) -> Vec<Piece> {
        let orders = rhs.iter().map(|&child| {
            let mut order = (0..self.fan_outs[child]).rev().collect_vec();
            if self.features.permuting {
                rng.shuffle(&mut order);
            }
            order.retain(|_| !self.features.deleting || rng.u8(..5) > 0);
            order
        });
        let mut orders = orders.collect_vec();
        let turns = orders.iter().enumerate();
        let mut turns = turns
            .flat_map(|(child, order)| vec![child; order.len()])
            .collect_vec();
        rng.shuffle(&mut turns);
        let next = |child: usize| Piece::Variable(child, orders[child].pop().unwrap());
        turns.into_iter().map(next).collect()
    }

    fn weigh(&mut self, rng: &mut Rng) {
        let mut totals = vec![0.0; self.fan_outs.len()];
        for rule in &mut self.rules {
            rule.weight = match self.features.weights {
                Weights::Probabilities | Weights::Costs => f64::from(rng.u16(100..3000)) / 1000.0,
                Weights::ZeroCosts => [0.0, 0.0, 0.5, 1.25][rng.usize(..4)],
                Weights::Equal => 0.5,
                Weights::None => 1.0,
            };
            totals[rule.lhs] += rule.weight;
        }
        if self.features.weights == Weights::Probabilities {
            for rule in &mut self.rules {
                rule.weight /= totals[rule.lhs];
            }
        }
    }

    pub fn cost(&self, rule: &RandomRule) -> f64 {
        match self.features.weights {
            Weights::Probabilities | Weights::Equal => -rule.weight.ln(),
            Weights::Costs | Weights::ZeroCosts | Weights::None => rule.weight,
        }
    }

    /// The grammar in clause notation.
    pub fn clauses(&self) -> String {
        let starts = self
            .starts
            .iter()
            .map(|start| format!("N{start}"))
            .join(" ");
        let weights = match self.features.weights {
            Weights::Probabilities | Weights::Equal => "probability",
            Weights::Costs | Weights::ZeroCosts => "cost",
            Weights::None => "none",
        };
        let rules = self.rules.iter().map(|rule| self.clause(rule)).join("\n");
        format!("%start {starts}\n%weights {weights}\n{rules}\n")
    }

    fn clause(&self, rule: &RandomRule) -> String {
        let piece = |piece: &Piece| match piece {
            Piece::Terminal(letter) => format!("\"{letter}\""),
            Piece::Variable(child, component) => format!("x{child}_{component}"),
        };
        let component = |pieces: &Vec<Piece>| pieces.iter().map(piece).join(" ");
        let head = rule.components.iter().map(component).join(", ");
        let children = rule.rhs.iter().enumerate().map(|(child, &name)| {
            let variables = (0..self.fan_outs[name]).map(|at| piece(&Piece::Variable(child, at)));
            format!("N{name}({})", variables.format(", "))
        });
        let (lhs, weight) = (rule.lhs, rule.weight);
        format!("N{lhs}({head}) -> {} [{weight}]", children.format(" "))
    }

    /// The derivation with these rule numbers, each before those of its children, if there is one.
    pub fn evaluate(&self, numbers: &[usize]) -> Option<Derivation> {
        let mut stack: Vec<(usize, Vec<String>)> = Vec::new();
        let mut cost = 0.0;
        for number in numbers.iter().rev() {
            let rule = self.rules.get(number.checked_sub(1)?)?;
            let child = |name: &usize| stack.pop().filter(|child| child.0 == *name);
            let children = rule.rhs.iter().map(child).collect::<Option<Vec<_>>>()?;
            let spell = |piece: &Piece| match *piece {
                Piece::Terminal(letter) => letter.to_string(),
                Piece::Variable(child, component) => children[child].1[component].clone(),
            };
            let components = rule
                .components
                .iter()
                .map(|it| it.iter().map(spell).collect());
            stack.push((rule.lhs, components.collect()));
            cost += self.cost(rule);
        }
        let (root, components) = stack.into_iter().exactly_one().ok()?;
        self.starts.contains(&root).then(|| Derivation {
            sentence: components[0].chars().join(" "),
            cost,
            rules: numbers.to_vec(),
        })
    }

    /// Every derivation with at most `size` rules that costs at most `cost`, the cheapest first.
    pub fn derivations(&self, size: usize, cost: f64) -> Vec<Derivation> {
        let mut found = Vec::new();
        // The rules so far, their cost, and the nonterminals to rewrite, the leftmost last.
        let begun = self.starts.iter().map(|&start| (vec![], 0.0, vec![start]));
        let mut agenda = begun.collect_vec();
        while let Some((numbers, spent, open)) = agenda.pop() {
            let Some((&next, later)) = open.split_last() else {
                found.push(self.evaluate(&numbers).unwrap());
                continue;
            };
            for (number, rule) in (1..).zip(&self.rules).filter(|(_, it)| it.lhs == next) {
                let spent = spent + self.cost(rule);
                if numbers.len() + open.len() + rule.rhs.len() <= size && spent <= cost {
                    let open = later.iter().chain(rule.rhs.iter().rev()).copied().collect();
                    agenda.push(([&numbers[..], &[number]].concat(), spent, open));
                }
            }
        }
        found.sort_by(|one, other| one.cost.total_cmp(&other.cost));
        found
    }

    /// Up to `count` sentences of at most `length` tokens: most from the language, the others
    /// random, and so often without a parse.
    pub fn sentences(&self, count: usize, length: usize) -> Vec<String> {
        let mut rng = Rng::with_seed(self.seed);
        let derived = self.derivations(6, f64::INFINITY).into_iter();
        let derived = derived.map(|derivation| derivation.sentence).unique();
        let derived = derived.filter(|sentence| sentence.split_whitespace().count() <= length);
        let mut sentences = rng.choose_multiple(derived, count - count / 3);
        let letters = self.features.alphabet.chars().collect_vec();
        while sentences.len() < count {
            let tokens = (0..rng.usize(..=length)).map(|_| rng.choice(&letters).unwrap());
            sentences.push(tokens.format(" ").to_string());
        }
        sentences.into_iter().unique().collect()
    }

    /// Up to `count` sentences of the language with such lengths, from random derivations.
    pub fn long_sentences(&self, count: usize, lengths: RangeInclusive<usize>) -> Vec<String> {
        let mut rng = Rng::with_seed(self.seed);
        let mut derive = || {
            let size = rng.usize(lengths.clone());
            let mut open = vec![self.starts[0]];
            let mut numbers = Vec::new();
            while let Some(lhs) = open.pop().filter(|_| numbers.len() < 4 * size) {
                // The derivation grows up to its size, and then takes the ways out.
                let rules = (1..).zip(&self.rules).filter(|(_, rule)| rule.lhs == lhs);
                let fits = |(_, rule): &(_, &RandomRule)| {
                    rule.rhs.is_empty() == (numbers.len() + open.len() > size)
                };
                let fitting = rng.choice(rules.clone().filter(fits).collect_vec());
                let (number, rule) = fitting.or_else(|| rng.choice(rules.collect_vec()))?;
                numbers.push(number);
                open.extend(rule.rhs.iter().rev());
            }
            Some(self.evaluate(&numbers)?.sentence)
        };
        let sentences = (0..20 * count).filter_map(|_| derive());
        let fitting = sentences.filter(|it| lengths.contains(&it.split_whitespace().count()));
        fitting.unique().take(count).collect()
    }

    /// The costs of the `k` best derivations of `sentence`, however large those are.
    pub fn best_costs(&self, sentence: &str, k: usize) -> Vec<f64> {
        Forest::of(self, &sentence.replace(' ', "")).best_costs(k)
    }
}

/// A nonterminal, with what each component must spell. A deleted one may spell anything.
type Goal<'s> = (usize, Vec<Option<&'s str>>);

/// For each goal, all ways to reach it: the cost of a rule, and goals for its children. The
/// first goal is the sentence.
pub struct Forest(pub Vec<Vec<(f64, Vec<usize>)>>);

impl Forest {
    fn of(grammar: &RandomGrammar, letters: &str) -> Self {
        let mut goals: IndexSet<Goal> = IndexSet::new();
        let start = |&start| {
            (
                0.0,
                vec![goals.insert_full((start, vec![Some(letters)])).0 + 1],
            )
        };
        let mut ways = vec![grammar.starts.iter().map(start).collect_vec()];
        while let Some((lhs, texts)) = goals.get_index(ways.len() - 1).cloned() {
            let mut found = Vec::new();
            for rule in grammar.rules.iter().filter(|rule| rule.lhs == lhs) {
                for children in subgoals(grammar, rule, &texts) {
                    let children = children.into_iter().map(|it| goals.insert_full(it).0 + 1);
                    found.push((grammar.cost(rule), children.collect()));
                }
            }
            ways.push(found);
        }
        Self(ways)
    }

    /// Works out every goal's costs from its children's, until none changes.
    pub fn best_costs(&self, k: usize) -> Vec<f64> {
        let least = |costs: Vec<f64>| {
            costs
                .into_iter()
                .sorted_by(f64::total_cmp)
                .take(k)
                .collect()
        };
        let mut best: Vec<Vec<f64>> = vec![Vec::new(); self.0.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (goal, ways) in self.0.iter().enumerate().rev() {
                let is_open = |children: &[usize]| children.iter().all(|&it| !best[it].is_empty());
                let ways = ways.iter().filter(|(_, children)| is_open(children));
                let costs = ways.flat_map(|(cost, children)| {
                    children.iter().fold(vec![*cost], |sums, &child| {
                        let pairs = sums.iter().cartesian_product(&best[child]);
                        least(pairs.map(|(sum, cost)| sum + cost).collect())
                    })
                });
                let costs = least(costs.collect());
                has_changed |= costs != best[goal];
                best[goal] = costs;
            }
        }
        best.swap_remove(0)
    }
}

/// Every way to share `texts` out among the children of `rule`.
fn subgoals<'s>(
    grammar: &RandomGrammar,
    rule: &RandomRule,
    texts: &[Option<&'s str>],
) -> Vec<Vec<Goal<'s>>> {
    let free = |&child: &usize| (child, vec![None; grammar.fan_outs[child]]);
    let mut shares = vec![rule.rhs.iter().map(free).collect_vec()];
    for (pieces, text) in rule.components.iter().zip(texts) {
        if let Some(text) = text {
            let matches = shares.into_iter().flat_map(|it| matches(pieces, text, it));
            shares = matches.collect();
        }
    }
    shares
}

fn matches<'s>(pieces: &[Piece], text: &'s str, children: Vec<Goal<'s>>) -> Vec<Vec<Goal<'s>>> {
    match *pieces {
        [] => Vec::from_iter(text.is_empty().then_some(children)),
        [Piece::Terminal(letter), ..] => match text.strip_prefix(letter) {
            Some(rest) => matches(&pieces[1..], rest, children),
            None => Vec::new(),
        },
        [Piece::Variable(child, component), ..] => (0..=text.len())
            .flat_map(|cut| {
                let mut children = children.clone();
                children[child].1[component] = Some(&text[..cut]);
                matches(&pieces[1..], &text[cut..], children)
            })
            .collect(),
    }
}

#[test]
fn the_two_brute_forces_agree() {
    let (mut parsed, mut unparsed) = (0, 0);
    for grammar in (0..40).map(RandomGrammar::new) {
        // Below this cost, no derivation has more than seven rules.
        let costs = grammar.rules.iter().map(|rule| grammar.cost(rule));
        let bound = 8.0 * costs.fold(f64::INFINITY, f64::min) - 1e-6;
        let all = grammar.derivations(7, f64::INFINITY);
        for sentence in grammar.sentences(6, 5) {
            let best = grammar.best_costs(&sentence, 8);
            let listed = all.iter().filter(|it| it.sentence == sentence).take(8);
            let listed = listed.map(|it| it.cost).chain([f64::INFINITY; 8]);
            let computed = best.iter().copied().chain([f64::INFINITY; 8]);
            for (listed, computed) in listed.zip(computed).take(8) {
                let agree =
                    computed <= listed + 1e-9 && (computed > bound || listed < computed + 1e-9);
                assert!(agree, "{sentence:?} under\n{}", grammar.clauses());
            }
            *(if best.is_empty() {
                &mut unparsed
            } else {
                &mut parsed
            }) += 1;
        }
    }
    assert!(parsed > 100 && unparsed > 20, "{parsed} and {unparsed}");
}
