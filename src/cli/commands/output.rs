//! The file that `--output` names.

use std::io::{self, Write};
use std::path::Path;

use crate::cli::console::{Console, Status};
use crate::cli::inputs::Input;
use crate::cli::replace::Replacement;

/// Has `write` fill the file. That says whether it had any results.
///
/// A run that meets bad input or a bug replaces no file, but may make one for the results it has.
/// Nor does one without results, unless the format `may_be_empty`.
pub(super) fn to_file(
    path: &Path,
    inputs: &[Input],
    may_be_empty: bool,
    console: &mut Console,
    write: impl FnOnce(&mut dyn Write, &mut Console) -> io::Result<bool>,
) {
    let attempt = || {
        let old = path.canonicalize().ok().filter(|old| old.is_file());
        let is_old =
            |input: &Input| matches!(input, Input::File(it) if it.canonicalize().ok() == old);
        if old.is_some() && inputs.iter().any(is_old) {
            return Err(io::Error::other("it is one of the inputs"));
        }
        let mut file = Replacement::new(path)?;
        let has_results = write(&mut file, console)?;
        let is_sound = console.status() < Status::BadInput && (has_results || may_be_empty);
        if is_sound || (old.is_none() && has_results) {
            file.commit()?;
        } else if old.is_some() {
            console.note(format_args!(
                "error: the run failed, so `{}` is left as it was",
                path.display()
            ));
        }
        Ok(())
    };
    if let Err(error) = attempt() {
        console.error(format_args!("cannot write `{}`: {error}", path.display()));
    }
}
