//! Follows one loan along the real paths of a function, to find where some value still holds it.
//!
//! This is run only for a loan that Polonius has live while the graph has freed its place. It never
//! looks at the graph. It keeps the paths apart, and knows which place holds the loan, where Polonius
//! knows only the region. If it finds a live holder, the graph is unsound. If it does not, the way in
//! which the loan was lost on the way names the [refinement](RefinementKind).

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::RefinementKind;
use super::passes::{Holding, Passes, Target};
use super::places::{Form, regions_of};
use super::subject::Subject;
use crate::borrowck::BorrowChecker;
use crate::dataflow::{AccessKind, Point, prefixes};
use crate::graph::{RawNode, SlotId};
use crate::ir::{BlockId, BorrowKind, Location, Region, Rvalue, StatementKind, Type};

/// In how many different states a block is entered at most.
const MOST_STATES: usize = 48;

/// Who holds a loan, or sees a write. `None` is the caller, or whoever else outlives the function.
type Holder = Option<Holding>;

/// What is true at one point of one path.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Situation {
    holders: BTreeSet<Holder>,
    /// What is written through the first is in the memory of the second.
    aliases: BTreeSet<(Holding, Holder)>,
}

/// What the paths do with one loan.
#[derive(Default)]
pub(super) struct Trail {
    loan: usize,
    /// For each point at which it is held on some path, one holder.
    held: FxHashMap<Point, Holder>,
    /// Each region in which it is held, with the statement.
    regions: BTreeSet<(Location, Region)>,
    has_lost_part: bool,
    is_redirected: bool,
    is_cut_short: bool,
}

/// The readings of statements, which all trails of a function share.
#[derive(Default)]
pub(super) struct Trails(FxHashMap<Point, Passes>);

impl Trails {
    pub(super) fn follow(&mut self, loan: usize, subject: &Subject) -> Trail {
        let Subject { body, places, cfg, function, .. } = subject;
        let made = subject.polonius.loans()[loan].location.block;
        let mut entry = Situation::default();
        for place in body.arguments().map(|argument| places.root(argument)) {
            let nested = places[place].regions.iter().filter(|own| own.1);
            entry.aliases.extend(nested.map(|own| ((place, own.0), None)));
        }
        let mut walker = Walker { subject, trail: Trail { loan, ..Trail::default() } };
        let mut seen: FxHashMap<BlockId, FxHashSet<Situation>> = FxHashMap::default();
        let mut pending = vec![(BlockId::ENTRY, entry)];
        while let Some((block, mut now)) = pending.pop() {
            walker.forget_dead(&mut now, Location::start(block));
            let is_past = cfg.rank(block) > cfg.rank(made) && cfg.innermost_loop(block).is_none();
            let known = seen.entry(block).or_default();
            if now.holders.is_empty() && is_past && cfg.innermost_loop(made).is_none()
                || known.contains(&now)
            {
                continue;
            }
            if known.len() == MOST_STATES {
                walker.trail.is_cut_short = true;
                continue;
            }
            known.insert(now.clone());
            for point in function.points.of(block) {
                let passes = self.0.entry(point).or_insert_with(|| Passes::of(point, subject));
                walker.statement(&mut now, point, passes);
            }
            pending.extend(cfg.successors(block).iter().map(|&to| (to, now.clone())));
        }
        walker.trail
    }
}

struct Walker<'a> {
    subject: &'a Subject<'a>,
    trail: Trail,
}

impl Walker<'_> {
    fn is_live(&self, holder: Holder, at: Location) -> bool {
        holder.is_none_or(|(place, region)| {
            self.subject.needs(self.subject.places[place].local, region, at)
        })
    }

    fn forget_dead(&self, now: &mut Situation, at: Location) {
        now.holders.retain(|&holder| self.is_live(holder, at));
        now.aliases
            .retain(|&(writer, owner)| self.is_live(Some(writer), at) && self.is_live(owner, at));
    }

    /// Whether one of two holdings includes the other.
    fn meets(&self, (a, own): Holding, (b, theirs): Holding) -> bool {
        let places = &self.subject.places;
        own == theirs && (places.contains(a, b) || places.contains(b, a))
    }

    /// Those who see what is written through a holding.
    fn owners(&self, now: &Situation, writer: Holding) -> Vec<Holder> {
        now.aliases.iter().filter(|it| self.meets(it.0, writer)).map(|it| it.1).collect()
    }

    fn statement(&mut self, now: &mut Situation, point: Point, passes: &Passes) {
        let Subject { places, polonius, function, .. } = self.subject;
        let at = function.points.location(point);
        self.forget_dead(now, at);
        if let Some(&holder) = now.holders.last() {
            self.trail.held.insert(point, holder);
            self.trail.regions.extend(now.holders.iter().flatten().map(|own| (at, own.1)));
        }
        let is_issued = polonius.loans()[self.trail.loan].point == point;
        let mut targets: Vec<Target> = passes.reference.filter(|_| is_issued).into_iter().collect();
        let mut aliases = Vec::from_iter(passes.foreign.iter().map(|&writer| (writer, None)));
        for &(writer, inlet) in &passes.opened {
            aliases.extend(self.sharers(inlet, at).into_iter().map(|owner| (writer, owner)));
        }
        for pass in &passes.list {
            let holders = || now.holders.iter().flatten();
            if holders().any(|&own| self.meets(own, pass.from)) {
                targets.push(pass.to);
            } else if holders()
                .any(|own| own.1 == pass.from.1 && places[own.0].local == places[pass.from.0].local)
            {
                self.trail.has_lost_part = true;
            }
            if let (true, Target::Written(writer)) = (pass.aliases, pass.to) {
                let is_lent = passes.reference.is_some();
                let owners = self.owners(now, pass.from).into_iter();
                aliases.extend(
                    owners.chain(is_lent.then_some(Some(pass.from))).map(|it| (writer, it)),
                );
            }
        }
        let (mut seeing, mut written) = (Vec::new(), Vec::new());
        for target in targets {
            match target {
                Target::Written(own) => {
                    written.push(Some(own));
                    seeing.extend(
                        places[own.0]
                            .is_borrowed
                            .then(|| self.owners(now, own))
                            .into_iter()
                            .flatten(),
                    );
                }
                Target::Stored(own) => seeing.extend(self.owners(now, own)),
                Target::Shared(inlet) => seeing.extend(self.sharers(inlet, at)),
                Target::Outside => seeing.push(None),
            }
        }
        now.holders.extend(seeing);
        for &place in &passes.ended {
            self.end(now, place);
            aliases.retain(|it| it.1.is_none_or(|owner| !self.is_replaced(owner, place)));
        }
        now.holders.extend(written);
        now.aliases.extend(aliases);
        if polonius.kills(self.trail.loan, point) {
            now.holders.clear();
        }
        for &place in passes.ended.iter().filter(|_| !now.holders.is_empty()).collect::<Vec<_>>() {
            self.redirect(now, place, point);
        }
    }

    /// After `p = &mut q; r = &mut **p; *p = &mut x;` Polonius has `r` hold the loan of `q`. But `r`
    /// points to what `q` used to, so only `p` still does.
    fn redirect(&mut self, now: &mut Situation, ended: SlotId, point: Point) {
        let Subject { places, polonius, .. } = self.subject;
        let is_behind = |number: usize| {
            let place = places.nearest(polonius.loans()[number].place);
            let scope = places[ended].container.unwrap_or(ended);
            places.contains(scope, place) && place != ended
        };
        let (count, local) = (now.holders.len(), places[ended].local);
        let has_loan = now.holders.iter().flatten().any(|own| places[own.0].local == local);
        if is_behind(self.trail.loan) && (!places[ended].is_indexed || self.is_dropped(point)) {
            now.holders.clear();
        } else if places[ended].is_borrowed && has_loan {
            let issued =
                (0..polonius.loans().len()).filter(|&it| polonius.loans()[it].point == point);
            if polonius.live_loans(point).iter().chain(issued).any(is_behind) {
                now.holders.retain(|own| {
                    own.is_some_and(|own| own.0 != ended && places.contains(own.0, ended))
                });
            }
        }
        self.trail.is_redirected |= now.holders.len() < count;
    }

    fn is_dropped(&self, point: Point) -> bool {
        self.subject.function.accesses[point].iter().any(|access| access.kind == AccessKind::Drop)
    }

    /// Whether a holding may lose its value when `ended` does.
    fn is_replaced(&self, (place, region): Holding, ended: SlotId) -> bool {
        let places = &self.subject.places;
        let fork = places.upwards(place).find(|&above| places.contains(above, ended));
        fork.is_some_and(|fork| {
            fork == place || fork == ended || places[fork].form != Form::Product
        }) && places.has_region(ended, region)
    }

    /// Forgets what was known of a place whose value ends.
    fn end(&mut self, now: &mut Situation, ended: SlotId) {
        let places = &self.subject.places;
        let count = now.holders.len();
        now.holders.retain(|own| own.is_none_or(|own| !self.is_replaced(own, ended)));
        self.trail.has_lost_part |= now.holders.len() < count && places[ended].parent.is_some();
        // A write through a pointer does not change where it points.
        let is_redirected = |writer: Holding| {
            self.is_replaced(writer, ended)
                && (!places.contains(writer.0, ended)
                    || !places[ended].is_borrowed
                    || places[ended].regions.contains(&(writer.1, true)))
        };
        now.aliases.retain(|&(writer, owner)| {
            !is_redirected(writer) && owner.is_none_or(|owner| !self.is_replaced(owner, ended))
        });
    }

    /// Those who Polonius says get what is put into an inlet, and who can be a handle on that state.
    fn sharers(&self, inlet: Region, at: Location) -> Vec<Holder> {
        let Subject { body, places, polonius, .. } = self.subject;
        let mut universals = (0..=body.signature.regions.len()).map(Region::new);
        let mut found =
            Vec::from_iter(universals.any(|it| polonius.links(inlet, it, at)).then_some(None));
        for place in body.locals.indices().map(|local| places.root(local)) {
            for &(region, is_nested) in &places[place].regions {
                let holder = Some((place, region));
                let is_handle = is_nested || places[place].ty.names(region);
                if is_handle && self.is_live(holder, at) && polonius.links(inlet, region, at) {
                    found.push(holder);
                }
            }
        }
        found
    }
}

impl Trail {
    /// Who holds the loan at a point, in words.
    pub(super) fn holder_at(&self, point: Point, subject: &Subject) -> Option<String> {
        Some(match *self.held.get(&point)? {
            Some((place, region)) => {
                format!("`{}`", subject.node(RawNode::place(place).project(region)))
            }
            None => "the caller or a callee".into(),
        })
    }

    /// Why Polonius has the loan live at a statement at which nothing holds it.
    pub(super) fn excuse(&self, at: Location, subject: &Subject) -> RefinementKind {
        let Subject { body, places, polonius, .. } = subject;
        let loan = polonius.loans()[self.loan].location;
        let live = body.locals.indices().flat_map(|local| {
            let regions = places[places.root(local)].regions.iter().map(|own| own.0);
            regions.filter(move |&region| subject.needs(local, region, at))
        });
        let containing: Vec<Region> =
            live.filter(|&it| !body.is_universal(it) && polonius.contains(it, loan, at)).collect();
        let is_related = |&(at, own): &(Location, Region)| {
            let is_other = |it: &&Region| !self.regions.iter().any(|held| held.1 == **it);
            containing.iter().filter(is_other).any(|&it| polonius.links(own, it, at))
        };
        let is_behind_pointer = |&(at, own): &(Location, Region)| {
            let point = subject.function.points.at(at);
            let used = point.into_iter().flat_map(|point| &subject.function.accesses[point]);
            let pointers =
                used.flat_map(|access| prefixes(body, access.place)).map(|it| &body.places[it].ty);
            let behind = pointers
                .filter(|ty| matches!(ty, Type::Pointer(..)))
                .flat_map(|ty| regions_of(ty, body));
            behind.into_iter().any(|(region, _)| polonius.relates(own, region, at))
        };
        let is_lasting = || {
            let mut universals = (0..=body.signature.regions.len()).map(Region::new);
            universals.any(|it| polonius.contains(it, loan, at))
        };
        let statements = body.blocks.iter().flat_map(|block| &block.statements);
        let fakes: Vec<Region> = (statements.filter_map(|statement| match statement.kind {
            StatementKind::Assign(
                place,
                Rvalue::Borrow { kind: BorrowKind::FakeShallow | BorrowKind::FakeDeep, .. },
            ) => Some(place),
            _ => None,
        }))
        .flat_map(|place| regions_of(&body.places[place].ty, body))
        .map(|own| own.0)
        .collect();
        if self.is_cut_short {
            RefinementKind::Undecided
        } else if !containing.is_empty() && containing.iter().all(|it| fakes.contains(it)) {
            RefinementKind::FakeBorrow
        } else if self.is_redirected {
            RefinementKind::Redirected
        } else if self.has_lost_part {
            RefinementKind::Part
        } else if self.regions.iter().any(is_behind_pointer) {
            RefinementKind::RawPointer
        } else if containing.is_empty() && is_lasting() {
            RefinementKind::DeadLocal
        } else if self.regions.iter().any(is_related) || self.regions.is_empty() {
            RefinementKind::Constraint
        } else {
            RefinementKind::Path
        }
    }
}
