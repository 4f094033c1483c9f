//! A whole file in memory, so that the arrays in it can be used in place.
//!
//! A mapping shows whatever is written to its file later, and the shell's `>` writes in place. So
//! only a file that its owner has made read-only is mapped. Any other is copied, and a parser that
//! is running keeps the grammar that it opened.

use std::fs::File;
use std::io;
use std::ops::Deref;
use std::os::unix::fs::{FileExt, MetadataExt};

use memmap2::{Mmap, MmapOptions};

/// Bytes that start at a page boundary.
pub(crate) struct Bytes {
    pages: Mmap,
    length: usize,
}

impl Bytes {
    /// The content of a regular file.
    pub(super) fn of_file(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        // Permissions do not stop root from writing over a file of its own.
        if metadata.permissions().readonly() && metadata.uid() != 0 {
            // SAFETY: the mapping is only read, and making the file read-only is the user's promise
            // that it will not be changed in place.
            #[expect(unsafe_code, reason = "there is no safe way to map a file")]
            if let Ok(pages) = unsafe { Mmap::map(file) } {
                let length = pages.len();
                return Ok(Self { pages, length });
            }
        }
        let size = usize::try_from(metadata.len()).map_err(io::Error::other)?;
        Self::filled(size, |bytes| {
            file.read_exact_at(bytes, 0)
                .map_err(|error| match error.kind() {
                    io::ErrorKind::UnexpectedEof => {
                        io::Error::other("the file has changed while it was being read; try again")
                    }
                    _ => error,
                })
        })
    }

    pub(super) fn copy_of(source: &[u8]) -> io::Result<Self> {
        Self::filled(source.len(), |bytes| {
            bytes.copy_from_slice(source);
            Ok(())
        })
    }

    fn filled(length: usize, fill: impl FnOnce(&mut [u8]) -> io::Result<()>) -> io::Result<Self> {
        // Huge pages would fill sooner, but getting a fresh one can take longer than a whole run.
        let mut pages = MmapOptions::new().len(length).populate().map_anon()?;
        fill(&mut pages[..length])?;
        let pages = pages.make_read_only()?;
        Ok(Self { pages, length })
    }
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.pages[..self.length]
    }
}
