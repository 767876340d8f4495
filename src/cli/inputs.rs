//! From the paths on the command line to the texts of files.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::console::{Console, Status};
use super::encoding::{self, Decoded, Encoding};
use crate::diagnostic::{Diagnostic, SourceFile};
use crate::syntax::Limits;

/// About this many bytes of source are worked on between reports, which bounds the memory of a run.
pub(super) const BATCH_BYTES: u64 = 2 << 20;

/// A file to read, or standard input.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Input {
    Stdin,
    File(PathBuf),
}

/// An input that has been read.
pub(super) struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
    pub encoding: Encoding,
}

/// Why an input has no text.
pub(super) enum Unreadable {
    Io { name: String, error: io::Error },
    Encoding(Box<(Source, Diagnostic)>),
}

/// Whether a path stands for standard input or output.
pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The inputs in order, each once, with a folder replaced by the `.mir` files under it.
pub(super) fn find(paths: &[PathBuf], console: &mut Console) -> Vec<Input> {
    let mut inputs = IndexSet::new();
    for path in paths {
        if is_dash(path) {
            inputs.insert(Input::Stdin);
        } else if path.is_dir() {
            let files = walk(path, console);
            if files.is_empty() {
                console.error(format_args!("there is no `.mir` file in `{}`", path.display()));
            }
            inputs.extend(files.into_iter().map(Input::File));
        } else {
            inputs.insert(Input::File(path.clone()));
        }
    }
    inputs.into_iter().collect()
}

/// Enters each folder once, however many links lead to it.
fn walk(root: &Path, console: &mut Console) -> Vec<PathBuf> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    let mut pending = vec![(root.to_owned(), true)];
    while let Some((path, is_folder)) = pending.pop() {
        if !is_folder {
            let is_mir = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mir"));
            files.extend(is_mir.then_some(path));
        } else if seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            match entries(&path) {
                Ok(entries) => pending.extend(entries.into_iter().rev()),
                Err(error) => {
                    console.error(format_args!("cannot read `{}`: {error}", path.display()))
                }
            }
        }
    }
    files
}

/// The paths in a folder, in order, each with whether it leads to a folder.
fn entries(folder: &Path) -> io::Result<Vec<(PathBuf, bool)>> {
    let entries = fs::read_dir(folder)?.map(|entry| {
        let (kind, path) = entry.and_then(|entry| Ok((entry.file_type()?, entry.path())))?;
        let is_folder = kind.is_dir() || kind.is_symlink() && path.is_dir();
        Ok((path, is_folder))
    });
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    entries.sort_unstable_by(|a, b| a.0.as_os_str().cmp(b.0.as_os_str()));
    Ok(entries)
}

/// The runs of inputs that are in memory together.
pub(super) fn batches(inputs: &[Input]) -> impl Iterator<Item = &[Input]> {
    super::schedule::runs(inputs, BATCH_BYTES, |input| match input {
        Input::Stdin => 0,
        Input::File(path) => path.metadata().map_or(0, |metadata| metadata.len()),
    })
}

impl Input {
    pub fn read(&self, limits: &Limits) -> Result<Source, Unreadable> {
        let (name, bytes) = match self {
            Input::Stdin => ("<stdin>".to_owned(), read_all(io::stdin(), 0, limits)),
            Input::File(path) => (
                path.display().to_string(),
                fs::File::open(path)
                    .and_then(|file| read_all(&file, file.metadata()?.len(), limits)),
            ),
        };
        let Decoded { text, encoding, error } = match bytes {
            Ok(bytes) => encoding::decode(bytes),
            Err(error) => return Err(Unreadable::Io { name, error }),
        };
        let source = Source { name, text, encoding };
        match error {
            None => Ok(source),
            Some(error) => Err(Unreadable::Encoding(Box::new((source, error)))),
        }
    }
}

/// `size` is what the reader is known to have at least.
fn read_all(reader: impl Read, size: u64, limits: &Limits) -> io::Result<Vec<u8>> {
    let limit = limits.file_size as u64;
    if size <= limit {
        let mut bytes = Vec::new();
        bytes.try_reserve(size as usize + 1)?;
        if reader.take(limit.saturating_add(1)).read_to_end(&mut bytes)? as u64 <= limit {
            return Ok(bytes);
        }
    }
    Err(io::Error::other(format!("it is larger than the `file_size` limit of {limit} bytes")))
}

impl Source {
    pub fn lines(&self) -> SourceFile<'_> {
        SourceFile::new(&self.name, &self.text)
    }
}

impl Unreadable {
    pub fn report(&self, console: &mut Console) {
        match self {
            Unreadable::Io { name, error } => {
                console.error(format_args!("cannot read `{name}`: {error}"))
            }
            Unreadable::Encoding(found) => {
                console.show(&found.0.lines(), std::slice::from_ref(&found.1));
                console.raise(Status::BadInput);
            }
        }
    }
}
