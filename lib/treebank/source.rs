//! The trees that a tool works on: those of its files that its flags select.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::format::{Entry, InputFormat, TreeFile};
use super::selection::Selection;
use super::transform::Cleaning;
use crate::cli::{EncodingFlag, warn};
use crate::io::{Fault, Wanted};

/// How many skipped trees get a warning of their own.
const WARNING_LIMIT: usize = 20;

// No doc comment, since clap would take it for the tool's description.
#[derive(Args, Clone, Debug)]
pub(crate) struct Source {
    /// Files of trees, or folders of XML files; by default standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// The format of the input, which is otherwise told from the content
    #[arg(long, value_name = "FORMAT")]
    from: Option<InputFormat>,
    #[command(flatten)]
    encoding: EncodingFlag,
    /// Warn of a bad tree and go on, instead of stopping
    #[arg(long)]
    skip_bad: bool,
    #[command(flatten)]
    selection: Selection,
}

/// Why a tool did not take a tree.
pub(crate) enum Refusal {
    /// The tree is to blame, and may be skipped.
    BadTree(Fault),
    Failure(anyhow::Error),
}

impl Source {
    pub(crate) fn encoding(&self) -> EncodingFlag {
        self.encoding
    }

    /// Hands the selected trees to `take`, cleaned, as they are read.
    pub(crate) fn for_each(
        &self,
        cleaning: Cleaning,
        mut take: impl FnMut(Entry) -> Result<(), Refusal>,
    ) -> Result<()> {
        let (total, trees) = self.count_if_needed()?;
        let places = self.selection.places(total);
        let mut skipped = 0;
        for (index, tree) in (0..places.end).zip(trees) {
            let tree = tree?;
            if !places.contains(index) {
                continue;
            }
            let outcome = tree.map_err(Refusal::BadTree).and_then(|mut entry| {
                entry.tree = cleaning.apply(entry.tree);
                if self.selection.admits(&entry.tree) {
                    take(entry)
                } else {
                    Ok(())
                }
            });
            match outcome {
                Ok(()) => {}
                Err(Refusal::BadTree(fault)) if self.skip_bad => {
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

    /// A fold depends on the number of trees. Files are read twice for it; a pipe is held.
    fn count_if_needed(&self) -> Result<(usize, Box<dyn Iterator<Item = Found>>), Fault> {
        let paths = expand(&self.files)?;
        let open = || Trees::new(paths.clone(), self.from, self.encoding);
        if !self.selection.needs_total() {
            Ok((usize::MAX, Box::new(open())))
        } else if paths
            .iter()
            .all(|path| path.is_file() && !path.starts_with("/dev"))
        {
            let total = open().try_fold(0, |count, tree| tree.map(|_| count + 1))?;
            Ok((total, Box::new(open())))
        } else {
            let trees = open().collect::<Result<Vec<_>, _>>()?;
            Ok((trees.len(), Box::new(trees.into_iter().map(Ok))))
        }
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Self {
        Self::Failure(error.into())
    }
}

/// A tree, a bad tree, or outside these a fault of the file.
type Found = Result<Result<Entry, Fault>, Fault>;

/// The trees of several files in a row.
struct Trees {
    paths: std::vec::IntoIter<PathBuf>,
    format: Option<InputFormat>,
    encoding: EncodingFlag,
    file: Option<TreeFile>,
    count: usize,
}

/// All trees of a file or folder. A bad one is an error.
pub(crate) fn read_trees(
    path: &Path,
    encoding: EncodingFlag,
) -> Result<impl Iterator<Item = Result<Entry, Fault>> + use<>, Fault> {
    Ok(Trees::new(expand(&[path.to_owned()])?, None, encoding).map(|tree| tree?))
}

impl Trees {
    fn new(paths: Vec<PathBuf>, format: Option<InputFormat>, encoding: EncodingFlag) -> Self {
        Self {
            paths: paths.into_iter(),
            format,
            encoding,
            file: None,
            count: 0,
        }
    }

    fn read(&mut self) -> Result<Option<Result<Entry, Fault>>, Fault> {
        loop {
            if let Some(file) = &mut self.file
                && let Some(tree) = file.read(self.count + 1)?
            {
                self.count += 1;
                return Ok(Some(tree));
            }
            self.file = None;
            let Some(path) = self.paths.next() else {
                return Ok(None);
            };
            let text = self.encoding.open(Some(&path), Wanted::Trees)?;
            self.file = Some(TreeFile::new(text, self.format)?);
        }
    }
}

impl Iterator for Trees {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        self.read().transpose()
    }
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
    Ok(if paths.is_empty() {
        vec!["-".into()]
    } else {
        files
    })
}

/// The XML files of a folder, `2.xml` before `10.xml`.
fn xml_files(folder: &Path) -> Result<Vec<PathBuf>, Fault> {
    let name = folder.display().to_string();
    let mut files = fs::read_dir(folder)
        .and_then(|entries| {
            entries
                .map(|entry| Ok(entry?.path()))
                .collect::<Result<Vec<_>, _>>()
        })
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
