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
use pairing::Pairing;
pub(crate) use parameters::Parameters;
use report::Report;
pub(crate) use scores::Matches;

use super::format::{Entry, Trees};
use super::source::BadTrees;
use super::transform::remove_tokens;
use super::tree::{Node, Tree, is_virtual_root};
use crate::warnings::Warnings;

/// Scores each gold tree's first parse. Further parses of a sentence count for the oracle.
/// `skips_bad` leaves out the sentences that EVALB does: failed parses, and those of other words.
pub(crate) fn evaluate(
    gold: Trees,
    parses: Trees,
    parameters: &Parameters,
    skips_bad: bool,
    warnings: Warnings,
) -> Result<Report> {
    let mut report = Report::new(parameters.cutoff_length);
    let mut pairing = Pairing::new(
        gold,
        parses,
        parameters,
        BadTrees::new(skips_bad, warnings.clone()),
    );
    let mut judge = Judge {
        parameters,
        warnings,
        has_warned_of_root: false,
    };
    while let Some((truth, parse)) = pairing.next_pair()? {
        let Some(first) = judge.compare(&truth, parse, &mut pairing.bad_trees)? else {
            while pairing.next_alternative()?.is_some() {}
            continue;
        };
        let mut list = vec![first.brackets];
        while let Some(parse) = pairing.next_alternative()? {
            let further = judge.compare(&truth, Some(parse), &mut pairing.bad_trees)?;
            list.extend(further.map(|comparison| comparison.brackets));
        }
        report.add(&first, list);
    }
    report.skipped = pairing.bad_trees.count;
    pairing.bad_trees.finish(report.sentences() > 0)?;
    Ok(report)
}

/// Decides whether and how a parse is scored, and warns where that could surprise.
struct Judge<'a> {
    parameters: &'a Parameters,
    warnings: Warnings,
    has_warned_of_root: bool,
}

impl Judge<'_> {
    /// `None` if the sentence is skipped.
    fn compare(
        &mut self,
        truth: &Entry,
        parse: Option<Entry>,
        bad_trees: &mut BadTrees,
    ) -> Result<Option<Comparison>> {
        let has_words = |entry: &Entry| !entry.tree.sentence().all(Node::is_trace);
        let parse = match parse {
            Some(parse) if has_words(&parse) || !has_words(truth) => parse,
            failure => {
                let form = match failure {
                    Some(Entry { origin, .. }) => {
                        format!("({}:{}) has no tokens", origin.file, origin.line)
                    }
                    None => "is an empty line".to_owned(),
                };
                return self.failure(truth, &form, bad_trees);
            }
        };
        let mut trees = match align(&truth.tree, &parse.tree, self.parameters) {
            Ok(trees) => trees,
            Err(mismatch) => {
                let gold = format!(
                    "gold tree {} ({}:{})",
                    truth.tree.id, truth.origin.file, truth.origin.line
                );
                let difference = mismatch.description();
                if bad_trees.are_skipped || !mismatch.is_only_in_case() {
                    let cause = format!("its sentence is not that of {gold}: {difference}");
                    return bad_trees.add(&parse.origin.fault(cause)).map(|()| None);
                }
                let cause = format!(
                    "it is scored, though its capitals are not those of {gold}: {difference}"
                );
                self.warnings.warn(parse.origin.fault(cause));
                mismatch.trees
            }
        };
        for tree in trees.iter_mut().filter(|tree| has_virtual_root(tree)) {
            // Where only one file names its roots, the name is not the parser's achievement.
            if truth.has_unlabelled_root != parse.has_unlabelled_root {
                tree.to_mut().nodes[Tree::ROOT.index()].label.clear();
            }
            self.warn_of_scored_root(tree.root());
        }
        let mut comparison = Comparison::new(&trees[0], &trees[1], self.parameters);
        comparison.is_fallback = parse.is_fallback;
        Ok(Some(comparison))
    }

    fn failure(
        &self,
        truth: &Entry,
        form: &str,
        bad_trees: &mut BadTrees,
    ) -> Result<Option<Comparison>> {
        if bad_trees.are_skipped {
            bad_trees.add(&truth.origin.fault(format!("its parse {form}")))?;
            return Ok(None);
        }
        self.warnings.warn(truth.origin.fault(format!(
            "its parse {form}, and counts as NOPARSE; --skip-bad leaves it out"
        )));
        let mut gold = remove_tokens(truth.tree.clone(), Node::is_trace);
        if truth.has_unlabelled_root && has_virtual_root(&gold) {
            gold.nodes[Tree::ROOT.index()].label.clear();
        }
        let flat = Tree::unparsed("", gold.sentence().map(|terminal| (terminal.word(), None)));
        Ok(Some(Comparison::new(&gold, &flat, self.parameters)))
    }

    fn warn_of_scored_root(&mut self, root: &Node) {
        if !self.has_warned_of_root && self.parameters.bracket_label(root).is_some() {
            self.has_warned_of_root = true;
            let label = &root.label;
            self.warnings.warn(format!(
                "the root {label} is scored as a bracket; to leave it out, add DELETE_LABEL {label} to the parameters"
            ));
        }
    }
}

fn has_virtual_root(tree: &Tree) -> bool {
    !tree.root().is_terminal() && is_virtual_root(&tree.root().label)
}
