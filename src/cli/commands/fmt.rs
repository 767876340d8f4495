//! `pcg fmt`: the formatter, on files that keep their encoding.

use std::io::{self, Write};
use std::path::Path;

use rayon::prelude::*;

use crate::cli::args::Fmt;
use crate::cli::console::{Console, Status};
use crate::cli::inputs::{self, Input, Source};
use crate::cli::replace::Replacement;
use crate::syntax;

pub(super) fn run(args: &Fmt, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let inputs = inputs::find(&args.paths, console);
    let limits = &args.limits.get();
    for batch in inputs::batches(&inputs) {
        let results: Vec<_> = (batch.par_iter())
            .map(|input| {
                input
                    .read(limits)
                    .map(|source| (syntax::format_within(&source.text, limits), source))
            })
            .collect();
        for (input, result) in batch.iter().zip(results) {
            match result {
                Ok((Ok(formatted), source)) => {
                    deliver(args, input, &source, &formatted, out, console)?
                }
                Ok((Err(errors), source)) => {
                    console.show(&source.lines(), &errors);
                    console.raise(Status::BadInput);
                }
                Err(unreadable) => unreadable.report(console),
            }
        }
    }
    Ok(())
}

fn deliver(
    args: &Fmt,
    input: &Input,
    source: &Source,
    formatted: &str,
    out: &mut dyn Write,
    console: &mut Console,
) -> io::Result<()> {
    match input {
        Input::Stdin if !args.check => out.write_all(&source.encoding.encode(formatted))?,
        _ if formatted == source.text => {}
        Input::File(path) if !args.check => {
            if let Err(error) = rewrite(path, &source.encoding.encode(formatted)) {
                console.error(format_args!("cannot write `{}`: {error}", source.name));
            }
        }
        _ => {
            console.raise(Status::Failure);
            let lines = source.text.split_inclusive('\n').zip(formatted.split_inclusive('\n'));
            let line = lines.take_while(|(old, new)| old == new).count() + 1;
            writeln!(out, "{}:{line}: needs formatting", source.name)?;
        }
    }
    Ok(())
}

fn rewrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = Replacement::new(path)?;
    file.write_all(bytes)?;
    file.commit()
}
