//! The trees of several files in a row, in whatever formats.

use std::collections::VecDeque;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::bracket::{BracketReader, LeafForm};
use super::detect::{InputFormat, detect};
use super::entry::{Found, Origin, Part, RawTree, Reader};
use super::export::ExportReader;
use super::records::RecordReader;
use super::xml::XmlReader;
use crate::io::{Decoding, Encoding, Fault, Input, Text, Wanted};
use crate::limits::{Cancel, Limit};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::tree::Tree;
use crate::warnings::Warnings;

/// How trees are read. What is `None` is told from the content.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub from: Option<InputFormat>,
    /// What the innermost Penn brackets hold.
    pub leaves: Option<LeafForm>,
    /// The encoding of text without a byte-order mark.
    pub encoding: Option<Encoding>,
    /// Whether a bad tree gives a warning instead of an error.
    pub skip_bad: bool,
    /// Where the warnings go, also those of the job that the trees are read for.
    pub warnings: Warnings,
    /// Ends the job before the next tree, with the error [`Limit::Cancelled`].
    pub cancel: Option<Cancel>,
}

impl ReadOptions {
    pub(crate) fn decode(&self, input: Input) -> Result<Text, Fault> {
        let (encoding, warnings) = (self.encoding, self.warnings.clone());
        Decoding { encoding, warnings }.decode(input)
    }
}

/// Where trees come from.
pub(crate) enum TreeSource {
    Files(Vec<PathBuf>),
    /// Bytes, under a name.
    Stream(String, Box<dyn Read + Send>),
    Memory(Box<dyn Iterator<Item = Tree> + Send>),
}

/// An iterator over the trees of some files. Its errors are faults of a whole file, unless it is
/// cancelled.
#[derive(Default)]
pub(crate) struct Trees {
    paths: std::vec::IntoIter<PathBuf>,
    options: ReadOptions,
    /// The file that is being read, after those of which it is a subcorpus.
    open: Vec<TreeFile>,
    held: VecDeque<Found>,
    /// The canonical paths of all files so far, and of those that were read as a subcorpus.
    opened: FxHashSet<PathBuf>,
    included: FxHashSet<PathBuf>,
    count: usize,
    /// How many empty lines have followed the last tree.
    pub(crate) blank_lines: usize,
    guesses: FxHashSet<&'static str>,
}

struct TreeFile {
    name: Arc<str>,
    reader: Box<dyn Reader>,
    last_id: Option<String>,
}

impl Trees {
    pub(crate) fn new(source: TreeSource, options: &ReadOptions) -> Result<Self, Fault> {
        let mut trees = Self {
            options: options.clone(),
            ..Self::default()
        };
        match source {
            TreeSource::Files(paths) => trees.paths = paths.into_iter(),
            TreeSource::Stream(name, bytes) => {
                trees.open(Input::from_reader(&name, bytes)?, true)?
            }
            TreeSource::Memory(list) => trees.push("<trees>".into(), Box::new(list.zip(1..))),
        }
        Ok(trees)
    }

    /// How many trees there are, bad ones included. It gives no warnings.
    pub(crate) fn total(mut self) -> anyhow::Result<usize> {
        self.options.warnings = Warnings::default();
        self.try_fold(0, |count, found| found.map(|_| count + 1))
    }

    /// Reads all trees ahead, and says how many they are.
    pub(crate) fn hold(&mut self) -> anyhow::Result<usize> {
        self.held = self.collect::<Result<_, _>>()?;
        Ok(self.held.len())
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
                    return Ok(Some(self.found(*raw, origin)));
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
                self.options
                    .warnings
                    .warn(Fault::new(&path.to_string_lossy(), cause));
                return Ok(());
            }
            self.included.extend(is_subcorpus.then_some(canonical));
        }
        let is_stdin = path == Path::new("-");
        let file = if is_stdin {
            Path::new("/dev/stdin")
        } else {
            path
        };
        self.open(Input::open(Some(path))?, file.is_file())
    }

    /// `is_regular` says that `input` may be read ahead, as a regular file may and a pipe may not.
    fn open(&mut self, input: Input, is_regular: bool) -> Result<(), Fault> {
        let mut text = self.options.decode(input.expect(Wanted::Trees)?)?;
        let name = Arc::clone(text.name());
        let ReadOptions { from, leaves, .. } = self.options;
        let format = match from {
            Some(format) => format,
            None => detect(&mut text, &mut self.blank_lines)?,
        };
        let reader: Box<dyn Reader> = match format {
            InputFormat::Export => Box::new(ExportReader::new(text)),
            InputFormat::Bracket | InputFormat::Discbracket => {
                Box::new(BracketReader::new(text, is_regular, from, leaves)?)
            }
            InputFormat::Tiger | InputFormat::Alpino => Box::new(XmlReader::new(text)),
            InputFormat::Jsonl => Box::new(RecordReader::new(text)),
        };
        self.push(name, reader);
        Ok(())
    }

    fn push(&mut self, name: Arc<str>, reader: Box<dyn Reader>) {
        self.open.push(TreeFile {
            name,
            reader,
            last_id: None,
        });
    }

    fn found(&mut self, mut raw: RawTree, origin: Origin) -> Found {
        if let Some(guess) = raw.details.guess.filter(|guess| self.guesses.insert(guess)) {
            self.options.warnings.warn(origin.fault(guess));
        }
        for loss in raw.details.losses.drain(..) {
            self.options.warnings.warn(origin.claim(loss));
        }
        Found {
            line: origin.line,
            entry: raw.check(origin),
            blank_lines: std::mem::take(&mut self.blank_lines),
        }
    }
}

impl Iterator for Trees {
    type Item = anyhow::Result<Found>;

    fn next(&mut self) -> Option<Self::Item> {
        let cancel = self.options.cancel.as_ref();
        if cancel.is_some_and(Cancel::is_cancelled) {
            return Some(Err(Limit::Cancelled.into()));
        }
        let held = self.held.pop_front().map(Ok);
        held.or_else(|| self.read().map_err(Into::into).transpose())
    }
}

/// Trees in memory, each with its number in place of a line. They are checked and ordered anew.
impl<List: Iterator<Item = (Tree, usize)>> Reader for List {
    fn read(&mut self) -> Result<Option<Part>, Fault> {
        Ok(self.next().map(|(tree, number)| {
            let id = (!tree.id.is_empty()).then(|| tree.id.clone());
            let raw = RawTree::new(id, number..=number, Ok(TreeBuilder::of(tree)));
            Part::Tree(raw.into())
        }))
    }
}

impl TreeFile {
    /// A tree is called `number` unless it has an id. One that repeats an id is a further parse.
    fn identify(&mut self, raw: &mut RawTree, number: usize) -> Origin {
        let id = raw.details.id.take();
        let repeats_id = id.is_some() && id == self.last_id;
        raw.details.is_alternative.get_or_insert(repeats_id);
        self.last_id.clone_from(&id);
        Origin {
            file: Arc::clone(&self.name),
            line: *raw.lines.start(),
            id: id.unwrap_or_else(|| number.to_string()),
        }
    }
}
