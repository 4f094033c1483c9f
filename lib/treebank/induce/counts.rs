//! Counts the productions of trees, and makes a grammar of them.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::lexicon::{Lexicon, LexiconModel, Map};
use crate::grammar::{
    CountedRule, Grammar, Nonterminal, NonterminalId, Symbol, TerminalId, limits,
};
use crate::io::Fault;
use crate::treebank::transform::plain_label;
use crate::treebank::tree::{Blocks, Constituent, DEFAULT_ROOT, NodeId, Tree, is_virtual_root};

/// How often each rule occurs in the trees so far.
#[derive(Default)]
pub(crate) struct ProductionCounts {
    /// Each is a label and a fan-out.
    nonterminals: IndexSet<(String, usize), FxBuildHasher>,
    terminals: IndexSet<String, FxBuildHasher>,
    roots: Map<NonterminalId, f64>,
    productions: Map<Production, f64>,
    lexicon: Lexicon,
}

/// The left side of a rule, its right side, and its components.
type Production = (NonterminalId, Vec<NonterminalId>, Vec<Vec<Symbol>>);

impl ProductionCounts {
    /// Counts the rules of a tree without empty phrases, unless one is too large for a grammar.
    pub(crate) fn add(&mut self, tree: &Tree) -> Result<(), String> {
        let blocks = tree.blocks();
        let nodes = || tree.nodes.iter().zip(&blocks);
        nodes().try_for_each(|(node, blocks)| check_size(node, blocks))?;
        let symbols: Vec<_> = nodes()
            .map(|(node, blocks)| {
                (!node.label.is_empty()).then(|| self.nonterminal(&node.label, blocks.len()))
            })
            .collect();
        let root = symbols[Tree::ROOT.index()].ok_or("its only token has no tag")?;
        *self.roots.entry(root).or_default() += 1.0;
        for id in tree.ids() {
            let Some(lhs) = symbols[id.index()] else {
                continue;
            };
            if let Some(token) = &tree[id].token {
                self.lexicon
                    .add(&tree[id].plain_word(), token.position, lhs);
            } else {
                let production = self.production(tree, id, lhs, &symbols, &blocks);
                *self.productions.entry(production).or_default() += 1.0;
            }
        }
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }

    pub(crate) fn into_grammar(mut self, model: LexiconModel) -> Result<Grammar, Fault> {
        let start = self.start();
        let mut productions = Vec::from_iter(std::mem::take(&mut self.productions));
        for (word, tags) in std::mem::take(&mut self.lexicon).into_entries(model) {
            let word = self.terminal(&word);
            for (tag, count) in tags.0 {
                productions.push(((tag, Vec::new(), vec![vec![word]]), count));
            }
        }
        let rule = |((lhs, rhs, components), count)| CountedRule {
            lhs,
            rhs,
            components,
            count,
        };
        let rules = Vec::from_iter(productions.into_iter().map(rule));
        let nonterminals = self.named_nonterminals();
        let terminals = Vec::from_iter(self.terminals);
        let mut grammar = Grammar::from_counts(
            "the induced grammar",
            &[start],
            nonterminals,
            &terminals,
            rules,
        )?;
        grammar.signatures = model == LexiconModel::Smoothed;
        Ok(grammar)
    }

    fn nonterminal(&mut self, label: &str, fan_out: usize) -> NonterminalId {
        NonterminalId::new(self.nonterminals.insert_full((label.to_owned(), fan_out)).0)
    }

    fn terminal(&mut self, word: &str) -> Symbol {
        Symbol::Terminal(TerminalId::new(
            self.terminals.insert_full(word.to_owned()).0,
        ))
    }

    /// A child without a label is a token, and becomes a terminal of the rule.
    fn production(
        &mut self,
        tree: &Tree,
        phrase: NodeId,
        lhs: NonterminalId,
        symbols: &[Option<NonterminalId>],
        blocks: &[Blocks],
    ) -> Production {
        let mut rhs = Vec::new();
        let mut pieces = Vec::new();
        for &id in &tree[phrase].children {
            let child = rhs.len();
            rhs.extend(symbols[id.index()]);
            for (component, block) in (0..).zip(&blocks[id.index()]) {
                let symbol = match symbols[id.index()] {
                    Some(_) => Symbol::variable(child, component),
                    None => self.terminal(&tree[id].plain_word()),
                };
                pieces.push((block, symbol));
            }
        }
        pieces.sort_unstable_by_key(|(block, _)| block.start);
        let components = pieces
            .chunk_by(|(left, _), (right, _)| left.end == right.start)
            .map(|adjacent| adjacent.iter().map(|&(_, symbol)| symbol).collect())
            .collect();
        (lhs, rhs, components)
    }

    /// The label of all roots. If they differ, a virtual root goes above the others.
    fn start(&mut self) -> NonterminalId {
        let roots = std::mem::take(&mut self.roots);
        let is_fit = |root: &NonterminalId| {
            roots.len() == 1 || is_virtual_root(&self.nonterminals[root.index()].0)
        };
        let found = roots.keys().copied().find(is_fit);
        let start = found.unwrap_or_else(|| self.nonterminal(DEFAULT_ROOT, 1));
        for (root, count) in roots.into_iter().filter(|&(root, _)| root != start) {
            let production = (start, vec![root], vec![vec![Symbol::variable(0, 0)]]);
            *self.productions.entry(production).or_default() += count;
        }
        start
    }

    /// `VP_2` is a VP of fan-out 2. Should a label be spelled like that, one of them gets a prime.
    fn named_nonterminals(&self) -> Vec<Nonterminal> {
        let mut taken = FxHashSet::default();
        let named = |(label, fan_out): &(String, usize)| {
            let mut name = match fan_out {
                1 => label.clone(),
                _ => format!("{label}_{fan_out}"),
            };
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            Nonterminal {
                original: name.clone(),
                name,
                fan_out: *fan_out,
                label: plain_label(label).map(str::to_owned),
            }
        };
        self.nonterminals.iter().map(named).collect()
    }
}

fn check_size(node: &Constituent, blocks: &Blocks) -> Result<(), String> {
    let label = plain_label(&node.label).unwrap_or(&node.label);
    for (what, count, limit) in [
        ("blocks", blocks.len(), limits::FAN_OUT),
        ("children", node.children.len(), limits::RANK),
        ("bytes in its word", node.word().len(), limits::SYMBOL_BYTES),
    ] {
        if count > limit {
            return Err(format!(
                "its {label} has {count} {what}, and the limit is {limit}"
            ));
        }
    }
    Ok(())
}
