//! `pcg query`: one question, put to each function that has the place and the location.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use crate::cli::console::{Console, Status};
use crate::cli::inputs;
use crate::cli::questions::{Moment, Question};
use crate::cli::schedule::{Finding, Plan, Task};
use crate::driver::Function;
use crate::ir::Location;
use crate::query::{self, Provenance};
use crate::{Analysis, Error, Place, State};

/// If no function can answer, this many say why.
const MOST_MISSES: usize = 3;

pub(super) fn run(
    question: &Question,
    out: &mut dyn Write,
    console: &mut Console,
) -> io::Result<()> {
    let check = question.check();
    let inputs = &inputs::find(&check.selection.paths, console);
    let plan =
        Plan { inputs, function: check.selection.function.as_deref(), options: check.options() };
    let task = Ask { question, misses: Mutex::default() };
    if plan.run(&task, out, console)?.has_text {
        return Ok(());
    }
    let misses = task.misses.into_inner().unwrap_or_else(PoisonError::into_inner);
    if misses.is_empty() && console.status() == Status::Success {
        console.error(format_args!("there is no function with a body to ask about"));
    }
    misses.iter().for_each(|(_, text)| console.error(format_args!("{text}")));
    Ok(())
}

struct Ask<'a> {
    question: &'a Question,
    misses: Mutex<BTreeSet<Miss>>,
}

/// What a function lacks. One that has the location sorts first, as it is more likely to be meant.
type Miss = (Lack, String);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    Place,
    Location,
}

impl Task for Ask<'_> {
    fn function(&self, function: Function) -> Finding {
        let outcome = function.analyze();
        let mut finding = Finding::new(outcome.verdict(), outcome.diagnostics().to_vec());
        match outcome.analysis().map(|analysis| answer(self.question, analysis)) {
            Some(Ok(text)) => finding.text = format!("fn {}{text}\n", function.name()),
            Some(Err(miss)) => {
                let mut misses = self.misses.lock().unwrap_or_else(PoisonError::into_inner);
                misses.insert(miss);
                if misses.len() > MOST_MISSES {
                    misses.pop_last();
                }
            }
            None => {}
        }
        finding
    }
}

/// The rest of the heading, and the answer under it.
fn answer(question: &Question, analysis: &Analysis) -> Result<String, Miss> {
    let text = match question {
        Question::Why { subject, capability } => {
            let (at, _) = state(analysis, &subject.moment)?;
            let place = place(analysis, &subject.place)?;
            let index = Provenance::new(analysis);
            let history = index.at(at, subject.moment.phase).expect("the location has a state");
            history.why(&place, *capability).to_string()
        }
        Question::Unblock(subject) => {
            let (_, state) = state(analysis, &subject.moment)?;
            let mut nodes = state.nodes().into_iter();
            match (
                place(analysis, &subject.place),
                nodes.find(|it| it.to_string() == subject.place),
            ) {
                (Ok(place), _) => query::unblock_place(&state, &place).to_string(),
                (_, Some(node)) => query::unblock(&state, &node).to_string(),
                (Err(_), None) if subject.place.contains('↓') || subject.place.contains(" at ") =>
                {
                    let name = &analysis.body().name;
                    let text = format!("this state of `{name}` has no node `{}`", subject.place);
                    return Err((Lack::Place, text));
                }
                (Err(miss), None) => return Err(miss),
            }
        }
        Question::Couple(moment) => query::couple(&state(analysis, moment)?.1).to_string(),
        Question::Aliases(subject) => {
            let (_, state) = state(analysis, &subject.moment)?;
            query::aliases(&state, &place(analysis, &subject.place)?).to_string()
        }
        Question::Shape(_) => query::shape(analysis).to_string(),
        Question::Loops(_) => {
            let loops: Vec<_> = query::loops(analysis).iter().map(ToString::to_string).collect();
            if loops.is_empty() { "no loops".to_owned() } else { loops.join("\n") }
        }
    };
    let moment = question.moment().map(|moment| format!(" at {}:{}", moment.at, moment.phase));
    Ok(format!("{}\n{text}", moment.unwrap_or_default()))
}

fn state(analysis: &Analysis, moment: &Moment) -> Result<(Location, State), Miss> {
    let (name, text) = (&analysis.body().name, moment.at);
    let miss = |why| (Lack::Location, why);
    let at = text.find(analysis.body());
    let at = at.ok_or_else(|| miss(format!("`{name}` has no statement `{text}`")))?;
    let state = analysis.state(at, moment.phase);
    Ok((at, state.ok_or_else(|| miss(format!("no real path of `{name}` reaches `{text}`")))?))
}

fn place(analysis: &Analysis, text: &str) -> Result<Place, Miss> {
    analysis.place(text).map_err(|error: Error| {
        let mut message = format!("`{text}` is no place of `{}`", analysis.body().name);
        for cause in error.diagnostics() {
            message += &format!(": {}", cause.message);
            message.extend(cause.help.iter().map(|help| format!("; {help}")));
        }
        (Lack::Place, message)
    })
}
