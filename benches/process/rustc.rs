//! Measures rustc's borrow-checking pass.

use std::process::Command;

/// Runs rustc, and returns whether it succeeded, with the seconds of its borrow-checking pass.
pub fn time_pass(rustc: &mut Command) -> (bool, Option<f64>) {
    rustc.env("RUSTC_BOOTSTRAP", "1").args(["-Ztime-passes", "-Ztime-passes-format=json"]);
    let output = rustc.output().expect("rustc can be run");
    let mut seconds = None;
    for line in String::from_utf8_lossy(&output.stderr).lines() {
        match line.strip_prefix("time: ").map(serde_json::from_str::<serde_json::Value>) {
            Some(Ok(it)) if it["pass"] == "MIR_borrow_checking" => seconds = it["time"].as_f64(),
            Some(_) => {}
            None => eprintln!("{line}"),
        }
    }
    (output.status.success(), seconds)
}
