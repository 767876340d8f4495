//! What each loop is made of and does (spec: Loops).

use std::collections::BTreeSet;
use std::fmt;

use super::text::listed;
use crate::analysis::{Analysis, Place, State};
use crate::cfg::Loop;
use crate::dataflow::{AccessKind, Function, steps};
use crate::graph::{Mode, Phase, Step};
use crate::ir::{BlockId, BorrowKind, Location, Mutability};

/// A loop, with the places that its statements mention. Those of inner loops count too.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoopSummary {
    /// The block that dominates the rest.
    pub head: BlockId,
    /// All its blocks, the head first.
    pub blocks: Vec<BlockId>,
    /// The head of the loop around it.
    pub parent: Option<BlockId>,
    /// The places that it copies or inspects, and its index locals.
    pub read: BTreeSet<Place>,
    /// Those that it moves out of.
    pub moved: BTreeSet<Place>,
    /// Those that it assigns, changes or drops.
    pub written: BTreeSet<Place>,
    /// Those that it takes a reference or a raw pointer to.
    pub borrowed: BTreeSet<(Place, Mode)>,
    /// The state at its head, which holds in every round.
    pub invariant: State,
}

/// The loops of a function, each before those inside it.
pub fn loops(analysis: &Analysis) -> Vec<LoopSummary> {
    let (cfg, function) = (analysis.cfg(), Function::new(analysis.body()));
    let mut loops: Vec<_> =
        cfg.loops().iter().filter_map(|each| summarize(analysis, &function, each)).collect();
    loops.sort_by_key(|summary| cfg.rank(summary.head));
    loops
}

fn summarize(analysis: &Analysis, function: &Function, each: &Loop) -> Option<LoopSummary> {
    let body = analysis.body();
    let mut summary = LoopSummary {
        head: each.head,
        blocks: each.blocks.to_vec(),
        parent: each.parent.map(|index| analysis.cfg().loops()[index].head),
        read: BTreeSet::new(),
        moved: BTreeSet::new(),
        written: BTreeSet::new(),
        borrowed: BTreeSet::new(),
        invariant: analysis.state(Location::start(each.head), Phase::Initial)?,
    };
    let within = |&block| (0..=body.end(block).index).map(move |index| Location { block, index });
    let points = each.blocks.iter().flat_map(within).filter_map(|at| function.points.at(at));
    for access in points.flat_map(|point| &function.accesses[point]) {
        use AccessKind::*;
        let mut path: Vec<_> =
            steps(body, access.place).map(|step| Step::Project(step.1)).collect();
        path.reverse();
        let place = Place::find(&analysis.context, access.local, &path);
        match access.kind {
            Borrow(BorrowKind::Mutable | BorrowKind::TwoPhase, _)
            | RawBorrow(Mutability::Mutable) => summary.borrowed.insert((place, Mode::Mutable)),
            Borrow(BorrowKind::Shared, _) | RawBorrow(_) => {
                summary.borrowed.insert((place, Mode::ReadOnly))
            }
            Copy | Discriminant | Len | FakeRawBorrow => summary.read.insert(place),
            Move | Return => summary.moved.insert(place),
            Assign | AssignEmptyBox | Result | Output | Modify | Deinit | Drop => {
                summary.written.insert(place)
            }
            Borrow(..) | FakeRead | Mention | StorageLive | StorageDead => continue,
        };
    }
    Some(summary)
}

/// A heading, then on indented lines each list that is not empty, and the invariant.
impl fmt::Display for LoopSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |&block: &BlockId| self.invariant.context.body.display_block(block);
        write!(f, "loop at {}", name(&self.head))?;
        if let Some(parent) = &self.parent {
            write!(f, ", inside the loop at {}", name(parent))?;
        }
        let borrowed =
            |mode| listed(self.borrowed.iter().filter(|it| it.1 == mode).map(|it| &it.0));
        let lists = [
            ("blocks", listed(self.blocks.iter().map(name))),
            ("reads", listed(&self.read)),
            ("moves", listed(&self.moved)),
            ("writes", listed(&self.written)),
            ("borrows shared", borrowed(Mode::ReadOnly)),
            ("borrows mutably", borrowed(Mode::Mutable)),
        ];
        for (title, list) in lists.iter().filter(|entry| !entry.1.is_empty()) {
            write!(f, "\n  {title}: {list}")?;
        }
        write!(f, "\n  invariant:\n    {}", self.invariant.to_string().replace('\n', "\n    "))
    }
}
