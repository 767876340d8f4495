//! Runs `pcg` beside rustc on long everyday functions, and prints the ratios (spec/performance.md).

#[path = "../process/mod.rs"]
mod process;
#[path = "../process/rustc.rs"]
mod rustc;
mod shapes;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use process::{Cost, median};

/// How often each thing is timed.
const RUNS: usize = 5;

/// What one shape costs. One that gets no graph has no cost.
struct Row {
    rustc: f64,
    pcg: Option<(Cost, Cost)>,
}

fn measure(name: &str, source: &str, folder: &Path) -> Row {
    let (file, imported) = (folder.join(format!("{name}.rs")), folder.join(name));
    fs::write(&file, source).expect("the file can be written");
    let pass = |_| {
        let mut command = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
        command.args(["--edition=2021", "--crate-type=lib", "--emit=metadata", "--out-dir"]);
        let (succeeded, seconds) = rustc::time_pass(command.arg(folder).arg(&file));
        seconds.filter(|_| succeeded).expect("rustc accepts the shape")
    };
    let mut import = Command::new(env!("CARGO_BIN_EXE_pcg"));
    let output = import.arg("import").arg(&file).arg("-o").arg(&imported).output();
    assert!(output.expect("pcg starts").status.success(), "{name} cannot be imported");
    let cost =
        |command: &[&str]| process::run(&imported, &[command, &["--jobs", "1"]].concat(), RUNS);
    let pcg = cost(&["analyze", "--format", "summary"])
        .map(|analysis| (analysis, cost(&["verify"]).expect("the graph verifies")));
    Row { rustc: median((0..RUNS).map(pass).collect(), |seconds| *seconds), pcg }
}

fn report(title: &str, set: &str, n: usize) {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    println!("\n| {title}, n = {n} | rustc, ms | pcg, ms | × rustc | MB | verify, × pcg |");
    println!("|---|--:|--:|--:|--:|--:|");
    let (mut missing, mut ratios, mut megabytes, mut verifying) = (0, Vec::new(), 0.0, 0.0);
    for (name, source) in shapes::shapes(set, n) {
        let Row { rustc, pcg } = measure(name, &source, folder.path());
        let Some((own, verify)) = pcg else {
            println!("| {name} | {:.0} | no graph | | | |", rustc * 1e3);
            missing += 1;
            continue;
        };
        let (ratio, slower) = (own.seconds / rustc, verify.seconds / own.seconds);
        let [rustc, time] = [rustc, own.seconds].map(|seconds| seconds * 1e3);
        println!(
            "| {name} | {rustc:.0} | {time:.0} | {ratio:.1} | {:.0} | {slower:.1} |",
            own.megabytes
        );
        ratios.push(ratio);
        (megabytes, verifying) = (own.megabytes.max(megabytes), slower.max(verifying));
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("\nfunctions with no graph: {missing} of {}", missing + ratios.len());
    println!("time against rustc's pass, geometric mean: {mean:.1} ×");
    println!("the same, worst function: {:.1} ×", ratios.into_iter().fold(0.0, f64::max));
    println!("peak memory: {megabytes:.0} MB");
    println!("`pcg verify` against the analysis, worst function: {verifying:.1} ×");
}

fn main() {
    let size = env::args().skip(1).find(|argument| argument != "--bench");
    let n = size.map_or(200, |size| size.parse().expect("the argument is the number n"));
    report("tuned on", shapes::TUNED, n);
    report("written later", shapes::LATER, n);
}
