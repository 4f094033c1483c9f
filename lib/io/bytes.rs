//! A whole file in memory, so that the arrays in it can be used in place.
//!
//! A mapping shows whatever is written to its file later, and the shell's `>` writes in place. So
//! only a file that its owner has made read-only is mapped. Any other is copied, and a parser that
//! is running keeps the grammar that it opened.

use std::fs::File;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};

use memmap2::{Mmap, MmapMut, MmapOptions};

/// Bytes that start at a page boundary.
pub(crate) type Bytes = Mmap;

/// The content of a regular file.
pub(super) fn of_file(file: &File) -> io::Result<Bytes> {
    let metadata = file.metadata()?;
    // Permissions do not stop root from writing over a file of its own.
    if metadata.permissions().readonly() && metadata.uid() != 0 {
        // SAFETY: the mapping is only read, and making the file read-only is the user's promise
        // that it will not be changed in place.
        #[expect(unsafe_code, reason = "there is no safe way to map a file")]
        if let Ok(pages) = unsafe { Mmap::map(file) } {
            return Ok(pages);
        }
    }
    let mut pages = fresh_pages(usize::try_from(metadata.len()).map_err(io::Error::other)?)?;
    match file.read_exact_at(&mut pages, 0) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(io::Error::other(
            "the file has changed while it was being read; try again",
        )),
        outcome => outcome.and_then(|()| pages.make_read_only()),
    }
}

pub(super) fn copy_of(source: &[u8]) -> io::Result<Bytes> {
    let mut pages = fresh_pages(source.len())?;
    pages.copy_from_slice(source);
    pages.make_read_only()
}

fn fresh_pages(length: usize) -> io::Result<MmapMut> {
    // Huge pages would fill sooner, but getting a fresh one can take longer than a whole run.
    MmapOptions::new().len(length).populate().map_anon()
}
