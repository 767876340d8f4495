//! The long comparison with rustc. Its arguments are the number of verdicts and the first seed.

mod custom_mir;
mod oracle;

use std::process::ExitCode;

use oracle::{Tally, compare, generated};

/// The functions in one file.
const BATCH: u64 = 500;
const MAX_FAILURES: usize = 20;

fn main() -> ExitCode {
    let arguments: Result<Vec<u64>, _> =
        std::env::args().skip(1).map(|text| text.parse()).collect();
    let Ok(&[verdicts, first]) = arguments.as_deref() else {
        eprintln!("usage: cargo test --features rustc --test rustc-long -- VERDICTS SEED");
        return ExitCode::from(2);
    };
    let (mut tally, mut seed) = (Tally::default(), first);
    while (tally.verdicts() as u64) < verdicts && tally.failures.len() < MAX_FAILURES {
        compare(&Vec::from_iter((seed..seed + BATCH).map(generated)), &mut tally);
        seed += BATCH;
        eprintln!(
            "seeds {first}..{seed}: {} verdicts, {} failures",
            tally.verdicts(),
            tally.failures.len()
        );
    }
    tally.assert_agreement();
    println!("seeds {first}..{seed}\n{tally}");
    ExitCode::SUCCESS
}
