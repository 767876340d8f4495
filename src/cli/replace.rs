//! Writes a file so that the old one stays as it was until the new one is whole.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// The longest chain of symbolic links that is followed, as in Linux.
const MOST_LINKS: usize = 40;

/// The new contents of a file. Dropping it leaves the file as it was.
pub(super) struct Replacement {
    writer: BufWriter<fs::File>,
    /// Where it is being written, and what it replaces. `None` for a device or a pipe, which is
    /// written directly.
    rename: Option<(TempPath, PathBuf)>,
}

impl Replacement {
    /// The file keeps its permissions, and a symbolic link to it stays a link.
    pub fn new(path: &Path) -> io::Result<Replacement> {
        let old = match path.metadata() {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Replacement {
                writer: BufWriter::new(fs::File::create(path)?),
                rename: None,
            });
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        let target = follow_links(path);
        let folder = target.parent().unwrap_or(Path::new(""));
        // Created like any other file, so that a new one gets the usual permissions.
        let create = |path: &Path| fs::File::create_new(path);
        let (file, temporary) = tempfile::Builder::new().make_in(folder, create)?.into_parts();
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Replacement { writer: BufWriter::new(file), rename: Some((temporary, target)) })
    }

    /// Puts the new file in place of the old.
    pub fn commit(self) -> io::Result<()> {
        let file = self.writer.into_inner()?;
        let Some((temporary, target)) = self.rename else { return Ok(()) };
        file.sync_all()?;
        drop(file);
        Ok(temporary.persist(target)?)
    }
}

/// The path that a chain of links ends in, which need not exist.
fn follow_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), next);
    chain.take(MOST_LINKS + 1).last().expect("the chain starts with the path itself")
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
