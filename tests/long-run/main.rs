//! Has many generated programs judged, and counts what they contain.
//!
//! Run it with `cargo test --release --test long-run -- --count 1000000`.

#[path = "../properties/census.rs"]
mod census;
#[path = "../properties/judge.rs"]
#[expect(dead_code, reason = "the quick properties use the rest")]
mod judge;

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use clap::Parser;
use judge::{CHECKERS, Subject};
use pcg_engine::internals::borrowck::Checker;
use pcg_engine::testing::{Feature, Options, generate, shrink};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Has the verifier and the interpreter judge generated programs.
#[derive(Parser)]
struct Arguments {
    /// How many programs to test. Those with even seeds are analysed under NLL, the others under Polonius.
    #[arg(long, default_value_t = 10_000)]
    count: u64,
    /// The seed of the first.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of threads [default: one for each core].
    #[arg(long)]
    threads: Option<usize>,
    /// The most steps in a function.
    #[arg(long, default_value_t = 16)]
    size: usize,
    /// Leave one of the two judges out, to see what the other notices by itself.
    #[arg(long)]
    without: Option<Judge>,
    /// Go on after a failure.
    #[arg(long)]
    keep_going: bool,
    /// How many failures of each kind to shrink and save.
    #[arg(long, default_value_t = 1)]
    save: u64,
    /// Where they are saved.
    #[arg(long, default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/failures"))]
    output: PathBuf,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Judge {
    Verifier,
    Interpreter,
}

/// How often the interpreter runs each program.
const RUNS: u32 = 3;

#[derive(Default)]
struct Tally {
    programs: u64,
    lines: u64,
    /// In how many programs each thing occurs.
    occurrences: BTreeMap<String, u64>,
    /// How often each kind of failure occurs.
    failures: BTreeMap<String, u64>,
}

/// The message of the panic, if there is one.
fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
        literal.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()
    })
}

/// The plain words at the start of a message, which leaves out the places, blocks and numbers.
fn kind_of(message: &str) -> String {
    let line = message.lines().next().unwrap_or_default().replace("assertion `left == right`", "");
    let words = line.split('`').step_by(2).flat_map(str::split_whitespace);
    let words = words.map(|word| word.trim_end_matches([':', ',']));
    let plain =
        words.filter(|word| word.len() > 1 && word.chars().all(|c| c.is_ascii_alphabetic()));
    plain.take(10).collect::<Vec<_>>().join("-")
}

/// Tests a program under one checker. The result is `None` if the checker rejects it.
fn test(arguments: &Arguments, source: &str, checker: Checker) -> Result<Option<Subject>, String> {
    catch(|| {
        let subject = Subject::new(&judge::body(source), checker)?;
        if arguments.without != Some(Judge::Verifier) {
            subject.verify();
        }
        if arguments.without != Some(Judge::Interpreter) {
            subject.interpret_runs(RUNS);
        }
        Some(subject)
    })
}

fn save(arguments: &Arguments, seed: u64, source: &str, checker: Checker, kind: &str) {
    let smallest =
        shrink(source, |text| test(arguments, text, checker).is_err_and(|m| kind_of(&m) == kind));
    let message = test(arguments, &smallest, checker).err().unwrap_or_default();
    let header = format!("Seed {seed}, under {checker:?}.\n{message}");
    let comments: String = header.lines().take(12).map(|line| format!("// {line}\n")).collect();
    let path = arguments.output.join(format!("{kind}-{seed}.mir"));
    let written = std::fs::create_dir_all(&arguments.output)
        .and_then(|()| std::fs::write(&path, comments + &smallest));
    match written {
        Ok(()) => eprintln!("seed {seed} fails: see {}", path.display()),
        Err(error) => eprintln!("cannot write {}: {error}\n{smallest}", path.display()),
    }
}

/// Tests the program of one seed, and says whether it passed.
fn run(arguments: &Arguments, seed: u64, tally: &Mutex<Tally>) -> bool {
    let options = Options::default().size(arguments.size);
    let checker = CHECKERS[seed as usize % CHECKERS.len()];
    let source = catch(|| generate(seed, &options.clone().accepted_by(checker)));
    // If a checker panics on the way, the unrepaired program shows it.
    let source = source.unwrap_or_else(|_| generate(seed, &options));
    let mut found = Vec::new();
    let failure = match test(arguments, &source, checker) {
        Ok(Some(Subject { analysis, .. })) => {
            found.extend(census::contents(&analysis));
            let features = census::features(analysis.body());
            found.extend(features.iter().map(|feature| format!("feature {feature:?}")));
            None
        }
        Ok(None) => Some("the-checker-rejects-it".to_owned()),
        Err(message) => Some(kind_of(&message)),
    };
    let mut tally = tally.lock().unwrap();
    tally.programs += 1;
    if tally.programs.is_multiple_of(25_000) {
        eprintln!("{} programs", tally.programs);
    }
    tally.lines += source.lines().count() as u64;
    found.into_iter().for_each(|name| *tally.occurrences.entry(name).or_default() += 1);
    let Some(kind) = failure else { return true };
    let count = tally.failures.entry(kind.clone()).or_default();
    *count += 1;
    if *count <= arguments.save {
        drop(tally);
        save(arguments, seed, &source, checker, &kind);
    }
    false
}

fn report(tally: &Tally, seconds: f64) {
    let programs = tally.programs.max(1) as f64;
    let features = Feature::ALL.iter().map(|feature| format!("feature {feature:?}"));
    let contents = census::CONTENTS.iter().map(|name| name.to_string());
    for name in features.chain(contents) {
        let count = tally.occurrences.get(&name).copied().unwrap_or_default();
        println!("{name:32} {count:9} {:6.1}%", 100.0 * count as f64 / programs);
    }
    tally.failures.iter().for_each(|(kind, count)| println!("FAILED {count:7} {kind}"));
    println!(
        "{} programs of {:.0} lines on average in {seconds:.0} s, {:.0} a second: {} failed",
        tally.programs,
        tally.lines as f64 / programs,
        programs / seconds,
        tally.failures.values().sum::<u64>(),
    );
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (tally, taken, stop) = (Mutex::default(), AtomicU64::new(0), AtomicBool::new(false));
    let start = Instant::now();
    let work = || {
        while !stop.load(Ordering::Relaxed) {
            let index = taken.fetch_add(1, Ordering::Relaxed);
            if index >= arguments.count {
                return;
            }
            let has_passed = run(&arguments, arguments.seed.wrapping_add(index), &tally);
            stop.fetch_or(!has_passed && !arguments.keep_going, Ordering::Relaxed);
        }
    };
    panic::set_hook(Box::new(|_| ()));
    let crashes: Vec<String> = std::thread::scope(|scope| {
        let threads = 0..arguments.threads.unwrap_or(cores).max(1);
        let workers: Vec<_> = threads.map(|_| scope.spawn(|| catch(work))).collect();
        workers.into_iter().filter_map(|worker| worker.join().ok()?.err()).collect()
    });
    crashes.iter().for_each(|message| eprintln!("a thread stopped: {message}"));
    let tally = tally.into_inner().unwrap();
    report(&tally, start.elapsed().as_secs_f64());
    ExitCode::from(u8::from(!tally.failures.is_empty() || !crashes.is_empty()))
}
