//! Measures whole runs of `pcg`.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// What a run took.
#[derive(Clone, Copy)]
pub struct Cost {
    /// By the clock.
    pub seconds: f64,
    /// The peak of resident memory.
    pub megabytes: f64,
}

/// The fastest of some runs of `pcg analyze --format summary`, each of which must succeed.
pub fn summary(path: &Path, arguments: &[&str], runs: usize) -> Cost {
    let run = |_| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pcg"));
        command.args(["analyze", "--format", "summary"]).args(arguments).arg(path);
        let (start, mut line) = (Instant::now(), String::new());
        let mut child = command.stdout(Stdio::piped()).spawn().expect("pcg starts");
        child.stdout.take().expect("it is piped").read_to_string(&mut line).expect("it is text");
        let usage = child.wait4().expect("pcg ends");
        assert!(usage.status.success(), "{}: {line}", path.display());
        Cost { seconds: start.elapsed().as_secs_f64(), megabytes: usage.rusage.maxrss as f64 / 1e6 }
    };
    (0..runs).map(run).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there is a run")
}
