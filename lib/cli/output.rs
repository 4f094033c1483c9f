//! Standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use atomic_write_file::AtomicWriteFile;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::io::{Fault, escape_within_layout};

const BUFFER_SIZE: usize = 64 << 10;

static PIPE_WAS_CLOSED: AtomicBool = AtomicBool::new(false);
static RESULTS_GO_TO_TERMINAL: AtomicBool = AtomicBool::new(false);

/// Whether an [`Output`] has been opened on a terminal.
pub(crate) fn results_go_to_terminal() -> bool {
    RESULTS_GO_TO_TERMINAL.load(Ordering::Relaxed)
}

/// Whether writing results has failed because their reader had left. Serialisers wrap such an error beyond
/// recognition, so it is noted where it happens.
pub(crate) fn pipe_was_closed() -> bool {
    PIPE_WAS_CLOSED.load(Ordering::Relaxed)
}

/// Where a tool's results go. Buffered, and its errors name the file.
///
/// Dropping it without [`Output::finish`] is how a failed run ends: a stream gets all that was
/// written so far, and a file stays as it was before the run.
pub(crate) struct Output {
    name: String,
    writer: BufWriter<File>,
    /// What `writer` writes to, unless that is a pipe, a device, or whatever the shell has opened.
    atomic: Option<AtomicWriteFile>,
    is_terminal: bool,
    /// Whether the run goes on when its reader leaves.
    is_aside: bool,
}

impl Output {
    /// Opens `path`, or standard output for `None` and `-`, for text. Control characters other
    /// than tab and newline are escaped on their way to a terminal.
    pub(crate) fn text(path: Option<&Path>) -> Result<Self, Fault> {
        let is_stdout = |path: &Path| path == Path::new("-") || path == Path::new("/dev/stdout");
        let path = path.filter(|path| !is_stdout(path));
        let name = path.map_or("<stdout>".to_owned(), |path| path.display().to_string());
        let (file, atomic) = open(path).map_err(|error| Fault::of_io(&name, &error))?;
        let is_terminal = file.is_terminal();
        RESULTS_GO_TO_TERMINAL.fetch_or(is_terminal, Ordering::Relaxed);
        Ok(Self {
            name,
            writer: BufWriter::with_capacity(BUFFER_SIZE, file),
            atomic,
            is_terminal,
            is_aside: false,
        })
    }

    /// Like [`Output::text`], for what is written beside the results. If its reader leaves, the
    /// rest is dropped and the run goes on.
    pub(crate) fn aside(path: &Path) -> Result<Self, Fault> {
        let mut output = Self::text(Some(path))?;
        output.is_aside = true;
        Ok(output)
    }

    /// Like [`Output::text`], but refuses a terminal.
    pub(crate) fn binary(path: Option<&Path>) -> Result<Self, Fault> {
        let output = Self::text(path)?;
        if output.is_terminal {
            let cause =
                "binary output is not written to a terminal; use -o FILE, a redirection or a pipe";
            return Err(Fault::new(&output.name, cause));
        }
        Ok(output)
    }

    /// Writes what is left, and puts a file in its place.
    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.writer.flush().or_else(|error| self.fail(&error))?;
        // What an aside's reader has left behind is not tried again.
        drop(self.writer.into_parts());
        let commit = self.atomic.map_or(Ok(()), AtomicWriteFile::commit);
        commit.map_err(|error| explain(&self.name, &error))
    }

    #[cold]
    fn fail(&self, error: &io::Error) -> io::Result<()> {
        if error.kind() == io::ErrorKind::BrokenPipe {
            if self.is_aside {
                return Ok(());
            }
            PIPE_WAS_CLOSED.store(true, Ordering::Relaxed);
        }
        Err(explain(&self.name, error))
    }

    #[cold]
    fn write_to_terminal(&mut self, bytes: &[u8]) -> io::Result<()> {
        bytes.utf8_chunks().try_for_each(|chunk| {
            self.writer
                .write_all(escape_within_layout(chunk.valid()).as_bytes())?;
            self.writer.write_all(chunk.invalid())
        })
    }
}

fn has_lost_its_reader(file: &File) -> bool {
    let mut polled = [PollFd::new(file, PollFlags::empty())];
    poll(&mut polled, Some(&Timespec::default())).is_ok()
        && polled[0]
            .revents()
            .intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cold]
fn explain(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), Fault::of_io(name, error))
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let outcome = if self.is_terminal {
            self.write_to_terminal(bytes)
        } else {
            self.writer.write_all(bytes)
        };
        outcome.or_else(|error| self.fail(&error))
    }

    /// Hands what was written to whoever reads the stream. Nobody can read a file yet.
    ///
    /// Even with nothing to hand over, it fails if the reader has left, so that a tool that goes on
    /// reading without writing still ends with its pipe.
    fn flush(&mut self) -> io::Result<()> {
        if self.atomic.is_some() {
            Ok(())
        } else if self.writer.buffer().is_empty() && has_lost_its_reader(self.writer.get_ref()) {
            self.fail(&io::ErrorKind::BrokenPipe.into())
        } else {
            self.writer.flush().or_else(|error| self.fail(&error))
        }
    }
}

/// The file to write to and, for a regular one, what puts it in its place.
fn open(path: Option<&Path>) -> io::Result<(File, Option<AtomicWriteFile>)> {
    let Some(path) = path else {
        // Standard output without the standard library's flush at every newline.
        return Ok((io::stdout().as_fd().try_clone_to_owned()?.into(), None));
    };
    let descriptors = ["/dev/stderr", "/dev/fd", "/proc"];
    let is_descriptor = descriptors.iter().any(|prefix| path.starts_with(prefix));
    if is_descriptor || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return Ok((File::options().append(true).open(path)?, None));
    }
    // A symbolic link stays, and its target is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let atomic = AtomicWriteFile::open(target)?;
    Ok((atomic.as_file().try_clone()?, Some(atomic)))
}
