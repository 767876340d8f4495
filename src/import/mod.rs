//! Turns Rust into `.mir` files, by reading what the user's own compiler dumps.
//!
//! It stands at the edge: only the command line knows of it, and what it writes needs no compiler.
//! Outlives constraints and the needs of drops come across as stated facts. Liveness, loans and
//! verdicts do not.

mod compiler;
mod convert;
mod cross_check;
mod layout;
mod read;

use std::path::Path;
use std::{fs, io};

pub(crate) use compiler::stand_in_for_rustc;
pub(crate) use layout::Harvest;

/// What to import, and how.
pub(crate) struct Request<'a> {
    /// A Rust file, a `Cargo.toml` or the folder that holds one.
    pub(crate) path: &'a Path,
    pub(crate) dependencies: bool,
    /// For a lone file.
    pub(crate) edition: &'a str,
    pub(crate) cross_checks: bool,
    /// Where to work instead of in a scratch folder. Dumps that are already there are used again.
    pub(crate) kept_dumps: Option<&'a Path>,
}

/// What an import has to tell while it runs.
pub(crate) enum Event<'a> {
    Warning(String),
    /// A crate is done. Its name is empty for a lone file.
    Crate {
        name: &'a str,
        number: usize,
        count: usize,
        harvest: Harvest,
    },
}

/// Converts the text of one dump to that of a `.mir` file, or says why it cannot. For fuzzing.
#[cfg(feature = "internals")]
pub fn convert_dump(text: &str) -> Result<String, String> {
    let load = |text: &&str| ("dump.body".to_owned(), Ok((*text).to_owned()));
    let mut harvest = layout::import_crate(&[text], load, None, true);
    let reason = harvest.left_out.pop().unwrap_or_default().1;
    harvest.files.pop().map(|(_, text)| text).ok_or(reason)
}

fn refusal(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, message)
}

/// Compiles in a scratch folder, which is removed afterwards, and reports each crate in turn.
pub(crate) fn import(
    request: &Request,
    mut report: impl FnMut(Event) -> io::Result<()>,
) -> io::Result<()> {
    let path = request.path;
    let source = if path.is_dir() { path.join("Cargo.toml") } else { path.into() };
    fs::metadata(&source)
        .map_err(|error| refusal(format!("cannot read `{}`: {error}", source.display())))?;
    let is_project = source.file_name().is_some_and(|name| name == "Cargo.toml");
    if !is_project && request.dependencies {
        return Err(refusal(format!(
            "`--deps` needs a Cargo project, and `{}` is a lone file",
            path.display()
        )));
    }
    let folder =
        source.parent().filter(|folder| is_project && folder.is_dir()).unwrap_or(Path::new("."));
    let (version, tested) = (compiler::version(folder)?, compiler::TESTED_RELEASE);
    if version.rsplit_once('.').is_none_or(|(release, _)| release != tested) {
        report(Event::Warning(format!(
            "the importer has been tried with rustc {tested}, and this is {version}"
        )))?;
    }

    let scratch = tempfile::Builder::new().prefix("pcg-import-").tempdir()?;
    let work = std::path::absolute(request.kept_dumps.unwrap_or(scratch.path()))?;
    let compiled = if !compiler::crates(&work)?.is_empty() {
        let warning = format!("nothing is compiled: `{}` already has dumps", work.display());
        report(Event::Warning(warning))?;
        true
    } else if is_project {
        compiler::dump_project(&source, request.dependencies, &work, scratch.path())?
    } else {
        compiler::dump_file(&source, request.edition, &work)?
    };
    let crates = compiler::crates(&work)?;
    match (compiled, crates.is_empty()) {
        (false, true) => {
            return Err(refusal("the compiler failed before it borrow-checked any body".into()));
        }
        (false, false) => report(Event::Warning(
            "the compiler found errors; a body with a type error is not dumped, and so is missing"
                .into(),
        ))?,
        (true, _) => {}
    }
    for (index, krate) in crates.iter().enumerate() {
        let load = |dump: &std::path::PathBuf| {
            (
                dump.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                fs::read_to_string(dump),
            )
        };
        let harvest =
            layout::import_crate(&krate.dumps, load, Some(&krate.root), request.cross_checks);
        report(Event::Crate {
            name: &krate.name,
            number: index + 1,
            count: crates.len(),
            harvest,
        })?;
    }
    Ok(())
}
