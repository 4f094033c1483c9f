//! Takes the posteriors for a tree from another file than the tree's.

use super::format::{Trees, bracket_spellings};
use super::posteriors::Posteriors;
use super::tree::{Node, Tree};
use crate::io::Fault;

/// The records of `cs-weigh --posteriors`.
pub(crate) struct PosteriorFile {
    pub(crate) name: String,
    pub(crate) records: Trees,
}

impl PosteriorFile {
    /// Passes over records up to that of the sentence of `tree`. It has no posteriors if the
    /// sentence has no derivation.
    pub(crate) fn find(&mut self, tree: &Tree) -> Result<Option<Posteriors>, Fault> {
        for found in &mut self.records {
            let record = found?.entry?;
            if record.posteriors.is_none() && !record.tree.is_unparsed() {
                return Err(record
                    .origin
                    .fault("it has no posteriors; they come from cs-weigh --posteriors"));
            }
            if itertools::equal(
                record.tree.sentence().map(spelling),
                tree.sentence().map(spelling),
            ) {
                return Ok(record.posteriors);
            }
        }
        let cause = format!(
            "no record is left with the sentence of tree {}; run cs-weigh --posteriors on the sentences of the trees, in their order",
            tree.id
        );
        Err(Fault::new(&self.name, cause))
    }
}

fn spelling(terminal: &Node) -> String {
    let word = terminal.plain_word();
    let plain = bracket_spellings(&word).into_iter().next();
    plain.unwrap_or_else(|| word.into_owned())
}
