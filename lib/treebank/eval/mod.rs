//! PARSEVAL for discontinuous trees (thesis, section 6.1).
//!
//! A *bracket* is the label of a phrase together with the positions of its tokens. Precision and
//! recall compare the multisets of brackets of gold trees and parses, summed over all sentences.

mod alignment;
mod comparison;
mod oracle;
mod pairing;
mod parameters;
mod report;
mod scores;

use anyhow::Result;

use alignment::align;
use comparison::Comparison;
pub use oracle::OracleScores;
use pairing::Pairing;
pub use parameters::Parameters;
pub use report::Evaluation;
use report::Totals;
pub(crate) use scores::Matches;
pub use scores::{EdgeScores, Parseval, Scores};

use super::edit::remove_tokens;
use super::format::{Entry, Trees};
use super::source::{BadTrees, Treebank};
use super::tree::{Constituent, Tree, is_virtual_root};
use crate::bad_option::BadOption;

impl Treebank {
    /// Scores `parses` against these gold trees, as `tree-eval` does. Of several parses of a
    /// sentence the first is scored, and all count for the oracle.
    ///
    /// This treebank takes the warnings. If it skips bad trees, the sentences that EVALB leaves out
    /// are skipped too: those whose parse has failed, or is of other words.
    ///
    /// # Errors
    /// Also if the sentences differ, or if either treebank has a selection or a cleaning.
    pub fn evaluate(self, parses: Self, parameters: &Parameters) -> Result<Evaluation> {
        let bad_trees = BadTrees::new(&self.reading);
        let mut pairing = Pairing::new(self.whole()?, parses.whole()?, parameters, bad_trees);
        let mut totals = Totals::default();
        while let Some((truth, parse)) = pairing.next_pair()? {
            let Some(first) = compare(&truth, parse, parameters, &mut pairing.bad_trees)? else {
                while pairing.next_alternative()?.is_some() {}
                continue;
            };
            let mut list = vec![first.tally.brackets];
            while let Some(parse) = pairing.next_alternative()? {
                let further = compare(&truth, Some(parse), parameters, &mut pairing.bad_trees)?;
                list.extend(further.map(|comparison| comparison.tally.brackets));
            }
            totals.add(first, list);
        }
        let bad_trees = pairing.bad_trees;
        let evaluation = totals.evaluation(parameters.cutoff_length(), bad_trees.count);
        bad_trees.finish(evaluation.all.sentences > 0)?;
        if evaluation.all.sentences == 0 {
            bad_trees.warnings.warn("there are no trees to score");
        }
        Ok(evaluation)
    }

    /// Pairing goes by the places of all trees, bad ones included.
    fn whole(mut self) -> Result<Trees> {
        let is_changed = (self.selection.clone(), self.cleaning) != Default::default();
        let advice = "trees are scored as they are; to select or clean them, read them first";
        BadOption::refuse(is_changed.then_some(advice))?;
        self.list_folders()?;
        Ok(Trees::new(self.source, &self.reading)?)
    }
}

/// Decides how a parse is scored, and warns where that could surprise. `None` if it is skipped.
fn compare(
    truth: &Entry,
    parse: Option<Entry>,
    parameters: &Parameters,
    bad_trees: &mut BadTrees,
) -> Result<Option<Comparison>> {
    let has_words = |entry: &Entry| !entry.tree.sentence().all(Constituent::is_trace);
    let Some(parse) = parse else {
        return failure(truth, "is an empty line", parameters, bad_trees);
    };
    if !has_words(&parse) && has_words(truth) {
        let form = format!("({}) has no tokens", parse.origin.place());
        return failure(truth, &form, parameters, bad_trees);
    }
    let mut trees = match align(&truth.tree, &parse.tree, parameters) {
        Ok(trees) => trees,
        Err(mismatch) => {
            let gold = format!("gold tree {} ({})", truth.tree.id, truth.origin.place());
            let difference = mismatch.description();
            if bad_trees.are_skipped || !mismatch.is_only_in_case() {
                let cause = format!("its sentence is not that of {gold}: {difference}");
                return bad_trees.add(&parse.origin.fault(cause)).map(|()| None);
            }
            let cause =
                format!("it is scored, though its capitals are not those of {gold}: {difference}");
            bad_trees.warnings.warn(parse.origin.fault(cause));
            mismatch.trees
        }
    };
    for tree in trees.iter_mut().filter(|tree| has_virtual_root(tree)) {
        // Where only one file names its roots, the name is not the parser's achievement.
        if truth.details.has_unlabelled_root != parse.details.has_unlabelled_root {
            tree.to_mut().nodes[Tree::ROOT.index()].label.clear();
        }
        if parameters.bracket_label(&tree[Tree::ROOT]).is_some() {
            let label = &tree[Tree::ROOT].label;
            bad_trees.warnings.warn_once("scored root", format_args!(
                "the root {label} is scored as a bracket; to leave it out, add DELETE_LABEL {label} to the parameters"
            ));
        }
    }
    let mut comparison = Comparison::new(&trees[0], &trees[1], parameters);
    comparison.tally.fallbacks = usize::from(parse.details.is_fallback);
    Ok(Some(comparison))
}

/// Scores a flat tree in place of a parse that has failed, unless it is skipped.
fn failure(
    truth: &Entry,
    form: &str,
    parameters: &Parameters,
    bad_trees: &mut BadTrees,
) -> Result<Option<Comparison>> {
    if bad_trees.are_skipped {
        bad_trees.add(&truth.origin.fault(format!("its parse {form}")))?;
        return Ok(None);
    }
    let cause = format!("its parse {form}, and counts as NOPARSE; --skip-bad leaves it out");
    bad_trees.warnings.warn(truth.origin.fault(cause));
    let mut gold = remove_tokens(truth.tree.clone(), Constituent::is_trace);
    if truth.details.has_unlabelled_root && has_virtual_root(&gold) {
        gold.nodes[Tree::ROOT.index()].label.clear();
    }
    let flat = Tree::unparsed("", gold.tokens().map(|word| (word, None)));
    Ok(Some(Comparison::new(&gold, &flat, parameters)))
}

fn has_virtual_root(tree: &Tree) -> bool {
    !tree[Tree::ROOT].is_terminal() && is_virtual_root(&tree[Tree::ROOT].label)
}
