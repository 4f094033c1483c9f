//! What the tests share: a scratch folder to run commands in, and damaged or re-saved files.

mod mutation;
pub mod random_grammar;
pub mod random_spans;
pub mod random_treebank;
mod saved_forms;
mod scratch;

use std::path::{Path, PathBuf};

pub use mutation::{assert_survives_mutation, mutate};
pub use saved_forms::{assert_reads_saved_forms, saved_forms};
pub use scratch::{Run, Scratch};

/// A file in the folder of real treebanks and grammars.
pub fn data(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("MDYCK_DATA").expect("MDYCK_DATA is set")).join(path)
}

/// A file of this repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The sorted names, without extension, of a repository folder's files with that extension.
pub fn file_names(folder: &str, extension: &str) -> Vec<String> {
    let suffix = format!(".{extension}");
    let mut names: Vec<String> = std::fs::read_dir(repository(folder))
        .unwrap()
        .filter_map(|entry| {
            Some(
                entry
                    .unwrap()
                    .file_name()
                    .to_str()?
                    .strip_suffix(&suffix)?
                    .to_owned(),
            )
        })
        .collect();
    names.sort();
    names
}

/// The names of all executables.
pub fn tools() -> Vec<String> {
    file_names("bins", "rs")
}
