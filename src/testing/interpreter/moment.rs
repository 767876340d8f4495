//! What an observer sees of a run.

use super::names::Names;
use super::survey::{Holder, Lender, Route, Survey};
use crate::analysis::{Place, State};
use crate::graph::Phase;
use crate::ir::{BlockId, Local, Location};

/// One state of the analysis, as a run comes to it.
pub struct Moment<'m> {
    /// The blocks so far, from the entry, with every round of every loop.
    pub path: &'m [BlockId],
    /// The statement.
    pub location: Location,
    /// `Initial` at the start of a block, `PreOperands` if that changes anything, or `PostMain`.
    pub phase: Phase,
    /// The state, with the edges of all paths.
    pub state: &'m State,
    pub(super) names: &'m Names<'m>,
    pub(super) survey: &'m Survey,
}

/// Where a live reference really points. One to a subslice has an entry for each element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pointer {
    /// The place that holds the reference. Elements are named by constant indices.
    pub reference: Place,
    /// The owned place that it points to, if any; or the opaque value that it points into.
    pub owned: Option<Place>,
    /// The argument through which the caller lent the memory, if it did.
    pub argument: Option<Local>,
    /// The other places that are this very memory, and go through no dead reference.
    pub aliases: Vec<Place>,
}

impl Moment<'_> {
    /// The live references that places can name. One that came from outside is listed once the run
    /// has looked behind it.
    pub fn pointers(&self) -> Vec<Pointer> {
        let names = self.names;
        let held = self.survey.held.iter();
        held.filter(|held| held.holder == Holder::Function && names[held.name].is_exact)
            .filter_map(|held| {
                let target = held.target?;
                let is_alias = |route: &&Route| {
                    route.cell == target.cell && route.name != target.name && route.holder.is_some()
                };
                let aliases = self.survey.routes.iter().filter(is_alias);
                let (owned, argument) = match held.lender {
                    Lender::Local(name) => (Some(names.place(name).clone()), None),
                    Lender::Caller(argument, _) => (None, Some(argument)),
                    Lender::Other | Lender::Nobody => (None, None),
                };
                Some(Pointer {
                    reference: names.place(held.name).clone(),
                    owned,
                    argument,
                    aliases: aliases.map(|route| names.place(route.name).clone()).collect(),
                })
            })
            .collect()
    }
}
