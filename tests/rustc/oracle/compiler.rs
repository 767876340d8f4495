//! Runs rustc on many functions at once, and sorts its errors by function.

use std::collections::BTreeSet;
use std::fs;

use pcg_engine::internals::borrowck::Checker;
use pcg_engine::ir::Location;
use serde_json::Value;

use crate::custom_mir::{self, HEADER, Module};

/// Ends every file. Without its error, silence about a function would prove nothing.
const SENTINEL: &str = "mod sentinel { fn checked(x: String) { let _ = (x, x); } }\n";

/// What rustc says of one function.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// The kinds of its borrow-check errors, in our words.
    pub kinds: BTreeSet<&'static str>,
    /// The statements that they point to.
    pub locations: BTreeSet<Location>,
    /// Those of the errors about a returned borrow, which point to where the result is made.
    pub results: BTreeSet<Location>,
    /// Its other errors, which mean that the function was printed wrongly.
    pub complaints: Vec<String>,
    /// The message with which it panicked on the function.
    pub crash: Option<String>,
}

/// rustc's answer for each module. `Checker::Polonius` stands for `-Zpolonius=next`.
pub fn ask(modules: &[&Module], checker: Checker) -> Vec<Answer> {
    let mut answers = vec![Answer::default(); modules.len()];
    if modules.is_empty() {
        return answers;
    }
    let mut source = HEADER.to_owned();
    let mut owners = vec![None; HEADER.lines().count() + 1];
    for (index, module) in modules.iter().enumerate() {
        source += &format!("mod m{index} {{ ");
        for (line, location) in &module.lines {
            source.extend(["\n", line]);
            owners.push(Some((index, *location)));
        }
        source += " }\n";
        owners.insert(owners.len() - module.lines.len(), Some((index, None)));
    }
    let output = run(&(source + SENTINEL), checker);

    let (mut is_complete, mut needs_an_error) = (false, Vec::new());
    for error in output.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
        let lines = lines_of(&error);
        let Some(&first) = lines.first() else { continue };
        if first == owners.len() {
            is_complete = kind(&error) == Some("use-after-move");
            continue;
        }
        let (index, _) = owners[first].unwrap_or_else(|| panic!("{}", error["rendered"]));
        let answer = &mut answers[index];
        if let Some(kind) = kind(&error) {
            answer.kinds.insert(kind);
            let locations = lines.iter().filter_map(|&line| (*owners.get(line)?)?.1);
            answer.results.extend(locations.clone().filter(|_| error["code"]["code"] == "E0515"));
            answer.locations.extend(locations);
        } else if error["level"] == "error" {
            // Some bugs are raised only to make sure that an error goes with them.
            let text = error["rendered"].as_str().unwrap_or_default().to_owned();
            if error["code"].is_null() && !text.contains("broken MIR") {
                needs_an_error.push((index, text));
            } else {
                answer.complaints.push(text);
            }
        }
    }
    for (index, text) in needs_an_error {
        if answers[index].kinds.is_empty() {
            answers[index].complaints.push(text);
        }
    }
    // rustc goes on to the next function after a panic, so the sentinel does not rule one out.
    for report in output.split(" panicked at ").skip(1) {
        let name = report.split("borrow-checking `m").nth(1).and_then(|it| it.split("::").next());
        let index = if modules.len() == 1 { Some(0) } else { name.and_then(|it| it.parse().ok()) };
        match index {
            Some(index) => answers[index].crash = report.lines().nth(1).map(str::to_owned),
            None => is_complete = false,
        }
    }
    match &answers[..] {
        _ if is_complete => answers,
        [answer] => {
            let is_explained = answer.crash.is_some() || !answer.complaints.is_empty();
            assert!(is_explained, "rustc stopped:\n{output}");
            answers
        }
        _ => {
            modules.chunks(modules.len().div_ceil(2)).flat_map(|half| ask(half, checker)).collect()
        }
    }
}

fn run(source: &str, checker: Checker) -> String {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    fs::write(folder.path().join("batch.rs"), source).expect("the batch can be written");
    let mut command = custom_mir::rustc();
    command.arg(folder.path().join("batch.rs")).arg("--out-dir").arg(folder.path());
    // MIR that rustc finds broken is otherwise passed in silence, if the file has any other error.
    command.args(["--error-format=json", "--json=diagnostic-short", "-Zeagerly-emit-delayed-bugs"]);
    command.args((checker == Checker::Polonius).then_some("-Zpolonius=next"));
    String::from_utf8_lossy(&command.output().expect("rustc can be run").stderr).into_owned()
}

/// The lines of the batch that an error points to.
fn lines_of(error: &Value) -> Vec<usize> {
    let spans = error["spans"].as_array().into_iter().flatten();
    let own = spans.filter_map(|span| {
        std::iter::successors(Some(span), |span| span["expansion"].get("span"))
            .find(|span| span["file_name"].as_str().is_some_and(|name| name.ends_with("batch.rs")))
    });
    own.filter_map(|span| Some(span["line_start"].as_u64()? as usize)).collect()
}

fn kind(error: &Value) -> Option<&'static str> {
    Some(match error["code"]["code"].as_str().or(error["message"].as_str())? {
        "E0381" => "uninitialized",
        "E0382" => "use-after-move",
        "E0507" | "E0508" | "E0509" => "move-out-of-borrow",
        "E0594" | "E0596" => "write-through-shared",
        "E0499" | "E0502" | "E0503" | "E0505" | "E0506" | "E0713" => "borrow-conflict",
        "E0515" | "E0597" | "E0716" => "dangling-borrow",
        "E0309" | "E0310" | "E0521" | "E0621" | "lifetime may not live long enough" => "lifetime",
        "E0308" if error["rendered"].as_str()?.contains("more general than the other") => {
            "lifetime"
        }
        _ => return None,
    })
}
