//! A treebank in the compact form in which it is kept for training.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::grammar::Grammar;
use crate::scorer::grammar::grammar;
use crate::scorer::network::{Extent, QUESTIONS};
use crate::scorer::prepare::{PART_MARK, components, prepare};
use crate::treebank::{Binarisation, HeadRules, ProductionCounts, Tree, Treebank, unbinarise};

/// The most trees that are held out unless the user asks for more.
const MOST_HELD_OUT: usize = 500;

/// The most tokens of a tree. The memory for its spans grows with their square.
const LONGEST_TREE: usize = 1000;

/// Things in the order of their first occurrence, and how often each has occurred.
pub(super) struct Tally<Thing>(pub(super) IndexMap<Thing, u32, FxBuildHasher>);

impl<Thing> Default for Tally<Thing> {
    fn default() -> Self {
        Self(IndexMap::default())
    }
}

impl<Thing: Eq + std::hash::Hash> Tally<Thing> {
    /// Counts a thing, and gives its index.
    fn add(&mut self, thing: Thing) -> u32 {
        let entry = self.0.entry(thing);
        let index = entry.index();
        *entry.or_default() += 1;
        index as u32
    }
}

/// A prepared tree, by indices into the [`Inventory`].
pub(super) struct Example {
    pub(super) words: Vec<u32>,
    pub(super) classes: Vec<[u32; QUESTIONS]>,
    /// Sorted and distinct.
    pub(super) labels: Vec<(Extent, u32)>,
}

/// What may be true of a span.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Mark {
    /// It is this component of the nonterminal with this name.
    Component(String, u32),
    /// It is a component of a phrase with this edge label, which is a hint.
    Edge(String),
}

/// All that the examples refer to.
#[derive(Default)]
pub(super) struct Inventory {
    pub(super) words: Tally<String>,
    /// Of tokens: their tags, their morphologies, and their edge labels with their parents' labels.
    pub(super) classes: [Tally<String>; QUESTIONS],
    pub(super) labels: Tally<Mark>,
}

impl Inventory {
    fn example(&mut self, tree: &Tree) -> Example {
        let mut words = Vec::new();
        let mut classes = Vec::new();
        for terminal in tree.sentence() {
            words.push(self.words.add(terminal.plain_word().into_owned()));
            let parent = &tree[terminal.parent.unwrap_or(Tree::ROOT)].label;
            let role = format!("{} {}", terminal.edge, parent.trim_end_matches(PART_MARK));
            let answers = [&terminal.label, &terminal.morphology, &role];
            classes.push(std::array::from_fn(|at| {
                self.classes[at].add(answers[at].clone())
            }));
        }
        let mut labels = Vec::new();
        for (span, phrase) in components(tree) {
            let extent = Extent {
                first: span.start as usize,
                last: span.end as usize - 1,
            };
            labels.push((
                extent,
                self.labels.add(Mark::Component(span.label, span.component)),
            ));
            if !phrase.edge.is_empty() {
                labels.push((extent, self.labels.add(Mark::Edge(phrase.edge.clone()))));
            }
        }
        labels.sort_unstable();
        labels.dedup();
        Example {
            words,
            classes,
            labels,
        }
    }
}

/// The trees to train on, those to judge by, and the grammar of all of them.
pub(super) struct Corpus {
    pub(super) grammar: Grammar,
    pub(super) inventory: Inventory,
    /// At least one.
    pub(super) examples: Vec<Example>,
    pub(super) held_out: Vec<Tree>,
}

impl Corpus {
    /// Reads all trees, and holds out `hold_out` that are spread evenly over them. By default
    /// that is one in 32, or more of a small treebank.
    pub(super) fn read(
        treebank: Treebank,
        head_rules: HeadRules,
        hold_out: Option<usize>,
    ) -> Result<Self> {
        let binarisation = Binarisation::bare(head_rules);
        let mut counts = ProductionCounts::default();
        let mut inventory = Inventory::default();
        let mut examples = Vec::new();
        // The trees that may yet be held out, each with its index, by their rank for that.
        let mut reserve = BTreeMap::new();
        treebank.for_training(|tree| {
            let length = tree.sentence().len();
            if length > LONGEST_TREE {
                return Err(format!(
                    "it has {length} tokens, and the limit for training is {LONGEST_TREE}"
                )
                .into());
            }
            let prepared = prepare(tree.clone(), &binarisation);
            counts.add(&prepared)?;
            reserve.insert(rank(examples.len()), (examples.len(), tree));
            if reserve.len() > hold_out.unwrap_or(MOST_HELD_OUT) {
                reserve.pop_last();
            }
            examples.push(Some(inventory.example(&prepared)));
            Ok(())
        })?;
        let total = examples.len();
        ensure!(total > 0, "there are no trees to train on");
        let count = hold_out.unwrap_or((total / 32).clamp((total / 10).min(50), MOST_HELD_OUT));
        ensure!(
            count < total,
            "holding out {count} of {total} trees leaves none to train on"
        );
        let mut held_out = Vec::new();
        for (index, tree) in reserve.into_values().take(count) {
            examples[index] = None;
            held_out.push(unbinarise(tree));
        }
        Ok(Self {
            grammar: grammar(counts)?,
            inventory,
            examples: examples.into_iter().flatten().collect(),
            held_out,
        })
    }
}

/// The fractional part of a multiple of the golden ratio. However many indices there are, those
/// of the lowest ranks lie at nearly equal distances.
fn rank(index: usize) -> u64 {
    (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
