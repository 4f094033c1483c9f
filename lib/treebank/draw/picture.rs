//! Pictures of trees, with the tokens in the order of the sentence and branches that may cross.
//!
//! Each token has a column, and each phrase stands in the column of one of its children. So a
//! column holds one chain of ancestors, and no two upright lines can meet. A phrase is joined to
//! its other children by a bar, on a level above every bar that is in its way.

use std::ops::Range;

use itertools::Itertools;
use unicode_normalization::char::is_combining_mark;
use unicode_width::UnicodeWidthStr;

use crate::io::escape;
use crate::treebank::posteriors::NodeProbabilities;
use crate::treebank::transform::is_punctuation;
use crate::treebank::tree::{Constituent, NodeId, Tree};

/// The most levels of a picture times its width in characters.
const AREA_LIMIT: usize = 20_000_000;
/// What stands below a phrase without tokens.
const EMPTY_WORD: &str = "ε";
/// A tag shows its posterior only below this.
const SURE_TAG: f64 = 0.995;

/// Where everything goes, for any medium.
pub(super) struct Picture {
    pub(super) id: String,
    pub(super) columns: Vec<Column>,
    /// Level 0 holds the tags, and has no bars.
    pub(super) levels: Vec<Vec<Mark>>,
}

pub(super) struct Column {
    pub(super) word: String,
    /// In characters, with a space at its right.
    pub(super) extent: Range<usize>,
    /// The level of the bar at which its upright line ends.
    pub(super) top: usize,
}

/// A label, and the bar below it.
pub(super) struct Mark {
    pub(super) label: String,
    /// The probability of its node, with which the label ends.
    pub(super) posterior: Option<f64>,
    pub(super) column: usize,
    /// The columns of its children, from left to right.
    pub(super) children: Vec<usize>,
}

/// What a phrase may stand above, the best first. Standing above words keeps the bars short.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Support {
    Head,
    Word,
    Phrase,
    Punctuation,
}

impl Picture {
    /// Lays a tree out, unless it is too large. `shows_edges` adds the edge labels.
    pub(super) fn of(
        tree: &Tree,
        shows_edges: bool,
        posteriors: Option<&NodeProbabilities>,
    ) -> Result<Self, String> {
        let leaves = leaves(tree);
        let (columns_of, spans) = columns_and_spans(tree, &leaves);
        let mut posteriors =
            posteriors.map_or_else(|| vec![None; tree.nodes.len()], |all| all.of_nodes(tree));
        let mut labels = Vec::with_capacity(tree.nodes.len());
        for (node, posterior) in tree.nodes.iter().zip(&mut posteriors) {
            posterior.take_if(|share| node.is_terminal() && *share >= SURE_TAG);
            labels.push(label(node, shows_edges, *posterior));
        }
        let mut picture = Self {
            id: escape(&tree.id).into_owned(),
            columns: columns(tree, &leaves, &labels, &columns_of),
            levels: vec![Vec::new()],
        };
        // Narrow phrases are placed first, so that they end up below wide ones.
        let mut marks: Vec<_> = tree.ids().zip(labels).rev().collect();
        marks.sort_by_key(|(id, _)| spans[id.index()].len());
        let mut skyline = vec![0; leaves.len()];
        for (id, label) in marks {
            let column_of = |node: &NodeId| columns_of[node.index()];
            let mark = Mark {
                label,
                posterior: posteriors[id.index()],
                column: column_of(&id),
                children: tree[id].children.iter().map(column_of).sorted().collect(),
            };
            picture.place(mark, &mut skyline);
            if picture.levels.len() * picture.width() > AREA_LIMIT {
                return Err(format!(
                    "its picture exceeds the limit of {AREA_LIMIT} levels times characters"
                ));
            }
        }
        Ok(picture)
    }

    /// `skyline` has the level of the highest bar so far over each column.
    fn place(&mut self, mark: Mark, skyline: &mut [usize]) {
        let mut level = 0;
        if let (Some(&first), Some(&last)) = (mark.children.first(), mark.children.last()) {
            level = 1 + skyline[first..=last].iter().max().unwrap_or(&0);
            skyline[first..=last].fill(level);
        }
        for &child in &mark.children {
            self.columns[child].top = level;
        }
        if level == self.levels.len() {
            self.levels.push(Vec::new());
        }
        self.levels[level].push(mark);
    }

    pub(super) fn width(&self) -> usize {
        self.columns.last().map_or(0, |column| column.extent.end)
    }
}

impl Column {
    /// The character that its upright line runs through.
    pub(super) fn axis(&self) -> usize {
        self.extent.start + (self.extent.len() - 2) / 2
    }
}

/// The nodes without children, from left to right. So that its branch crosses no other, an empty
/// phrase follows the last token of the sibling before it, or else precedes its parent's first.
fn leaves(tree: &Tree) -> Vec<NodeId> {
    // Each token has three places: before it, its own, and after it.
    let blocks = tree.blocks();
    let mut places = vec![0; tree.nodes.len()];
    for id in tree.ids() {
        let first = blocks[id.index()].first();
        let mut place = first.map_or(places[id.index()], |block| 3 * block.start);
        for child in &tree[id].children {
            match blocks[child.index()].last() {
                Some(block) => place = 3 * block.end - 1,
                None => places[child.index()] = place,
            }
        }
        if tree[id].is_terminal() {
            places[id.index()] = place + 1;
        }
    }
    let mut leaves = Vec::from_iter(tree.ids().filter(|&id| tree[id].children.is_empty()));
    leaves.sort_by_key(|leaf| places[leaf.index()]);
    leaves
}

/// The column of each node, and the columns from its first leaf to its last. A phrase stands
/// above the child that is its best [`Support`], and of several above the one nearest to its middle.
fn columns_and_spans(tree: &Tree, leaves: &[NodeId]) -> (Vec<usize>, Vec<Range<usize>>) {
    let mut columns = vec![0; tree.nodes.len()];
    let mut spans = vec![0..0; tree.nodes.len()];
    for (column, leaf) in leaves.iter().enumerate() {
        columns[leaf.index()] = column;
        spans[leaf.index()] = column..column + 1;
    }
    for id in tree.ids().rev() {
        let children = || tree[id].children.iter().map(|child| child.index());
        let join = |left: Range<usize>, right: Range<usize>| {
            left.start.min(right.start)..left.end.max(right.end)
        };
        if let Some(span) = children().map(|child| spans[child].clone()).reduce(join) {
            let distance = |child: usize| (2 * columns[child]).abs_diff(span.start + span.end - 1);
            let best =
                children().min_by_key(|&child| (support(&tree.nodes[child]), distance(child)));
            columns[id.index()] = best.map_or(0, |child| columns[child]);
            spans[id.index()] = span;
        }
    }
    (columns, spans)
}

fn support(child: &Constituent) -> Support {
    if child.edge.eq_ignore_ascii_case("hd") {
        Support::Head
    } else if is_punctuation(child) {
        Support::Punctuation
    } else if child.is_terminal() {
        Support::Word
    } else {
        Support::Phrase
    }
}

fn columns(tree: &Tree, leaves: &[NodeId], labels: &[String], columns_of: &[usize]) -> Vec<Column> {
    let word = |&leaf: &NodeId| match &tree[leaf].token {
        Some(token) => printable(&token.word),
        None => EMPTY_WORD.into(),
    };
    let words: Vec<String> = leaves.iter().map(word).collect();
    let mut widths: Vec<usize> = words.iter().map(|word| word.width().max(1)).collect();
    for (label, &column) in labels.iter().zip(columns_of) {
        // One space would not set a label with spaces apart from its neighbours.
        let padding = 2 * usize::from(label.contains(' '));
        widths[column] = widths[column].max(label.width() + padding);
    }
    let mut end = 0;
    let column = |(word, width)| {
        let start = end;
        end += width + 1;
        Column {
            word,
            extent: start..end,
            top: 0,
        }
    };
    words.into_iter().zip(widths).map(column).collect()
}

fn label(node: &Constituent, shows_edges: bool, posterior: Option<f64>) -> String {
    let mut label = node.label.clone();
    if shows_edges && !node.edge.is_empty() {
        label = format!("{}:{label}", node.edge);
    }
    label.extend(posterior.map(|share| format!(" {:.0}%", 100.0 * share)));
    printable(&label)
}

/// A leading combining mark gets a dotted circle to sit on, lest it sit on its neighbour.
fn printable(text: &str) -> String {
    let needs_base = text.starts_with(is_combining_mark);
    let base = if needs_base { "◌" } else { "" };
    format!("{base}{}", escape(text)).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
