//! The trees that a job works on: those of its input that are selected, cleaned.

use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, anyhow, ensure};

use super::edit::remove_tokens;
use super::format::{Entry, ReadOptions, TreeSource, Trees, tree_files};
use super::selection::Selection;
use super::transform::{Cleaning, Punctuation};
use super::tree::{Constituent, Tree};
use crate::io::Fault;
use crate::warnings::Warnings;

/// Trees that are yet to be read, and how they are to be selected and cleaned on the way.
///
/// Each job uses it up, and takes its trees one at a time. A job fails if the input cannot be read,
/// or at a bad tree, unless those are [skipped](ReadOptions::skip_bad).
pub struct Treebank {
    pub(super) source: TreeSource,
    /// How the trees are read.
    pub reading: ReadOptions,
    /// Which of them are taken.
    pub selection: Selection,
    /// What is done to each.
    pub cleaning: Cleaning,
}

/// Why a job did not take a tree.
pub(crate) enum Refusal {
    /// The tree is to blame, and may be skipped.
    BadTree(String),
    Failure(anyhow::Error),
}

/// Ends the run at a bad tree, or names and counts it.
pub(super) struct BadTrees {
    pub(super) are_skipped: bool,
    pub(super) count: usize,
    pub(super) warnings: Warnings,
}

impl BadTrees {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self {
            are_skipped: options.skip_bad,
            count: 0,
            warnings: options.warnings.clone(),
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

impl Treebank {
    /// The trees of these files and folders, in any format. `-` is standard input.
    pub fn open(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::of(TreeSource::Files(
            paths.into_iter().map(Into::into).collect(),
        ))
    }

    /// The trees in these bytes, which are read as a file is. Messages call them `name`.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        Self::of(TreeSource::Stream(name.to_owned(), Box::new(reader)))
    }

    /// The trees in this text, in any format.
    pub fn from_text(text: impl Into<String>) -> Self {
        Self::from_reader("<text>", Cursor::new(text.into()))
    }

    /// These trees. One without an id gets its number, from 1. As in a file, neighbours with the
    /// same id are parses of one sentence.
    pub fn from_trees(trees: impl IntoIterator<Item = Tree, IntoIter: Send + 'static>) -> Self {
        Self::of(TreeSource::Memory(Box::new(trees.into_iter())))
    }

    fn of(source: TreeSource) -> Self {
        Self {
            source,
            reading: ReadOptions::default(),
            selection: Selection::default(),
            cleaning: Cleaning::default(),
        }
    }

    /// The selected trees, cleaned.
    pub fn read(self) -> Result<Vec<Tree>> {
        let mut trees = Vec::new();
        self.for_each(|entry| {
            trees.push(entry.tree);
            Ok(())
        })?;
        Ok(trees)
    }

    /// Hands the selected trees to `take`, cleaned, as they are read.
    pub(crate) fn for_each(self, mut take: impl FnMut(Entry) -> Result<(), Refusal>) -> Result<()> {
        let (selection, cleaning) = (self.selection.clone(), self.cleaning);
        let mut bad_trees = BadTrees::new(&self.reading);
        let (total, trees) = self.count_if_needed()?;
        let (wanted, excepted) = selection.places(total);
        let mut has_taken = false;
        let mut offer = |mut entry: Entry| {
            entry.tree = cleaning.apply(entry.tree)?;
            if selection.admits_length(entry.tree.terminals.len()) {
                take(entry)?;
                has_taken = true;
            }
            Ok(())
        };
        for (index, found) in (0..wanted.end).zip(trees) {
            let is_wanted = index >= wanted.start && !excepted.contains(&index);
            let entry = match found?.entry {
                _ if !is_wanted => continue,
                Ok(entry) => entry,
                Err(fault) => {
                    bad_trees.add(&fault)?;
                    continue;
                }
            };
            let origin = entry.origin.clone();
            match offer(entry) {
                Ok(()) => {}
                Err(Refusal::BadTree(cause)) => bad_trees.add(&origin.fault(cause))?,
                Err(Refusal::Failure(error)) => return Err(error),
            }
        }
        bad_trees.finish(has_taken)
    }

    /// Hands over the trees that a grammar can be read off: none that is NOPARSE or has no tokens,
    /// and each without its empty phrases.
    pub(crate) fn for_training(
        mut self,
        mut take: impl FnMut(Tree) -> Result<(), Refusal>,
    ) -> Result<()> {
        self.cleaning.punctuation.get_or_insert(Punctuation::Move);
        let warnings = self.reading.warnings.clone();
        let mut unused = Vec::new();
        let mut has_traces = false;
        self.for_each(|Entry { tree, .. }| {
            if tree.is_unparsed() || tree.terminals.is_empty() {
                unused.push(tree.id);
                return Ok(());
            }
            has_traces |= tree.sentence().any(Constituent::is_trace);
            take(remove_tokens(tree, |_| false))
        })?;
        if !unused.is_empty() {
            let (count, ids) = (unused.len(), unused.join(" "));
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

    /// Puts the files of each folder in its place.
    pub(super) fn list_folders(&mut self) -> Result<(), Fault> {
        if let TreeSource::Files(paths) = &mut self.source {
            *paths = tree_files(paths, &self.reading.warnings)?;
        }
        Ok(())
    }

    /// A fold depends on the number of trees. Files are read twice for it; anything else is held.
    fn count_if_needed(mut self) -> Result<(usize, Trees)> {
        self.list_folders()?;
        let is_regular = |path: &PathBuf| path.is_file() && !path.starts_with("/dev");
        let open = |source| Trees::new(source, &self.reading);
        let total = match &self.source {
            _ if self.selection.fold.or(self.selection.except_fold).is_none() => usize::MAX,
            TreeSource::Files(paths) if paths.iter().all(is_regular) => {
                open(TreeSource::Files(paths.clone()))?.total()?
            }
            _ => {
                let mut trees = open(self.source)?;
                return Ok((trees.hold()?, trees));
            }
        };
        Ok((total, open(self.source)?))
    }
}

/// Reads the one tree of a text in any format, and gives it no id.
impl FromStr for Tree {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        match <[Self; 1]>::try_from(Treebank::from_text(text).read()?) {
            Ok([tree]) => Ok(tree.with_id("")),
            Err(trees) => Err(anyhow!("expected one tree, but got {}", trees.len())),
        }
    }
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self::BadTree(cause)
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Self {
        Self::Failure(error.into())
    }
}
