//! Replays single paths with a plain set of edges (spec: Four promises, the fourth).
//!
//! All that it asks of a set of paths is whether it contains one, so it also judges the algebra
//! that the engine and the rest of the verifier rely on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Labelling, is_unpacking};
use super::judge::Starts;
use super::record::{Record, Step};
use super::subject::{Culprit, Subject};
use super::walks::walks;
use super::{Rule, Site, Violation};
use crate::graph::{Change, RawEdge, RawNode};
use crate::ir::BlockId;
use crate::paths::Cond;

/// The edges and blocks that the walks of one function may look at: so many, and so many more for
/// each statement. Only a large graph that stays large uses them up.
const BUDGET: (usize, usize) = (100_000, 400);

struct Walker<'a> {
    subject: &'a Subject<'a>,
    record: &'a Record,
    /// The blocks so far.
    path: &'a [BlockId],
    edges: FxHashSet<RawEdge>,
    /// Whether the path is in a set. Only a back edge can change that.
    answers: FxHashMap<Cond, bool>,
    work: usize,
}

/// The first rule that a path shows to be broken.
pub(super) fn replay(subject: &Subject, record: &Record, starts: &Starts) -> Option<Violation> {
    if subject.cfg.order().iter().all(|&block| subject.cfg.predecessors(block).len() < 2) {
        return None;
    }
    let budget = BUDGET.0 + BUDGET.1 * subject.statement_count();
    let walks = walks(subject.cfg, subject.body.blocks.len());
    let (edges, answers) = Default::default();
    let mut walker = Walker { subject, record, path: &[], edges, answers, work: 0 };
    walks
        .iter()
        .find_map(|path| walker.walk(path, starts, budget / walks.len()).err())
        .map(|it| *it)
}

impl<'a> Walker<'a> {
    fn walk(
        &mut self,
        path: &'a [BlockId],
        starts: &Starts,
        budget: usize,
    ) -> Result<(), Box<Violation>> {
        let (cfg, record) = (self.subject.cfg, self.record);
        (self.path, self.work) = (&path[..1], 0);
        self.answers.clear();
        self.edges.clear();
        self.edges.extend(record.called.edges.iter().map(|&(edge, _)| edge));
        self.step(&record.entry);
        for (index, pair) in path.windows(2).enumerate() {
            let (from, to) = (pair[0], pair[1]);
            record.blocks[from].statements.iter().flatten().for_each(|step| self.step(step));
            self.step(record.exit(from, to));
            self.path = &path[..index + 2];
            if cfg.is_back_edge(from, to) {
                self.answers.clear();
            }
            let Some(start) = starts[to].as_ref().filter(|_| self.work < budget) else { break };
            if cfg.predecessors(to).len() > 1 {
                self.compare(&start.state.graph, Site::Edge(from, to))?;
                self.check_maps(to, Site::Edge(from, to))?;
            }
        }
        Ok(())
    }

    fn is_in(&mut self, paths: Cond) -> bool {
        paths == Cond::ALWAYS
            || *self.answers.entry(paths).or_insert_with(|| {
                self.work += self.path.len();
                self.subject.paths(paths, self.path[self.path.len() - 1]).contains(self.path)
            })
    }

    fn step(&mut self, step: &Step) {
        let places = &self.subject.places;
        for action in &step.actions {
            match action.change {
                Change::Unpack { edge, paths, .. } | Change::AddEdge { edge, paths }
                    if self.is_in(paths) =>
                {
                    self.edges.insert(edge);
                }
                Change::RemoveEdge { edge, paths } if self.is_in(paths) => {
                    self.edges.remove(&edge);
                }
                Change::Pack { slot, .. } => {
                    self.work += self.edges.len();
                    let place = RawNode::place(slot);
                    self.edges.retain(|edge| edge.from != place || !is_unpacking(edge.kind));
                }
                Change::LabelPlace { slot, label, detaches, .. } => {
                    self.rewrite(|edge| {
                        Labelling { place: slot, label, detaches }.edge(edge, places)
                    });
                }
                Change::Rename { from, to, paths, .. } if self.is_in(paths) => {
                    self.rewrite(|edge| edge.map(|node| if node == from { to } else { node }));
                }
                _ => {}
            }
        }
    }

    fn rewrite(&mut self, rewrite: impl Fn(RawEdge) -> RawEdge) {
        self.work += self.edges.len();
        let changed = self.edges.extract_if(|&edge| rewrite(edge) != edge);
        let changed: smallvec::SmallVec<[RawEdge; 8]> = changed.map(&rewrite).collect();
        self.edges.extend(changed);
    }

    fn compare(&mut self, claimed: &Graph, site: Site) -> Result<(), Box<Violation>> {
        let mut count = 0;
        for (edge, paths) in claimed.edges() {
            self.work += 1;
            match (self.is_in(paths), self.edges.contains(&edge)) {
                (true, true) => count += 1,
                (false, false) => {}
                (true, false) => {
                    return self.fail(
                        Rule::Conditions,
                        site,
                        edge.into(),
                        "is said to hold, but does not,",
                    );
                }
                (false, true) => {
                    return self.fail(
                        Rule::Conditions,
                        site,
                        edge.into(),
                        "holds, but is said not to,",
                    );
                }
            }
        }
        let unclaimed = self.edges.iter().filter(|&&edge| !claimed.paths(edge).is_possible());
        match (count < self.edges.len()).then(|| unclaimed.min()).flatten() {
            Some(&edge) => self.fail(Rule::Conditions, site, edge.into(), "holds, but is missing,"),
            None => Ok(()),
        }
    }

    fn check_maps(&mut self, block: BlockId, site: Site) -> Result<(), Box<Violation>> {
        for claim in self.record.maps.iter().filter(|claim| claim.block == block) {
            let is_allowed = claim.map.is_valid_for(&self.last_rounds());
            let fault = match (self.is_in(claim.paths), is_allowed) {
                (true, false) => "loses one of its paths",
                (false, true) if claim.is_exact => "is said to be exact, but allows more",
                _ => continue,
            };
            let fault = format!("the map of `{}` {fault}", self.subject.paths(claim.paths, block));
            return self.fail(Rule::Map, site, Culprit::Nothing, &fault);
        }
        Ok(())
    }

    /// The path without the rounds that have finished.
    fn last_rounds(&self) -> Vec<BlockId> {
        let mut path = Vec::with_capacity(self.path.len());
        for &block in self.path {
            path.truncate(path.iter().position(|&seen| seen == block).unwrap_or(path.len()));
            path.push(block);
        }
        path
    }

    fn fail(
        &self,
        rule: Rule,
        site: Site,
        culprit: Culprit,
        fault: &str,
    ) -> Result<(), Box<Violation>> {
        let blocks =
            self.path.iter().map(|&block| self.subject.body.display_block(block).to_string());
        let fault = format!("{fault} along {}", blocks.collect::<Vec<_>>().join(", "));
        Err(Box::new(self.subject.violation(rule, (site, None), culprit, &fault)))
    }
}
