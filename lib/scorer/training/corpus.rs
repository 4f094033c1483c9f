//! A treebank in the compact form in which it is kept for training.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::scorer::annotation::Annotations;
use crate::scorer::description::Description;
use crate::scorer::network::{Classes, Component, Extent};
use crate::scorer::plain::Casing;
use crate::scorer::prepare::{PART_MARK, components, prepare};
use crate::treebank::{
    Binarisation, Constituent, HeadRules, ProductionCounts, Tree, Treebank, is_punctuation,
    remove_tokens, unbinarise,
};

/// The most trees that are held out unless the user asks for more.
const MOST_HELD_OUT: usize = 500;
/// The most tokens of a tree. The memory for its spans grows with their square.
const LONGEST_TREE: usize = 1000;
/// One tree in so many is also learned without its final punctuation.
const UNSTOPPED_EVERY: usize = 5;
/// Roles that first occur after so many others count as one.
const MOST_ROLES: usize = 192;

type Set<Thing> = IndexSet<Thing, FxBuildHasher>;

/// A continuous phrase, which may give way to another of its kind.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) kind: usize,
    pub(super) extent: Extent,
}

/// A prepared tree, by indices into the [`Inventory`].
#[derive(Clone)]
pub(super) struct Example {
    pub(super) words: Vec<u32>,
    pub(super) casing: Casing,
    pub(super) classes: Vec<Classes>,
    /// Sorted.
    pub(super) components: Vec<Component>,
    pub(super) sites: Vec<Site>,
    /// The same without its final punctuation.
    pub(super) unstopped: Option<Box<Example>>,
}

/// All that the examples refer to, in the order of its first occurrence.
#[derive(Default)]
pub(super) struct Inventory {
    pub(super) words: Set<String>,
    pub(super) tags: Set<String>,
    /// Each is a nonterminal's name and one of its components.
    pub(super) labels: Set<(String, u32)>,
    pub(super) annotations: Annotations,
    /// Each is a token's edge label and its parent's label.
    roles: Set<String>,
    /// The kinds of sites: a label, its edge label, its parent's, and whether it begins the sentence.
    kinds: Set<([String; 3], bool)>,
}

impl Inventory {
    /// One that begins with all that a scorer knows.
    pub(super) fn extending(base: &Description) -> Self {
        let labels = base.labels.iter().flatten();
        Self {
            tags: base.tags.iter().cloned().collect(),
            labels: labels
                .map(|label| (label.name.clone(), label.component))
                .collect(),
            annotations: base.annotations.clone(),
            ..Self::default()
        }
    }

    pub(super) fn role_count(&self) -> usize {
        self.roles.len().min(MOST_ROLES)
    }

    fn example(&mut self, tree: &Tree) -> Example {
        let Annotations {
            phrase_edges,
            morphology,
            token_edges,
        } = &mut self.annotations;
        let (mut words, mut classes) = (Vec::new(), Vec::new());
        for terminal in tree.sentence() {
            words.push(self.words.insert_full(terminal.plain_word().into_owned()).0 as u32);
            let tag = self.tags.insert_full(terminal.label.clone()).0 as u32;
            let parent = &tree[terminal.parent.unwrap_or(Tree::ROOT)].label;
            let role = format!("{} {}", terminal.edge, parent.trim_end_matches(PART_MARK));
            classes.push(Classes {
                tag,
                morphology: morphology.add(tag, &terminal.morphology),
                edge: token_edges.add(tag, &terminal.edge),
                role: self.roles.insert_full(role).0.min(MOST_ROLES - 1) as u32,
            });
        }
        let components = components(tree).map(|(span, phrase)| {
            let label = self.labels.insert_full((span.label, span.component)).0 as u32;
            Component {
                extent: Extent {
                    first: span.start as usize,
                    last: span.end as usize - 1,
                },
                label,
                edge: phrase_edges.add(label, &phrase.edge),
            }
        });
        let mut components = Vec::from_iter(components);
        components.sort_unstable();
        Example {
            casing: Casing::of(words.iter().map(|&word| self.words[word as usize].as_str())),
            words,
            classes,
            components,
            sites: self.sites(tree),
            unstopped: None,
        }
    }

    fn sites(&mut self, tree: &Tree) -> Vec<Site> {
        let site = |(id, blocks): (_, Vec<_>)| {
            let phrase: &Constituent = &tree[id];
            let parent = &tree[phrase.parent.filter(|&parent| parent != Tree::ROOT)?].label;
            let [Range { start, end }] = blocks[..] else {
                return None;
            };
            if phrase.is_terminal() || phrase.label.ends_with(PART_MARK) {
                return None;
            }
            let labels = [
                &phrase.label,
                &phrase.edge,
                parent.trim_end_matches(PART_MARK),
            ];
            let (kind, _) = self
                .kinds
                .insert_full((labels.map(str::to_owned), start == 0));
            let extent = Extent {
                first: start,
                last: end - 1,
            };
            Some(Site { kind, extent })
        };
        let blocks = tree.blocks().into_iter().map(|blocks| blocks.into_vec());
        tree.ids().zip(blocks).filter_map(site).collect()
    }
}

/// The trees to train on, those to judge by, and the rules of all of them.
pub(super) struct Corpus {
    pub(super) counts: ProductionCounts,
    pub(super) inventory: Inventory,
    /// At least one.
    pub(super) examples: Vec<Example>,
    pub(super) held_out: Vec<Tree>,
}

impl Corpus {
    /// Reads all trees, and holds out `hold_out` that are spread evenly over them. By default
    /// that is one in 64, or more of a small treebank.
    pub(super) fn read(
        treebank: Treebank,
        head_rules: HeadRules,
        hold_out: Option<usize>,
        mut inventory: Inventory,
    ) -> Result<Self> {
        let binarisation = Binarisation::bare(head_rules);
        let mut counts = ProductionCounts::default();
        let mut examples = Vec::new();
        // The trees that may yet be held out, each with its index, by their rank for that.
        let mut reserve = BTreeMap::new();
        treebank.for_training(|tree| {
            let length = tree.sentence().len();
            if length > LONGEST_TREE {
                let cause =
                    format!("it has {length} tokens, and the limit for training is {LONGEST_TREE}");
                return Err(cause.into());
            }
            let mut learn = |tree: Tree| {
                let prepared = prepare(tree, &binarisation);
                counts.add(&prepared).map(|()| inventory.example(&prepared))
            };
            let mut example = learn(tree.clone())?;
            if (examples.len() + 1).is_multiple_of(UNSTOPPED_EVERY) {
                example.unstopped = unstopped(&tree).map(learn).transpose()?.map(Box::new);
            }
            reserve.insert(rank(examples.len()), (examples.len(), tree));
            if reserve.len() > hold_out.unwrap_or(MOST_HELD_OUT) {
                reserve.pop_last();
            }
            examples.push(Some(example));
            Ok(())
        })?;
        let total = examples.len();
        ensure!(total > 0, "there are no trees to train on");
        let count = hold_out.unwrap_or((total / 64).clamp((total / 10).min(30), MOST_HELD_OUT));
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
            counts,
            inventory,
            examples: examples.into_iter().flatten().collect(),
            held_out,
        })
    }
}

/// A tree without its last token, if that is punctuation and not the only one.
fn unstopped(tree: &Tree) -> Option<Tree> {
    let last = tree
        .sentence()
        .skip(1)
        .last()
        .filter(|last| is_punctuation(last))?;
    Some(remove_tokens(tree.clone(), |terminal| {
        terminal.token == last.token
    }))
}

/// The fractional part of a multiple of the golden ratio. However many indices there are, those
/// of the lowest ranks lie at nearly equal distances.
fn rank(index: usize) -> u64 {
    (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
