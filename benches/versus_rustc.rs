//! Runs `pcg` and rustc's borrow check on the same programs, and prints the ratios.
//!
//! Without arguments they are generated, at the default size or at the one that is given. With a
//! Cargo project and the folder that `pcg import --deps` made of it, they are that project's crates
//! (spec/performance.md).

#[path = "../tests/rustc/custom_mir/mod.rs"]
#[expect(dead_code, reason = "the oracle uses the rest")]
mod custom_mir;
mod process;
#[path = "process/rustc.rs"]
mod rustc;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::time::Instant;
use std::{env, fs};

use pcg_engine::internals::driver;
use pcg_engine::testing::{Options, generate};
use pcg_engine::{Checker, Program};
use rustc::time_pass;

/// As in `pcg`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Set when cargo runs this program in place of rustc: the file for the times.
const LOG: &str = "PCG_BENCH_LOG";
const PROGRAMS: usize = 1_000;
/// How often each thing is timed, in turn with the others, so that all meet the same noise.
const ROUNDS: usize = 20;
/// The same for a project, which rustc compiles only once.
const PROJECT_ROUNDS: usize = 5;

/// Writes generated programs to `folder`, and returns what times rustc on them as custom MIR.
fn write_generated(folder: &Path, options: Options) -> impl Fn() -> f64 {
    let options = options.without(custom_mir::UNSAYABLE).accepted_by(Checker::Nll);
    let printable = (0..).filter_map(|seed| {
        let source = generate(seed, &options);
        let module = custom_mir::module(Program::parse(&source).functions()[0].body(), &[]).ok()?;
        Some((seed, source, module))
    });
    let mut rust = custom_mir::HEADER.to_owned();
    for (seed, source, module) in printable.take(PROGRAMS) {
        fs::write(folder.join(format!("{seed}.mir")), source).expect("the file can be written");
        let lines: Vec<String> = module.lines.into_iter().map(|(line, _)| line).collect();
        rust += &format!("mod m{seed} {{\n{}\n}}\n", lines.join("\n"));
    }
    let path = folder.join("programs.rs");
    fs::write(&path, rust).expect("the file can be written");
    move || {
        let (succeeded, seconds) =
            time_pass(custom_mir::rustc().arg(&path).arg("--out-dir").arg(folder));
        seconds.filter(|_| succeeded).expect("rustc accepts what NLL does")
    }
}

/// Times rustc on the crates of a project that `imported` has, each once.
fn time_project(project: &Path, imported: &Path, scratch: &Path) -> f64 {
    let log = scratch.join("log");
    fs::create_dir(&log).expect("the folder can be made");
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["check", "-q", "--locked", "--jobs=1", "--target-dir"]).arg(scratch.join("target"));
    cargo.env("RUSTC_WRAPPER", env::current_exe().expect("this program has a path")).env(LOG, &log);
    let status = cargo.env("CARGO_INCREMENTAL", "0").current_dir(project).status();
    assert!(status.expect("cargo can be run").success());
    let mut times = BTreeMap::<String, f64>::new();
    for entry in fs::read_dir(&log).expect("the log is there") {
        let text = fs::read_to_string(entry.expect("it can be read").path()).expect("it is text");
        let (name, seconds) = text.split_once(' ').expect("it has a name and a time");
        let least = times.entry(name.to_owned()).or_insert(f64::INFINITY);
        *least = least.min(seconds.parse().expect("it is a number"));
    }
    times.into_iter().filter(|(name, _)| imported.join(name).is_dir()).map(|it| it.1).sum()
}

fn stand_in_for_rustc(log: &Path) -> ExitCode {
    let mut arguments = env::args_os().skip(1);
    let mut rustc = Command::new(arguments.next().expect("cargo names the compiler"));
    rustc.args(arguments);
    let Ok((name, version)) =
        env::var("CARGO_CRATE_NAME").and_then(|name| Ok((name, env::var("CARGO_PKG_VERSION")?)))
    else {
        return ExitCode::from(u8::from(!rustc.status().expect("rustc can be run").success()));
    };
    let (succeeded, seconds) = time_pass(&mut rustc);
    let entry = format!("{name}-{version} {}", seconds.unwrap_or_default());
    fs::write(log.join(std::process::id().to_string()), entry).expect("the log can be written");
    ExitCode::from(u8::from(!succeeded))
}

/// The statements under a path, and the seconds that their borrow check and PCG take.
fn time_analysis(path: &Path, checker: Checker) -> (usize, f64) {
    let mut options = pcg_engine::Options::default();
    options.checker = checker;
    let (mut statements, mut seconds) = (0, 0.0);
    let mut pending = vec![path.to_owned()];
    while let Some(path) = pending.pop() {
        pending.extend(fs::read_dir(&path).into_iter().flatten().flatten().map(|it| it.path()));
        if path.extension().is_none_or(|extension| extension != "mir") {
            continue;
        }
        let program = Program::parse(&fs::read_to_string(&path).expect("the file can be read"));
        for function in program.functions() {
            let body = Arc::new(function.body().clone());
            statements += body.blocks.iter().map(|it| it.statements.len() + 1).sum::<usize>();
            let start = Instant::now();
            assert!(driver::analyze(Arc::clone(&body), &options).analysis().is_some());
            seconds += start.elapsed().as_secs_f64();
        }
    }
    (statements, seconds)
}

/// Times everything on the programs in `folder`, and prints the median time of each.
fn compare(folder: &Path, rounds: usize, rustc: impl Fn() -> f64) {
    let works = [
        "rustc's pass",
        "borrow check and PCG",
        "the same under Polonius",
        "the whole process",
        "the same under Polonius",
        "the whole process on two threads",
    ];
    let (mut all, mut statements, mut megabytes) = (Vec::new(), 0, [0.0; 2]);
    for _ in 0..rounds {
        let pass = rustc();
        let [nll, polonius] = [Checker::Nll, Checker::Polonius].map(|it| time_analysis(folder, it));
        let [one, other, two] =
            [("1", "nll"), ("1", "polonius"), ("2", "nll")].map(|(jobs, it)| {
                let arguments = ["analyze", "--format", "summary", "--jobs", jobs, "--checker", it];
                process::run(folder, &arguments, 1).expect("every function gets a graph")
            });
        all.push([pass, nll.1, polonius.1, one.seconds, other.seconds, two.seconds]);
        megabytes = [one.megabytes.max(megabytes[0]), two.megabytes.max(megabytes[1])];
        statements = nll.0;
    }
    let times: [f64; 6] =
        std::array::from_fn(|work| process::median(all.clone(), |round| round[work])[work]);
    println!(
        "{statements} statements\n\n| work | seconds | µs a statement | × rustc |\n|---|--:|--:|--:|"
    );
    for (work, seconds) in works.into_iter().zip(times) {
        let each = seconds * 1e6 / statements as f64;
        println!("| {work} | {seconds:.3} | {each:.1} | {:.2} |", seconds / times[0]);
    }
    println!("\nTwo threads are {:.2} times as fast as one.", times[3] / times[5]);
    println!("Peak memory is {:.0} MB on one, and {:.0} MB on two.", megabytes[0], megabytes[1]);
}

fn main() -> ExitCode {
    if let Some(log) = env::var_os(LOG) {
        return stand_in_for_rustc(Path::new(&log));
    }
    let scratch = tempfile::tempdir().expect("a temporary folder can be made");
    let generated = |options| {
        compare(scratch.path(), ROUNDS, write_generated(scratch.path(), options));
    };
    let arguments: Vec<String> = env::args().skip(1).filter(|it| it != "--bench").collect();
    match &arguments[..] {
        [] => generated(Options::default()),
        [size] if size.parse::<usize>().is_ok() => {
            generated(Options::default().size(size.parse().expect("it is a number")));
        }
        [project, imported] => {
            let seconds = time_project(project.as_ref(), imported.as_ref(), scratch.path());
            compare(imported.as_ref(), PROJECT_ROUNDS, || seconds);
        }
        _ => {
            eprintln!(
                "usage: cargo bench --features rustc --bench versus_rustc [-- SIZE | PROJECT IMPORTED]"
            );
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
