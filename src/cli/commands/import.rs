//! `pcg import`: Rust to `.mir` files.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::cli::args::Import;
use crate::cli::console::{Console, Status};
use crate::cli::replace::Replacement;
use crate::import::{self, Event, Harvest, Request};

pub(super) fn run(args: &Import, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let mut total = Harvest::default();
    if let Err(error) = import_all(args, &mut total, console) {
        console.error(format_args!("{error}"));
        return Ok(());
    }
    if !total.left_out.is_empty() || !total.disagreed.is_empty() {
        console.raise(Status::Failure);
    }
    let (imported, left_out) = (total.imported, total.left_out.len());
    writeln!(out, "{} bodies: {imported} imported, {left_out} left out", imported + left_out)?;
    if args.cross_check {
        let (agreed, differ) = (total.agreed, total.disagreed.len());
        writeln!(
            out,
            "loans in scope: {agreed} bodies agree with rustc, {differ} differ, {} are rejected",
            imported - agreed - differ
        )?;
    }
    Ok(())
}

/// The output waits in a scratch folder until all of it is there.
fn import_all(args: &Import, total: &mut Harvest, console: &Console) -> io::Result<()> {
    let request = Request {
        path: &args.path,
        dependencies: args.deps,
        edition: &args.edition,
        cross_checks: args.cross_check,
        kept_dumps: args.keep_dumps.as_deref(),
    };
    let staging = tempfile::tempdir()?;
    let mut targets: Vec<PathBuf> = Vec::new();
    import::import(&request, |event| {
        let (name, mut harvest) = match event {
            Event::Warning(warning) => {
                console.note(format_args!("warning: {warning}"));
                return Ok(());
            }
            Event::Crate { name, number, count, harvest } => {
                let shown =
                    if name.is_empty() { args.path.display().to_string() } else { name.into() };
                console.note(format_args!(
                    "    Imported {shown} ({number}/{count}): {} bodies",
                    harvest.imported
                ));
                (name, harvest)
            }
        };
        for (body, reason) in &harvest.left_out {
            console.note(format_args!("warning: `{body}` is left out: {reason}"));
        }
        for (body, difference) in &harvest.disagreed {
            console.note(format_args!("warning: in `{body}`, {difference}"));
        }
        for (stem, text) in harvest.files.drain(..) {
            fs::write(staging.path().join(targets.len().to_string()), text)?;
            targets.push(args.output.join(name).join(format!("{stem}.mir")));
        }
        total.absorb(harvest);
        Ok(())
    })?;
    for (index, target) in targets.iter().enumerate() {
        install(&staging.path().join(index.to_string()), target).map_err(|error| {
            io::Error::other(format!("cannot write `{}`: {error}", target.display()))
        })?;
    }
    Ok(())
}

fn install(staged: &Path, target: &Path) -> io::Result<()> {
    target.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = Replacement::new(target)?;
    io::copy(&mut fs::File::open(staged)?, &mut file)?;
    file.commit()
}
