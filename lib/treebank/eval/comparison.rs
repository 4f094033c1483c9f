//! One parse, set against its gold tree.

use std::cmp::Ordering;
use std::ops::Range;

use itertools::{EitherOrBoth, Itertools};

use super::parameters::Parameters;
use super::scores::{EdgeTally, Matches, Tally};
use crate::treebank::tree::{Blocks, Constituent, Tree, function};

#[derive(Default)]
pub(super) struct Comparison {
    pub(super) length: usize,
    pub(super) tally: Tally,
    /// Each bracket under its label. Without labels to match, a match goes by the gold label.
    pub(super) labels: Vec<(String, Matches)>,
}

struct Bracket<'a> {
    blocks: Blocks,
    label: &'a str,
    edge: String,
}

impl Matches {
    /// The brackets of two trees over the same tokens, under the usual parameters.
    pub(crate) fn of(gold: &Tree, parse: &Tree) -> Self {
        Comparison::new(gold, parse, &Parameters::default())
            .tally
            .brackets
    }
}

impl Comparison {
    /// The trees have the same tokens.
    pub(super) fn new(gold: &Tree, parse: &Tree, parameters: &Parameters) -> Self {
        let pairs = || gold.sentence().zip(parse.sentence());
        let is_scored: Vec<bool> = pairs()
            .map(|(expected, found)| parameters.scores_token(expected, found))
            .collect();
        let mut comparison = Self::default();
        let tally = &mut comparison.tally;
        for ((expected, found), &is_scored) in pairs().zip(&is_scored) {
            comparison.length += usize::from(parameters.counts_for_length(expected));
            if is_scored {
                tally.tags += 1;
                tally.correct_tags += usize::from(parameters.same_tag(expected, found));
                let edges = [token_edge(expected, found), token_edge(found, expected)];
                tally.token_edges.add(EdgeTally {
                    correct: usize::from(edges[0] == edges[1]),
                    occur: edges.map(|edge| !edge.is_empty()),
                });
            }
        }
        tally.sentences = 1;
        tally.parsed = usize::from(!parse.is_unparsed());
        let [gold, parse] = [gold, parse].map(|tree| brackets(tree, &is_scored, parameters));
        tally.phrase_edges = phrase_edges([&gold, &parse], parameters);
        comparison.count(gold, parse, parameters);
        comparison
    }

    fn count(&mut self, gold: Vec<Bracket>, parse: Vec<Bracket>, parameters: &Parameters) {
        let order = |left: &Bracket, right: &Bracket| left.compare(right, parameters);
        let [gold, parse] = [gold, parse].map(|brackets| brackets.into_iter().sorted_by(order));
        for pair in gold.merge_join_by(parse, order) {
            let matches = Matches {
                gold: pair.has_left().into(),
                candidate: pair.has_right().into(),
                matched: matches!(pair, EitherOrBoth::Both(..)).into(),
            };
            let bracket = pair.reduce(|gold, _| gold);
            self.tally.brackets += matches;
            if bracket.blocks.len() > 1 {
                self.tally.discontinuous += matches;
            }
            self.labels.push((bracket.label.to_owned(), matches));
        }
        self.tally.exact = usize::from(self.tally.brackets.is_exact());
    }
}

impl Bracket<'_> {
    fn compare(&self, other: &Self, parameters: &Parameters) -> Ordering {
        let ends = |block: &Range<usize>| (block.start, block.end);
        let by_tokens = (self.blocks.iter().map(ends)).cmp(other.blocks.iter().map(ends));
        if parameters.is_unlabelled {
            by_tokens
        } else {
            by_tokens.then(self.label.cmp(other.label))
        }
    }
}

/// Where a tree repeats a bracket, the copies are paired so that the most edge labels agree.
fn phrase_edges(trees: [&[Bracket]; 2], parameters: &Parameters) -> EdgeTally {
    let order = |left: &&Bracket, right: &&Bracket| {
        left.compare(right, parameters)
            .then(left.edge.cmp(&right.edge))
    };
    let [gold, parse] = trees.map(|brackets| brackets.iter().sorted_by(order));
    let pairs = gold.merge_join_by(parse, order);
    EdgeTally {
        correct: pairs.filter(EitherOrBoth::is_both).count(),
        occur: trees.map(|brackets| brackets.iter().any(|bracket| !bracket.edge.is_empty())),
    }
}

/// A hyphen may be part of a tag. It starts an edge label only if the other tree has the token's
/// edge label apart from its tag.
fn token_edge(terminal: &Constituent, other: &Constituent) -> String {
    if !terminal.edge.is_empty() || other.edge.is_empty() || terminal.label == other.label {
        return terminal.edge.clone();
    }
    let after_tag = terminal.label.strip_prefix(&other.label);
    match after_tag.and_then(|rest| rest.strip_prefix('-')) {
        Some(edge) => edge.to_owned(),
        None => function(&terminal.label),
    }
}

/// Positions count only the scored tokens, so a deleted one leaves no gap.
fn brackets<'a>(
    tree: &'a Tree,
    is_scored: &[bool],
    parameters: &'a Parameters,
) -> Vec<Bracket<'a>> {
    let mut borders = vec![0];
    for &is_scored in is_scored {
        borders.push(borders[borders.len() - 1] + usize::from(is_scored));
    }
    let blocks = tree.blocks_with(|position| borders[position]..borders[position + 1]);
    let fewest_blocks = 1 + usize::from(parameters.is_discontinuous_only);
    (tree.nodes.iter().zip(blocks))
        .filter(|(node, blocks)| !node.is_terminal() && blocks.len() >= fewest_blocks)
        .filter_map(|(node, blocks)| {
            Some(Bracket {
                blocks,
                label: parameters.bracket_label(node)?,
                edge: match node.edge.as_str() {
                    "" => function(&node.label),
                    edge => edge.to_owned(),
                },
            })
        })
        .collect()
}
