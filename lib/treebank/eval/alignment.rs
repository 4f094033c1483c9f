//! Whether a parse is of the sentence of a gold tree, and where they differ if it is not.

use std::borrow::Cow;

use itertools::Itertools;

use super::parameters::Parameters;
use crate::treebank::edit::remove_tokens;
use crate::treebank::tree::{Constituent, Tree};

/// How many tokens of each sentence a message about a mismatch shows.
const EXCERPT_TOKENS: usize = 8;

/// A gold tree and a parse, in this order.
pub(super) type TreePair<'a> = [Cow<'a, Tree>; 2];

/// Two trees over different sentences.
pub(super) struct Mismatch<'a> {
    pub(super) trees: TreePair<'a>,
    /// Of the first tokens that differ.
    position: usize,
}

/// The two trees over the same tokens. Either may lack traces, or all the tokens that are ignored.
pub(super) fn align<'a>(
    gold: &'a Tree,
    parse: &'a Tree,
    parameters: &Parameters,
) -> Result<TreePair<'a>, Box<Mismatch<'a>>> {
    let without = |is_unwanted: &dyn Fn(&Constituent) -> bool| {
        [gold, parse].map(|tree| Cow::Owned(remove_tokens(tree.clone(), is_unwanted)))
    };
    if gold.terminals.len() == parse.terminals.len() {
        return compare([gold, parse].map(Cow::Borrowed), parameters);
    }
    compare(without(&Constituent::is_trace), parameters).or_else(|mismatch| {
        let trees = without(&|terminal| terminal.is_trace() || parameters.deletes_token(terminal));
        compare(trees, parameters).or(Err(mismatch))
    })
}

fn compare<'a>(
    trees: TreePair<'a>,
    parameters: &Parameters,
) -> Result<TreePair<'a>, Box<Mismatch<'a>>> {
    let is_same = |(left, right)| parameters.same_word(left, right);
    let position = (trees[0].sentence().zip_longest(trees[1].sentence()))
        .position(|pair| !pair.both().is_some_and(is_same));
    match position {
        Some(position) => Err(Box::new(Mismatch { trees, position })),
        None => Ok(trees),
    }
}

impl Mismatch<'_> {
    pub(super) fn is_only_in_case(&self) -> bool {
        let [gold, parse] = &self.trees;
        gold.terminals.len() == parse.terminals.len()
            && gold.words().to_lowercase() == parse.words().to_lowercase()
    }

    pub(super) fn description(&self) -> String {
        let [gold, parse] = self
            .trees
            .each_ref()
            .map(|tree| excerpt(tree, self.position));
        let token = self.position + 1;
        format!("at token {token} it has {parse}, and the gold tree has {gold}")
    }
}

fn excerpt(tree: &Tree, start: usize) -> String {
    let words = tree.tokens().skip(start).take(EXCERPT_TOKENS).join(" ");
    match tree.terminals.len() - start {
        0 => "ended".to_owned(),
        1..=EXCERPT_TOKENS => format!("\"{words}\""),
        _ => format!("\"{words} …\""),
    }
}
