//! The trees that a tool works on: those of its files that are selected, cleaned.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::format::{Entry, Found, ReadOptions, Trees, tree_files};
use super::selection::Selection;
use super::transform::{Cleaning, remove_tokens};
use super::tree::{Node, Tree};
use crate::io::Fault;
use crate::warnings::Warnings;

pub(crate) struct Source {
    /// Files or folders. None at all stands for standard input.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) reading: ReadOptions,
    pub(crate) skips_bad: bool,
    pub(crate) selection: Selection,
    pub(crate) cleaning: Cleaning,
}

/// Why a tool did not take a tree.
pub(crate) enum Refusal {
    /// The tree is to blame, and may be skipped.
    BadTree(Fault),
    Failure(anyhow::Error),
}

/// Ends the run at a bad tree, or names and counts it.
pub(super) struct BadTrees {
    pub(super) are_skipped: bool,
    pub(super) count: usize,
    pub(super) warnings: Warnings,
}

impl BadTrees {
    pub(super) fn new(are_skipped: bool, warnings: Warnings) -> Self {
        Self {
            are_skipped,
            count: 0,
            warnings,
        }
    }

    pub(super) fn add(&mut self, fault: &Fault) -> Result<()> {
        ensure!(
            self.are_skipped,
            "{fault}\n  (--skip-bad goes on without such trees)"
        );
        self.warnings.warn(fault);
        self.count += 1;
        Ok(())
    }

    /// Gives the count. To skip everything is an error.
    pub(super) fn finish(&self, has_sound_tree: bool) -> Result<()> {
        let count = self.count;
        if count > 0 {
            ensure!(
                has_sound_tree,
                "no tree is left; bad trees skipped: {count}"
            );
            self.warnings.warn(format!("bad trees skipped: {count}"));
        }
        Ok(())
    }
}

type FoundTrees = Box<dyn Iterator<Item = Result<Found, Fault>>>;

impl Source {
    /// Hands the selected trees to `take`, cleaned, as they are read.
    pub(crate) fn for_each(
        &self,
        mut take: impl FnMut(Entry) -> Result<(), Refusal>,
    ) -> Result<()> {
        let (total, trees) = self.count_if_needed()?;
        let (wanted, excepted) = self.selection.places(total);
        let mut bad_trees = BadTrees::new(self.skips_bad, self.reading.decoding.warnings.clone());
        let mut has_taken = false;
        for (index, found) in (0..wanted.end).zip(trees) {
            let entry = found?.entry;
            if index < wanted.start || excepted.contains(&index) {
                continue;
            }
            let outcome = entry.map_err(Refusal::BadTree).and_then(|mut entry| {
                let cleaned = self.cleaning.apply(entry.tree);
                entry.tree = cleaned.map_err(|cause| entry.origin.fault(cause))?;
                if self.selection.lengths.contains(&entry.tree.terminals.len()) {
                    take(entry)?;
                    has_taken = true;
                }
                Ok(())
            });
            match outcome {
                Ok(()) => {}
                Err(Refusal::BadTree(fault)) => bad_trees.add(&fault)?,
                Err(Refusal::Failure(error)) => return Err(error),
            }
        }
        bad_trees.finish(has_taken)
    }

    /// Hands over the trees that a grammar can be read off, without their empty phrases. A tree
    /// that `take` refuses is a bad tree.
    pub(crate) fn for_training(
        &self,
        mut take: impl FnMut(Tree) -> Result<(), String>,
    ) -> Result<()> {
        self.for_each_usable(|entry| {
            Ok(take(entry.tree).map_err(|cause| entry.origin.fault(cause))?)
        })
    }

    /// As [`Source::for_training`], for a `take` that can fail in other ways.
    pub(crate) fn for_each_usable(
        &self,
        mut take: impl FnMut(Entry) -> Result<(), Refusal>,
    ) -> Result<()> {
        let mut unused = Vec::new();
        let mut has_traces = false;
        self.for_each(|mut entry| {
            if entry.tree.is_unparsed() || entry.tree.terminals.is_empty() {
                unused.push(entry.tree.id);
                return Ok(());
            }
            has_traces |= entry.tree.sentence().any(Node::is_trace);
            entry.tree = remove_tokens(entry.tree, |_| false);
            take(entry)
        })?;
        let warnings = &self.reading.decoding.warnings;
        if !unused.is_empty() {
            let count = unused.len();
            let ids = unused.join(" ");
            warnings.warn(format!(
                "trees left out as NOPARSE or without tokens: {count} (ids: {ids})"
            ));
        }
        if has_traces {
            warnings.warn(
                "the trees have traces, which become words of the grammar; use --remove-traces",
            );
        }
        Ok(())
    }

    /// A fold depends on the number of trees. Files are read twice for it; a pipe is held.
    fn count_if_needed(&self) -> Result<(usize, FoundTrees), Fault> {
        let paths = tree_files(&self.files, &self.reading.decoding.warnings)?;
        let is_regular = |path: &PathBuf| path.is_file() && !path.starts_with("/dev");
        let open = || Trees::new(paths.clone(), self.reading.clone());
        if self.selection.fold.or(self.selection.except_fold).is_none() {
            Ok((usize::MAX, Box::new(open())))
        } else if paths.iter().all(is_regular) {
            Ok((open().total()?, Box::new(open())))
        } else {
            let trees = open().collect::<Result<Vec<_>, _>>()?;
            Ok((trees.len(), Box::new(trees.into_iter().map(Ok))))
        }
    }
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self::BadTree(fault)
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Self {
        Self::Failure(error.into())
    }
}
