//! The subcommands of `pcg query`, and their options.

use clap::Subcommand;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::args::Check;
use crate::analysis::Position;
use crate::{Capability, Phase};

#[derive(Subcommand)]
pub(super) enum Question {
    /// Say why a place lacks a capability
    Why {
        #[command(flatten)]
        subject: Subject,
        /// The capability that is wanted
        #[arg(long, default_value = "E", value_parser = one_of(&CAPABILITIES, ["E", "R", "W", "e"]))]
        capability: Capability,
    },
    /// List the edges to remove, in order, to get a place back, or a node as it is printed
    Unblock(Subject),
    /// Merge the call and loop edges that can only expire together
    Couple(Moment),
    /// List the places that a borrowed place may be
    Aliases(Subject),
    /// Compare the flows that each signature allows with those that its body makes
    Shape(Check),
    /// Describe each loop and its invariant
    Loops(Check),
}

const CAPABILITIES: [Capability; 4] =
    [Capability::Exclusive, Capability::Read, Capability::Write, Capability::ShallowExclusive];

/// The state that a question is about.
#[derive(clap::Args)]
pub(super) struct Moment {
    #[command(flatten)]
    check: Check,
    /// The statement: `bb2[1]`, or `bb2` for `bb2[0]`
    #[arg(long, value_name = "LOCATION", value_parser = Position::parse)]
    pub at: Position,
    /// The phase of that statement after which to ask
    #[arg(long, default_value = "pre_operands", value_parser = one_of(&Phase::ALL, Phase::ALL.map(Phase::name)))]
    pub phase: Phase,
}

/// The place that it is about.
#[derive(clap::Args)]
pub(super) struct Subject {
    #[command(flatten)]
    pub moment: Moment,
    /// The place, such as `x` or `(*r).0`
    #[arg(long)]
    pub place: String,
}

pub(super) fn one_of<T: Copy + Send + Sync, const N: usize>(
    values: &'static [T; N],
    names: [&'static str; N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).map(move |name| {
        values[names.iter().position(|&it| it == name).expect("only these names are accepted")]
    })
}

impl Question {
    pub fn moment(&self) -> Option<&Moment> {
        match self {
            Question::Why { subject, .. }
            | Question::Unblock(subject)
            | Question::Aliases(subject) => Some(&subject.moment),
            Question::Couple(moment) => Some(moment),
            Question::Shape(_) | Question::Loops(_) => None,
        }
    }

    pub fn check(&self) -> &Check {
        match self {
            Question::Why { subject, .. }
            | Question::Unblock(subject)
            | Question::Aliases(subject) => &subject.moment.check,
            Question::Couple(moment) => &moment.check,
            Question::Shape(check) | Question::Loops(check) => check,
        }
    }
}
