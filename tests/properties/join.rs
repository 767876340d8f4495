//! The join of states.

use std::collections::BTreeSet;

use pcg_engine::internals::borrowck::Checker;
use pcg_engine::ir::{AdtKind, BlockId, Location, Projection, TerminatorKind, Type};
use pcg_engine::testing::{Feature, Joinable, Options, joinable_states};
use pcg_engine::{
    Capability, Edge, EdgeKind, Initialized, JoinError, LoanKind, Mode, Phase, Place, Point, State,
};
use proptest::prelude::*;

use crate::judge::{Subject, edges_on, has_regions};
use crate::transcript::{Detail, Names, assert_alike, sample_paths};
use crate::{for_accepted, for_all};

/// Programs in which most statements move or borrow a part of something.
fn options() -> Options {
    use Feature::*;
    let types = [NestedReferences, Structs, Tuples, Enums, Boxes, Arrays, SlicePatterns, Unions];
    let others = [Branches, Loops, SignatureRegions, EmptyBoxes, Storage, Drops, TwoPhase];
    Options::default().size(20).mistakes(0).only(types).with(others)
}

/// Tests a property at every join of some programs. It gets the states and what they join to.
fn for_joins(cases: u32, property: impl Fn(&Joinable, &State)) {
    for_all(cases, joinable_states(options().accepted_by(Checker::Polonius)), |mut case| {
        let analysis = case.analysis.clone();
        let cfg = analysis.cfg();
        for &block in cfg.order() {
            let sides = cfg.predecessors(block).iter().filter(|&&p| !cfg.is_back_edge(p, block));
            let last = |&from| analysis.state(analysis.body().end(from), Phase::PostMain).unwrap();
            (case.block, case.states) = (block, sides.map(last).collect());
            if case.states.len() > 1 {
                property(&case, &analysis.join(block, &case.states).unwrap());
            }
        }
    });
}

/// Some paths to the join, each with the state that it comes from.
fn arrivals(case: &Joinable) -> Vec<(Vec<BlockId>, &State)> {
    let paths = sample_paths(&case.analysis, case.block, &|block| format!("{block:?}"));
    let side = |from| case.states.iter().find(|state| state.block() == from).unwrap();
    paths.into_iter().map(|path| (path.clone(), side(path[path.len() - 2]))).collect()
}

/// The places that any of the states has a capability for.
fn places(case: &Joinable, joined: &State) -> BTreeSet<Place> {
    case.states.iter().chain([joined]).flat_map(State::capabilities).map(|held| held.0).collect()
}

fn is_enum(case: &Joinable, place: &Place) -> bool {
    let adts = &case.analysis.body().items.adts;
    matches!(place.ty(), Type::Adt(adt, _) if adts[adt].kind == AdtKind::Enum)
        && !matches!(place.projection().last(), Some(Projection::Downcast(_)))
}

#[test]
fn the_order_of_the_states_does_not_matter() {
    for_all(100, (joinable_states(options()), any::<u64>()), |(mut case, seed)| {
        let mut rng = fastrand::Rng::with_seed(seed);
        while !case.states.is_empty() {
            let joined = case.analysis.join(case.block, &case.states).unwrap();
            case.states.reverse();
            assert_eq!(case.analysis.join(case.block, &case.states).unwrap(), joined);
            rng.shuffle(&mut case.states);
            assert_eq!(case.analysis.join(case.block, &case.states).unwrap(), joined);
            case.states.pop();
        }
    });
}

/// The program with the targets of each switch in reverse, which reorders the sides of its joins.
fn with_targets_reversed(source: &str) -> String {
    let reverse = |line: &str| {
        let is_switch = ["switchInt", "goto"].iter().any(|word| line.trim().starts_with(word));
        let (head, arms) = line.strip_suffix("];")?.rsplit_once("-> [").filter(|_| is_switch)?;
        let starts = || arms.split(", ").map(|arm| arm.split_at(arm.find("bb").unwrap()));
        let targets: Vec<&str> = starts().map(|(_, target)| target).collect();
        let arms = starts().zip(targets.iter().rev()).map(|((value, _), to)| [value, to].concat());
        Some(format!("{head}-> [{}];", arms.collect::<Vec<_>>().join(", ")))
    };
    source.lines().map(|line| reverse(line).unwrap_or(line.to_owned()) + "\n").collect()
}

#[test]
fn the_order_of_the_predecessors_does_not_matter() {
    for_accepted(60, &options(), |source, checker| {
        let reversed = with_targets_reversed(source);
        assert_alike([source, &reversed], &Names::new(), checker, Detail::States);
    });
}

/// The strongest borrow of a prefix of the place or of an owned part of it, by the edges alone.
fn strongest_loan(state: &State, place: &Place) -> Option<Mode> {
    let mode = |edge: Edge| {
        let borrowed = edge.sources()[0].current_place().filter(|p| !p.is_borrowed())?;
        let overlaps = borrowed.is_prefix_of(place) || place.is_prefix_of(&borrowed);
        match edge.kind() {
            EdgeKind::Borrow(LoanKind::Mutable) => Some(Mode::Mutable),
            EdgeKind::Borrow(_) => Some(Mode::ReadOnly),
            EdgeKind::Loop(mode) => mode,
            _ => None,
        }
        .filter(|_| overlaps)
    };
    state.edges().filter_map(|(edge, _)| mode(edge)).max()
}

/// Whether packing, unpacking and weakening could give an owned place this capability.
fn could_obtain(state: &State, place: &Place, capability: Capability) -> bool {
    let (loan, value) = (strongest_loan(state, place), state.initialized(place));
    match capability {
        Capability::Exclusive => value == Initialized::Wholly && loan.is_none(),
        Capability::Read => value == Initialized::Wholly && loan != Some(Mode::Mutable),
        Capability::ShallowExclusive => value != Initialized::Not && loan.is_none(),
        Capability::Write => loan.is_none(),
        Capability::None => true,
    }
}

#[test]
fn it_gives_no_capability_that_a_side_could_not_obtain() {
    for_joins(150, |case, joined| {
        for place in places(case, joined) {
            let capability = joined.capability(&place);
            for side in &case.states {
                let is_obtainable = match place.is_borrowed() {
                    true => joined.borrowed(&place) >= side.borrowed(&place),
                    false => could_obtain(side, &place, capability),
                };
                assert!(is_obtainable, "{place}: {capability} from\n{side}");
            }
        }
    });
}

#[test]
fn it_keeps_what_all_sides_agree_on() {
    for_joins(150, |case, joined| {
        let sides = || case.states.iter();
        for local in case.analysis.body().locals.indices() {
            assert_eq!(joined.is_allocated(local), sides().any(|side| side.is_allocated(local)));
        }
        for place in places(case, joined) {
            let is_whole = |state: &State| state.initialized(&place) == Initialized::Wholly;
            assert_eq!(is_whole(joined), sides().all(is_whole), "{place}");
            let borrowed = sides().map(|side| side.borrowed(&place)).max().flatten();
            assert_eq!(joined.borrowed(&place), borrowed, "{place}");
            if sides().all(|side| side.capability(&place) == Capability::Exclusive) {
                assert_eq!(joined.capability(&place), Capability::Exclusive, "{place}");
            }
            let latest: BTreeSet<_> = sides().map(|side| side.latest(&place)).collect();
            if latest.len() > 1 {
                assert_eq!(joined.latest(&place).point(), Point::Start(case.block), "{place}");
            }
        }
        for entry in case.states[0].latest_map() {
            let is_agreed = sides().all(|side| side.latest_map().contains(&entry));
            assert_eq!(joined.latest_map().contains(&entry), is_agreed, "{entry:?}");
        }
    });
}

#[test]
fn each_edge_holds_on_the_paths_that_bring_it() {
    for_joins(150, |case, joined| {
        let is_unpack = |edge: &Edge| matches!(edge.kind(), EdgeKind::Unpack(_));
        let unpackings = |state: &State| -> Vec<_> {
            state.edges().filter(|(edge, _)| is_unpack(edge)).collect()
        };
        let is_aligned = case.states.iter().all(|side| unpackings(side) == unpackings(joined));
        for (path, side) in arrivals(case) {
            let [mut before, mut after] = [side, joined].map(|state| edges_on(state, &path));
            // Unpacking one side like another redraws its unpackings and flows, but no borrow.
            for edges in [&mut before, &mut after].into_iter().filter(|_| !is_aligned) {
                edges.retain(|edge| matches!(edge.kind(), EdgeKind::Borrow(_)));
            }
            let loans = |edges: &BTreeSet<Edge>| -> BTreeSet<_> {
                edges.iter().map(|edge| (edge.sources(), edge.kind())).collect()
            };
            assert_eq!(loans(&before), loans(&after), "on {path:?}");
            assert!(!is_aligned || before == after, "on {path:?}");
        }
    });
}

#[test]
fn a_side_that_is_left_out_brings_no_edge() {
    for_joins(100, |case, _| {
        for (path, side) in arrivals(case) {
            let alone = case.analysis.join(case.block, std::slice::from_ref(side)).unwrap();
            assert_eq!(edges_on(&alone, &path), edges_on(side, &path));
            assert_eq!(alone.capabilities(), side.capabilities());
            let mut others = case.states.clone();
            others.retain(|other| other.block() != side.block());
            let without = case.analysis.join(case.block, &others).unwrap();
            assert_eq!(edges_on(&without, &path), BTreeSet::new());
        }
    });
}

/// The parts that a place is unpacked into on a path.
fn parts(state: &State, place: &Place, path: &[BlockId]) -> BTreeSet<Place> {
    let unpacks = edges_on(state, path).into_iter().filter(|edge| {
        matches!(edge.kind(), EdgeKind::Unpack(_))
            && edge.sources()[0].current_place().as_ref() == Some(place)
    });
    unpacks.flat_map(|edge| edge.targets()).filter_map(|node| node.current_place()).collect()
}

#[test]
fn it_unpacks_locals_alike_and_no_further_than_some_side() {
    for_joins(150, |case, joined| {
        let arrivals = arrivals(case);
        for place in places(case, joined).iter().filter(|place| !place.is_borrowed()) {
            let strongest = case.states.iter().map(|side| side.unpacked(place)).max().flatten();
            let is_whole = joined.initialized(place) == Initialized::Wholly;
            let mode = joined.unpacked(place);
            assert!(mode >= strongest && mode.is_some() == strongest.is_some(), "{place}");
            assert!(!is_whole || mode == strongest, "{place} is unpacked {mode:?}");
            let is_struct = matches!(place.ty(), Type::Tuple(_)) && !has_regions(&place.ty());
            for (path, side) in &arrivals {
                let (before, after) = (parts(side, place, path), parts(joined, place, path));
                assert!(before.is_subset(&after), "{place} on {path:?}");
                assert!(!is_enum(case, place) || before == after, "{place} on {path:?}");
                if is_struct && place.parent().is_none() && mode.is_some() {
                    assert!(!after.is_empty(), "{place} on {path:?}");
                }
            }
        }
    });
}

#[test]
fn the_engine_joins_as_a_client_does() {
    for_joins(100, |case, joined| {
        let (body, cfg) = (case.analysis.body(), case.analysis.cfg());
        let drops = |side: &State| {
            matches!(body.blocks[side.block()].terminator.kind, TerminatorKind::Drop { .. })
        };
        if cfg.loop_at(case.block).is_none() && !case.states.iter().any(drops) {
            let first = case.analysis.state(Location::start(case.block), Phase::Initial);
            assert_eq!(first.as_ref(), Some(joined));
        }
    });
}

#[test]
fn the_actions_into_a_join_replay_and_verify() {
    for_accepted(60, &options().without([Feature::Loops]), |source, checker| {
        let subject = Subject::accepted(source, checker);
        subject.replay();
        subject.replay_paths();
        subject.verify();
    });
}

#[test]
fn states_that_do_not_meet_are_refused() {
    for_all(
        10,
        joinable_states(options()),
        |Joinable { source, analysis, block, states, .. }| {
            let join = |states: &[&State]| {
                analysis.join(block, &states.iter().copied().cloned().collect::<Vec<_>>()).err()
            };
            let own = analysis.state(Location::start(block), Phase::Initial).unwrap();
            let foreign = Subject::accepted(&source, Checker::Nll).analysis.entry_state();
            assert_eq!(join(&[]), Some(JoinError::Empty));
            assert_eq!(join(&[&states[0], &foreign]), Some(JoinError::Foreign(1)));
            assert_eq!(join(&[&states[0], &own]), Some(JoinError::NotAPredecessor(1)));
            assert_eq!(join(&[&states[1], &states[0], &states[1]]), Some(JoinError::Repeated(2)));
        },
    );
}
