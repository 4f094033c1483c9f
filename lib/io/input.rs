//! A named file or standard input, as bytes. Gzip is undone here, so no reader sees it.

use std::fmt::Display;
use std::fs::{File, Metadata};
use std::io::{self, BufRead, Read, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;

use super::{Bytes, Content, Fault, Wanted, bytes};

/// The most bytes that one read asks for, and that a peek looks at.
const CHUNK: usize = 32 << 10;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Compressed formats that are not read, with the command that unpacks each.
const ARCHIVES: [(&[u8], &str); 4] = [
    (b"\xfd7zXZ\0", "xzcat"),
    (b"\x28\xb5\x2f\xfd", "zstdcat"),
    (b"BZh91AY&SY", "bzcat"),
    (b"PK\x03\x04", "unzip -p"),
];

/// A buffered source of bytes that knows its name. It never waits for a byte that the caller
/// does not need, so a tool can answer one line while the next is still being typed.
pub(crate) struct Input {
    name: Arc<str>,
    source: Box<dyn Read + Send>,
    /// The regular file whose bytes `source` yields, from the first.
    file: Option<Arc<File>>,
    buffer: Vec<u8>,
    /// How much of `buffer` has been consumed.
    position: usize,
    /// A terminal reports its end only once.
    has_ended: bool,
}

impl Input {
    /// Opens `path`, or standard input for `None` and `-`, and waits for its first byte.
    pub(crate) fn open(path: Option<&Path>) -> Result<Self, Fault> {
        let (name, file) = open_file(path)?;
        let file = Arc::new(file);
        let mut input = Self::raw(name.into(), Arc::clone(&file));
        input.file = is_whole_file(&file).then_some(file);
        input.unpacked()
    }

    /// Reads from memory or from any other source, under the given name.
    pub(crate) fn from_reader(
        name: &str,
        source: impl Read + Send + 'static,
    ) -> Result<Self, Fault> {
        Self::raw(name.into(), source).unpacked()
    }

    /// How many lines [`Input::open`] would find, if that can be told without consuming them.
    pub(crate) fn count_lines(path: Option<&Path>) -> Option<u64> {
        // Opening a named pipe a second time could wait for ever.
        if path.is_some_and(|path| path != Path::new("-") && !path.is_file()) {
            return None;
        }
        let (_, file) = open_file(path).ok()?;
        let (mut chunk, mut offset, mut count) = (vec![0; CHUNK], 0, 0);
        let metadata = file.metadata().ok().filter(Metadata::is_file)?;
        while offset < metadata.len() {
            let read = file.read_at(&mut chunk, offset).ok()?;
            if read == 0 || offset == 0 && chunk.starts_with(GZIP_MAGIC) {
                return None;
            }
            count += memchr::memchr_iter(b'\n', &chunk[..read]).count() as u64;
            offset += read as u64;
        }
        Some(count)
    }

    pub(super) fn raw(name: Arc<str>, source: impl Read + Send + 'static) -> Self {
        Self {
            name,
            source: Box::new(source),
            file: None,
            buffer: Vec::new(),
            position: 0,
            has_ended: false,
        }
    }

    fn unpacked(mut self) -> Result<Self, Fault> {
        if self.starts_with(GZIP_MAGIC)? {
            self = Self::raw(Arc::clone(&self.name), Gunzip(MultiGzDecoder::new(self)));
        }
        for (magic, command) in ARCHIVES {
            if self.starts_with(magic)? {
                let cause = format!("only gzip is unpacked here; pipe this through `{command}`");
                return Err(self.fault(cause));
            }
        }
        Ok(self)
    }

    /// The path as the user gave it, or `<stdin>`.
    pub(crate) fn name(&self) -> &Arc<str> {
        &self.name
    }

    /// A fault of this input as a whole.
    pub(crate) fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(&self.name, cause)
    }

    /// Whether the unread bytes begin with `prefix`. Consumes nothing.
    pub(crate) fn starts_with(&mut self, prefix: &[u8]) -> Result<bool, Fault> {
        let is_settled = |seen: &[u8]| seen.len() >= prefix.len() || !prefix.starts_with(seen);
        Ok(self.peek(is_settled)?.starts_with(prefix))
    }

    /// What the input holds, going by its first line. Consumes nothing.
    pub(crate) fn content(&mut self) -> Result<Content, Fault> {
        self.first_line().map(Content::of)
    }

    /// The next line with its end, or as much of it as fills a chunk. Consumes nothing.
    pub(crate) fn first_line(&mut self) -> Result<&[u8], Fault> {
        let line_end = |seen: &[u8]| memchr::memchr2(b'\n', b'\r', seen);
        let seen = self.peek(|seen| line_end(seen).is_some())?;
        Ok(line_end(seen).map_or(seen, |end| &seen[..=end]))
    }

    /// Refuses another stage's output, and says which tool to run first.
    pub(crate) fn expect(mut self, wanted: Wanted) -> Result<Self, Fault> {
        match wanted.objection(self.content()?) {
            Some(objection) => Err(self.fault(objection)),
            None => Ok(self),
        }
    }

    /// The unread bytes that have arrived, after waiting until they are enough for the caller,
    /// or fill a chunk, or the input ends.
    pub(super) fn peek(&mut self, is_enough: impl Fn(&[u8]) -> bool) -> Result<&[u8], Fault> {
        while !self.has_ended && self.unread().len() < CHUNK && !is_enough(self.unread()) {
            self.read_more()
                .map_err(|error| Fault::of_io(&self.name, &error))?;
        }
        Ok(self.unread())
    }

    /// The whole of an input of which nothing has been consumed, aligned to 16 bytes.
    pub(crate) fn into_bytes(mut self) -> Result<Bytes, Fault> {
        let mut piped = Vec::new();
        let bytes = match self.file.take() {
            Some(file) => bytes::of_file(&file),
            None => self
                .read_to_end(&mut piped)
                .and_then(|_| bytes::copy_of(&piped)),
        };
        bytes.map_err(|error| Fault::of_io(&self.name, &error))
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    /// Appends what one read of the source gives.
    fn read_more(&mut self) -> io::Result<()> {
        self.buffer.drain(..self.position);
        self.position = 0;
        let kept = self.buffer.len();
        self.buffer.resize(kept + CHUNK, 0);
        let outcome = loop {
            match self.source.read(&mut self.buffer[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome,
            }
        };
        self.buffer.truncate(kept + outcome.as_ref().unwrap_or(&0));
        self.has_ended = outcome? == 0;
        Ok(())
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread().is_empty() && !self.has_ended {
            self.read_more()?;
        }
        Ok(self.unread())
    }

    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}

impl Read for Input {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(target)?;
        self.consume(count);
        Ok(count)
    }
}

/// The files named, each opened when its turn comes, or standard input if none is named.
pub(crate) fn inputs(
    paths: &[PathBuf],
) -> impl Iterator<Item = Result<Input, Fault>> + Send + use<> {
    let mut paths = paths.to_vec();
    paths.extend(paths.is_empty().then(|| "-".into()));
    paths.into_iter().map(|path| Input::open(Some(&path)))
}

fn open_file(path: Option<&Path>) -> Result<(String, File), Fault> {
    let (name, file) = match path.filter(|&path| path != Path::new("-")) {
        Some(path) => (path.display().to_string(), File::open(path)),
        None => {
            let descriptor = io::stdin().as_fd().try_clone_to_owned();
            ("<stdin>".to_owned(), descriptor.map(File::from))
        }
    };
    let file = file.map_err(|error| Fault::of_io(&name, &error))?;
    if file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
        return Err(Fault::new(&name, "is a directory; name a file in it"));
    }
    Ok((name, file))
}

/// Standard input may be a regular file of which an earlier command has read a part.
fn is_whole_file(mut file: &File) -> bool {
    let is_regular = file
        .metadata()
        .is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
    is_regular && file.stream_position().is_ok_and(|position| position == 0)
}

/// A gzip decoder whose errors say that it was gzip that failed.
struct Gunzip(MultiGzDecoder<Input>);

impl Read for Gunzip {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let explain =
            |error| io::Error::other(format!("the gzip data is cut off or damaged: {error}"));
        self.0.read(target).map_err(explain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peeking_leaves_the_bytes_whole_and_aligned() {
        let mut input =
            Input::from_reader("pipe", b"mdyck repre".chain(&b"sentation\nrest"[..])).unwrap();
        assert_eq!(input.content().unwrap(), Content::Representation);
        let bytes = input.into_bytes().unwrap();
        assert_eq!(&*bytes, b"mdyck representation\nrest");
        assert_eq!(bytes.as_ptr().addr() % 16, 0);
    }
}
