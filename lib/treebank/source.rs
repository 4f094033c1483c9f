//! The trees that a tool works on: those of its files that are selected, cleaned.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::format::{Entry, InputFormat, TreeFile};
use super::selection::Selection;
use super::transform::{Cleaning, remove_tokens};
use super::tree::{Node, Tree};
use crate::io::{Decoding, Fault, Wanted, warn};

/// How many skipped trees get a warning of their own.
const WARNING_LIMIT: usize = 20;

pub(crate) struct Source {
    /// Files or folders. None at all stands for standard input.
    pub(crate) files: Vec<PathBuf>,
    /// `None` to tell it from the content.
    pub(crate) format: Option<InputFormat>,
    pub(crate) decoding: Decoding,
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

impl Source {
    /// Hands the selected trees to `take`, cleaned, as they are read.
    pub(crate) fn for_each(
        &self,
        mut take: impl FnMut(Entry) -> Result<(), Refusal>,
    ) -> Result<()> {
        let (total, trees) = self.count_if_needed()?;
        let (wanted, excepted) = self.selection.places(total);
        let mut skipped = 0;
        for (index, tree) in (0..wanted.end).zip(trees) {
            let tree = tree?;
            if index < wanted.start || excepted.contains(&index) {
                continue;
            }
            let outcome = tree.map_err(Refusal::BadTree).and_then(|mut entry| {
                entry.tree = self.cleaning.apply(entry.tree);
                if self.selection.lengths.contains(&entry.tree.terminals.len()) {
                    take(entry)
                } else {
                    Ok(())
                }
            });
            match outcome {
                Ok(()) => {}
                Err(Refusal::BadTree(fault)) if self.skips_bad => {
                    skipped += 1;
                    if skipped <= WARNING_LIMIT {
                        warn(fault);
                    }
                }
                Err(Refusal::BadTree(fault)) => {
                    anyhow::bail!("{fault}\n  (--skip-bad goes on without such trees)")
                }
                Err(Refusal::Failure(error)) => return Err(error),
            }
        }
        if skipped > 0 {
            warn(format_args!("bad trees skipped: {skipped}"));
        }
        Ok(())
    }

    /// Hands over the trees that a grammar can be read off, without their empty phrases. A tree
    /// that `take` refuses is a bad tree.
    pub(crate) fn for_training(
        &self,
        mut take: impl FnMut(Tree) -> Result<(), String>,
    ) -> Result<()> {
        let mut unused = 0;
        let mut has_traces = false;
        self.for_each(|Entry { tree, origin, .. }| {
            if tree.is_unparsed() || tree.terminals.is_empty() {
                unused += 1;
                return Ok(());
            }
            has_traces |= tree.sentence().any(Node::is_trace);
            Ok(take(remove_tokens(tree, |_| false)).map_err(|cause| origin.fault(cause))?)
        })?;
        if unused > 0 {
            warn(format!(
                "trees left out as NOPARSE or without tokens: {unused}"
            ));
        }
        if has_traces {
            warn("the trees have traces, which become words of the grammar; use --remove-traces");
        }
        Ok(())
    }

    /// A fold depends on the number of trees. Files are read twice for it; a pipe is held.
    fn count_if_needed(&self) -> Result<(usize, Box<dyn Iterator<Item = Found>>), Fault> {
        let paths = expand(&self.files)?;
        let is_regular = |path: &PathBuf| path.is_file() && !path.starts_with("/dev");
        let open = || read_files(paths.clone(), self.format, self.decoding);
        if self.selection.fold.or(self.selection.except_fold).is_none() {
            Ok((usize::MAX, Box::new(open())))
        } else if paths.iter().all(is_regular) {
            let total = open().try_fold(0, |count, tree| tree.map(|_| count + 1))?;
            Ok((total, Box::new(open())))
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

/// The inner error is a bad tree, and the outer one a fault of the file.
type Found = Result<Result<Entry, Fault>, Fault>;

/// All trees of a file or folder. A bad one is an error.
pub(crate) fn read_trees(
    path: &Path,
    decoding: Decoding,
) -> Result<impl Iterator<Item = Result<Entry, Fault>> + use<>, Fault> {
    Ok(read_files(expand(&[path.to_owned()])?, None, decoding).map(|tree| tree?))
}

/// The trees of several files in a row.
fn read_files(
    paths: Vec<PathBuf>,
    format: Option<InputFormat>,
    decoding: Decoding,
) -> impl Iterator<Item = Found> {
    let mut paths = paths.into_iter();
    let mut file: Option<TreeFile> = None;
    let mut count = 0;
    let mut read = move || loop {
        if let Some(file) = &mut file
            && let Some(tree) = file.read(count + 1)?
        {
            count += 1;
            return Ok(Some(tree));
        }
        let Some(path) = paths.next() else {
            return Ok(None);
        };
        let text = decoding.open(Some(&path), Wanted::Trees)?;
        file = Some(TreeFile::new(text, format)?);
    };
    std::iter::from_fn(move || read().transpose())
}

/// The files that `paths` stand for.
fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Fault> {
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            files.extend(xml_files(path)?);
        } else {
            files.push(path.clone());
        }
    }
    files.extend(paths.is_empty().then(|| "-".into()));
    Ok(files)
}

/// The XML files of a folder, `2.xml` before `10.xml`.
fn xml_files(folder: &Path) -> Result<Vec<PathBuf>, Fault> {
    let name = folder.display().to_string();
    let mut files: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(|error| Fault::of_io(&name, &error))?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "xml"));
    if files.is_empty() {
        return Err(Fault::new(
            &name,
            "this folder has no .xml files; name the files of trees",
        ));
    }
    alphanumeric_sort::sort_path_slice(&mut files);
    Ok(files)
}
