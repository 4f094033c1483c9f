//! A whole file in memory, so that the arrays in it can be used in place.
//!
//! A mapping shows whatever is written to its file later, and the shell's `>` writes in place. So
//! only a file that its owner has made read-only is mapped. Any other is copied, and a parser that
//! is running keeps the grammar that it opened.

use std::fs::File;
use std::io;
use std::ops::Deref;
use std::os::unix::fs::{FileExt, MetadataExt};

use memmap2::{Mmap, MmapMut};

/// The size of a huge page. Filling these is twice as quick as filling small ones.
const HUGE_PAGE: usize = 2 << 20;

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
        let unit = if length < HUGE_PAGE / 4 { 1 } else { HUGE_PAGE };
        let mut pages = MmapMut::map_anon(length.next_multiple_of(unit))?;
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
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
