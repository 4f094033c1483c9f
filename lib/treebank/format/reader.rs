//! The trees of several files in a row, in whatever formats.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::bracket::{BracketReader, Leaves, Notation};
use super::detect::{InputFormat, detect};
use super::entry::{Found, Origin, Part, RawTree, Reader};
use super::export::ExportReader;
use super::records::RecordReader;
use super::xml::XmlReader;
use crate::io::{Decoding, Fault, Wanted};
use crate::warnings::Warnings;

/// How files of trees are read. What is `None` is told from the content.
#[derive(Clone)]
pub(crate) struct ReadOptions {
    pub(crate) format: Option<InputFormat>,
    pub(crate) leaves: Option<Leaves>,
    pub(crate) decoding: Decoding,
}

/// An iterator over the trees of some files. Its errors are faults of a whole file.
pub(crate) struct Trees {
    paths: std::vec::IntoIter<PathBuf>,
    options: ReadOptions,
    /// The file that is being read, after those of which it is a subcorpus.
    open: Vec<TreeFile>,
    /// The canonical paths of all files so far, and of those that were read as a subcorpus.
    opened: FxHashSet<PathBuf>,
    included: FxHashSet<PathBuf>,
    count: usize,
    /// How many empty lines have followed the last tree.
    pub(crate) blank_lines: usize,
    warnings: Warnings,
    guesses: FxHashSet<&'static str>,
}

struct TreeFile {
    name: Arc<str>,
    reader: Box<dyn Reader>,
    last_id: Option<String>,
}

impl Trees {
    pub(crate) fn new(paths: Vec<PathBuf>, options: ReadOptions) -> Self {
        Self {
            paths: paths.into_iter(),
            warnings: options.decoding.warnings.clone(),
            options,
            open: Vec::new(),
            opened: FxHashSet::default(),
            included: FxHashSet::default(),
            count: 0,
            blank_lines: 0,
            guesses: FxHashSet::default(),
        }
    }

    /// How many trees there are, bad ones included.
    pub(crate) fn total(mut self) -> Result<usize, Fault> {
        self.warnings = Warnings::default();
        self.try_fold(0, |count, found| found.map(|_| count + 1))
    }

    fn read(&mut self) -> Result<Option<Found>, Fault> {
        loop {
            let Some(file) = self.open.last_mut() else {
                match self.paths.next() {
                    Some(path) => self.open_file(&path, false)?,
                    None => return Ok(None),
                }
                continue;
            };
            match file.reader.read()? {
                Some(Part::Tree(mut raw)) => {
                    self.count += 1;
                    let origin = file.identify(&mut raw, self.count);
                    return Ok(Some(self.found(raw, origin)));
                }
                Some(Part::BlankLine) => self.blank_lines += 1,
                Some(Part::Subcorpus(path)) => self.open_file(&path, true)?,
                None => drop(self.open.pop()),
            }
        }
    }

    /// A subcorpus is read only once, even if its folder is read too, or if it includes itself.
    fn open_file(&mut self, path: &Path, is_subcorpus: bool) -> Result<(), Fault> {
        if let Ok(canonical) = path.canonicalize() {
            let is_new = self.opened.insert(canonical.clone());
            if !is_new && (is_subcorpus || self.included.contains(&canonical)) {
                let cause = "this subcorpus has been read already, and is not read again";
                self.warnings
                    .warn(Fault::new(&path.to_string_lossy(), cause));
                return Ok(());
            }
            self.included.extend(is_subcorpus.then_some(canonical));
        }
        let mut text = self.options.decoding.open(Some(path), Wanted::Trees)?;
        let is_regular = if path == Path::new("-") {
            Path::new("/dev/stdin")
        } else {
            path
        }
        .is_file();
        let name = Arc::clone(text.name());
        let format = match self.options.format {
            Some(format) => format,
            None => detect(&mut text, &mut self.blank_lines)?,
        };
        let reader: Box<dyn Reader> = match format {
            InputFormat::Export => Box::new(ExportReader::new(text)),
            InputFormat::Bracket | InputFormat::Discbracket => {
                let notation = self.options.format.map(|format| match format {
                    InputFormat::Bracket => Notation::Penn,
                    _ => Notation::Discbracket,
                });
                Box::new(BracketReader::new(
                    text,
                    is_regular,
                    notation,
                    self.options.leaves,
                ))
            }
            InputFormat::Tiger | InputFormat::Alpino => Box::new(XmlReader::new(text)),
            InputFormat::Jsonl => Box::new(RecordReader::new(text)),
        };
        self.open.push(TreeFile {
            name,
            reader,
            last_id: None,
        });
        Ok(())
    }

    fn found(&mut self, mut raw: RawTree, origin: Origin) -> Found {
        if let Some(guess) = raw.guess.filter(|guess| self.guesses.insert(guess)) {
            self.warnings.warn(origin.fault(guess));
        }
        for loss in raw.losses.drain(..) {
            self.warnings.warn(loss.into_fault(&origin));
        }
        Found {
            line: origin.line,
            entry: raw.check(origin),
            blank_lines: std::mem::take(&mut self.blank_lines),
        }
    }
}

impl Iterator for Trees {
    type Item = Result<Found, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().transpose()
    }
}

impl TreeFile {
    /// A tree is called `number` unless it has an id. One that repeats an id is a further parse.
    fn identify(&mut self, raw: &mut RawTree, number: usize) -> Origin {
        let repeats_id = raw.id.is_some() && raw.id == self.last_id;
        raw.is_alternative.get_or_insert(repeats_id);
        self.last_id.clone_from(&raw.id);
        Origin {
            file: Arc::clone(&self.name),
            line: raw.line(),
            id: raw.id.take().unwrap_or_else(|| number.to_string()),
        }
    }
}
