//! Takes the posteriors for a tree from another file than the tree's.

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::io::Fault;
use crate::treebank::format::{TreeSource, Trees, bracket_spellings};
use crate::treebank::posteriors::NodeProbabilities;
use crate::treebank::source::Treebank;
use crate::treebank::tree::{Constituent, Tree};

/// The records of `cs-weigh --posteriors`.
pub(super) struct PosteriorFile {
    name: String,
    records: Trees,
    /// The last sentence that was asked for, and what was found for it.
    sentence: Option<String>,
    found: Option<NodeProbabilities>,
}

impl PosteriorFile {
    pub(super) fn new(records: Treebank) -> Result<Self> {
        Ok(Self {
            name: match &records.source {
                TreeSource::Files(paths) => paths.iter().map(|path| path.display()).join(", "),
                _ => "<posteriors>".into(),
            },
            records: Trees::new(records.source, &records.reading)?,
            sentence: None,
            found: None,
        })
    }

    /// Further parses of a sentence share the posteriors of the first.
    pub(super) fn of(&mut self, tree: &Tree) -> Result<Option<&NodeProbabilities>> {
        if self.sentence.replace(tree.words()) != self.sentence {
            self.found = self.find(tree)?;
        }
        Ok(self.found.as_ref())
    }

    /// Passes over records up to that of the sentence of `tree`. It has no posteriors if the
    /// sentence has no derivation.
    fn find(&mut self, tree: &Tree) -> Result<Option<NodeProbabilities>> {
        for found in &mut self.records {
            let record = found?.entry?;
            if record.details.posteriors.is_none() && !record.tree.is_unparsed() {
                let cause = "it has no posteriors; they come from cs-weigh --posteriors";
                bail!(record.origin.fault(cause));
            }
            let words = record.tree.sentence().map(spelling);
            if words.eq(tree.sentence().map(spelling)) {
                return Ok(record.details.posteriors);
            }
        }
        let cause = format!(
            "no record is left with the sentence of tree {}; run cs-weigh --posteriors on the sentences of the trees, in their order",
            tree.id
        );
        bail!(Fault::new(&self.name, cause))
    }
}

fn spelling(terminal: &Constituent) -> String {
    let word = terminal.plain_word();
    let plain = bracket_spellings(&word).into_iter().next();
    plain.unwrap_or_else(|| word.into_owned())
}
