//! Measures whole runs of `pcg`.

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

/// The middle one of some measurements.
pub fn median<T>(mut all: Vec<T>, seconds: impl Fn(&T) -> f64) -> T {
    all.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
    all.swap_remove(all.len() / 2)
}

/// The median of some runs of `pcg` on a path, or `None` if it reports a fault.
pub fn run(path: &Path, arguments: &[&str], runs: usize) -> Option<Cost> {
    let once = |_| {
        let (mut command, start) = (Command::new(env!("CARGO_BIN_EXE_pcg")), Instant::now());
        let child = command.args(arguments).arg(path).stdout(Stdio::null()).spawn();
        let usage = child.expect("pcg starts").wait4().expect("pcg ends");
        let (seconds, megabytes) =
            (start.elapsed().as_secs_f64(), usage.rusage.maxrss as f64 / 1e6);
        usage.status.success().then_some(Cost { seconds, megabytes })
    };
    Some(median((0..runs).map(once).collect::<Option<_>>()?, |cost| cost.seconds))
}
