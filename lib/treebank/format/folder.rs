//! The files of trees that a folder stands for.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::io::Fault;
use crate::warnings::Warnings;

/// The usual extensions of files of trees. Of two that are as common in a folder, the first wins.
const EXTENSIONS: [&str; 16] = [
    "xml",
    "export",
    "negra",
    "mrg",
    "ptb",
    "psd",
    "tbf",
    "penn",
    "discbracket",
    "dbr",
    "tree",
    "trees",
    "parse",
    "fid",
    "prd",
    "jsonl",
];
/// How many of the files that are passed over a warning names.
const NAME_LIMIT: usize = 10;

/// The files that `paths` stand for.
pub(crate) fn tree_files(paths: &[PathBuf], warnings: &Warnings) -> Result<Vec<PathBuf>, Fault> {
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            files.extend(files_of_one_kind(path, warnings)?);
        } else {
            files.push(path.clone());
        }
    }
    Ok(files)
}

/// Treebanks often come in several formats side by side, so only the commonest one is taken.
fn files_of_one_kind(folder: &Path, warnings: &Warnings) -> Result<Vec<PathBuf>, Fault> {
    let name = folder.to_string_lossy();
    let files = files_below(folder)?;
    let counts = files.iter().filter_map(|file| extension(file)).counts();
    let kinds = EXTENSIONS
        .into_iter()
        .filter(|kind| counts.contains_key(kind));
    let Some(kind) = kinds.rev().max_by_key(|kind| counts[kind]) else {
        let cause = "this folder has no .xml files, and none with another extension of trees, \
                     such as .mrg or .export; name the files of trees";
        return Err(Fault::new(&name, cause));
    };
    let (taken, others): (Vec<_>, Vec<_>) =
        (files.into_iter()).partition(|file| extension(file) == Some(kind));
    if !others.is_empty() {
        let count = others.len();
        let names = others
            .iter()
            .take(NAME_LIMIT)
            .map(|file| file.display())
            .join(", ");
        let more = if count > NAME_LIMIT { ", …" } else { "" };
        let cause =
            format!("only the .{kind} files are read; others passed over: {count} ({names}{more})");
        warnings.warn(Fault::new(&name, cause));
    }
    Ok(taken)
}

/// Which of the [`EXTENSIONS`] a file has, before any `.gz`.
fn extension(file: &Path) -> Option<&'static str> {
    let name = file.file_name()?.to_string_lossy();
    let (_, found) = name.trim_end_matches(".gz").rsplit_once('.')?;
    EXTENSIONS
        .into_iter()
        .find(|known| known.eq_ignore_ascii_case(found))
}

/// The files of a folder and its subfolders that are not hidden, `2.xml` before `10.xml`.
fn files_below(top: &Path) -> Result<Vec<PathBuf>, Fault> {
    let mut files = Vec::new();
    let mut pending = vec![top.to_owned()];
    // Links may lead to a folder twice, or in a circle.
    let mut visited = FxHashSet::default();
    while let Some(path) = pending.pop() {
        let fault = |error| Fault::of_io(&path.to_string_lossy(), &error);
        if !path.is_dir() {
            files.push(path);
        } else if visited.insert(path.canonicalize().map_err(fault)?) {
            let mut below = Vec::new();
            for entry in fs::read_dir(&path).map_err(fault)? {
                let entry = entry.map_err(fault)?;
                if !entry.file_name().as_encoded_bytes().starts_with(b".") {
                    below.push(entry.path());
                }
            }
            alphanumeric_sort::sort_path_slice(&mut below);
            pending.extend(below.into_iter().rev());
        }
    }
    Ok(files)
}
