//! `pcg analyze --format svg|dot`: a state or the CFG of each function.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use super::args::{Analyze, Format};
use super::console::{Console, Status};
use super::inputs::Source;
use super::reporter::{Sink, Totals};
use super::schedule::{Finding, Plan, Task};
use crate::draw::{self, Picture};
use crate::driver::{File, Function};
use crate::{Analysis, Phase};

/// If there are too many functions for an SVG, the error names this many.
const MOST_NAMES: usize = 4;

/// Writes a graph of DOT for each function, or the SVG of the only one. `has_text` says whether
/// anything was written.
pub(super) fn run(
    plan: &Plan,
    args: &Analyze,
    out: &mut dyn Write,
    console: &mut Console,
) -> io::Result<Totals> {
    let task = Draw { args, has_svg: AtomicBool::new(false) };
    let mut svg = String::new();
    let mut gallery =
        Gallery { format: args.format, out, svg: &mut svg, names: Vec::new(), count: 0 };
    let mut totals = plan.run_into(&task, &mut gallery, console)?;
    let Gallery { mut names, count, .. } = gallery;
    if args.format == Format::Svg && count > 1 {
        names.extend((count > MOST_NAMES).then(|| "...".to_owned()));
        console.error(format_args!(
            "an SVG shows one function, but there are {count} ({}): \
             choose one with `--function` and a single file, or use `--format dot`",
            names.join(", ")
        ));
        totals.has_text = false;
        return Ok(totals);
    }
    if count == 0 && args.at.is_none() && console.status() == Status::Success {
        console.error(format_args!("there is no function with a body to draw"));
    }
    out.write_all(svg.as_bytes()).map(|()| totals)
}

struct Draw<'a> {
    args: &'a Analyze,
    has_svg: AtomicBool,
}

impl Draw<'_> {
    fn picture(&self, analysis: &Analysis) -> Option<Picture> {
        let Some(position) = self.args.at else { return Some(draw::cfg(analysis)) };
        let (body, phase) = (analysis.body(), self.args.phase.unwrap_or(Phase::PostMain));
        let at = position.find(body)?;
        let title =
            format!("fn {} at {position}:{phase}\n{}", body.name, body.display_statement(at));
        Some(draw::state(&analysis.state(at, phase)?).with_title(title))
    }
}

impl Task for Draw<'_> {
    fn function(&self, function: Function) -> Finding {
        let outcome = function.analyze();
        let mut finding = Finding::new(outcome.verdict(), outcome.diagnostics().to_vec());
        if let Some(picture) = outcome.analysis().and_then(|analysis| self.picture(analysis)) {
            finding.text = match self.args.format {
                // A second SVG makes the run fail, so it is only counted.
                Format::Svg if self.has_svg.swap(true, Ordering::Relaxed) => "\n".to_owned(),
                Format::Svg => picture.svg(),
                _ => picture.dot(),
            };
        }
        finding
    }
}

/// Writes DOT as it comes, and holds an SVG back until it is known to be the only one.
struct Gallery<'a> {
    format: Format,
    out: &'a mut dyn Write,
    svg: &'a mut String,
    names: Vec<String>,
    count: usize,
}

impl Sink for Gallery<'_> {
    fn file(&mut self, _: &Source, _: &File) -> io::Result<()> {
        Ok(())
    }

    fn finding(&mut self, function: Function, finding: &Finding) -> io::Result<()> {
        if finding.text.is_empty() {
            return Ok(());
        }
        self.count += 1;
        if self.names.len() < MOST_NAMES {
            self.names.push(format!("`{}`", function.name()));
        }
        if self.format == Format::Dot {
            return self.out.write_all(finding.text.as_bytes());
        }
        self.svg.clone_from(&finding.text);
        Ok(())
    }
}
