//! Why a place lacks a capability.

use std::collections::BTreeSet;

use insta::assert_snapshot;
use pcg_engine::ir::{Location, PlaceId, Projection};
use pcg_engine::query::{Cause, CauseKind, Event, History, Provenance, Site};
use pcg_engine::{
    ActionKind, Analysis, Base, Capability, Edge, Fact, Initialized, Node, Phase, Place,
};

use crate::{example, for_accepted};

fn why(function: &str, at: &str, place: &str, wanted: Capability) -> String {
    let analysis = example(function);
    let index = Provenance::new(&analysis);
    let history = index.at(analysis.location(at).unwrap(), Phase::PreOperands).unwrap();
    history.why(&analysis.place(place).unwrap(), wanted).to_string()
}

#[test]
fn a_chain_keeps_its_statements_through_labelling_and_a_join() {
    assert_snapshot!(why("choose", "bb3[1]", "x", Capability::Exclusive));
}

#[test]
fn one_edge_made_at_two_statements_cites_both() {
    assert_snapshot!(why("two_sites", "bb3[0]", "x", Capability::Exclusive));
}

#[test]
fn a_part_is_moved_on_one_path_and_another_is_borrowed() {
    assert_snapshot!(why("parts", "bb2[0]", "p", Capability::Exclusive));
}

#[test]
fn a_shared_borrow_is_no_cause_for_a_read() {
    assert_eq!(why("parts", "bb2[0]", "p.1", Capability::Read), "p.1 has R");
}

#[test]
fn a_loop_head_cites_the_move_of_an_earlier_round() {
    assert_snapshot!(why("rounds", "bb1[0]", "s", Capability::Read));
}

#[test]
fn a_borrow_that_a_loop_keeps_is_made_at_its_head() {
    assert_snapshot!(why("rounds", "bb1[0]", "y", Capability::Write));
}

#[test]
fn storage_initialisation_and_types_are_causes() {
    let answers =
        [("bb0[0]", "t"), ("bb0[1]", "t"), ("bb0[3]", "t"), ("bb0[0]", "*r"), ("bb0[0]", "*q")];
    let answers = answers.map(|(at, place)| why("storage", at, place, Capability::Exclusive));
    assert_snapshot!(answers.join("\n"));
}

/// The places that the body mentions, and for each a part that it may not.
fn places(analysis: &Analysis) -> BTreeSet<Place> {
    let body = analysis.body();
    let mut places = BTreeSet::new();
    for (id, data) in body.places.iter_enumerated() {
        let steps = std::iter::successors(data.step, |step| body.places[step.0].step);
        let mut path: Vec<_> = steps.map(|step: (PlaceId, Projection)| step.1).collect();
        path.reverse();
        places.extend(analysis.place_of(body.places[id].local, &path));
        for step in [Projection::Deref, Projection::Field(0)] {
            places.extend(analysis.place_of(data.local, &[&path[..], &[step]].concat()));
        }
    }
    places
}

/// An edge without its labels.
fn outline(edge: &Edge) -> String {
    let bare = |node: Node| {
        let region = node.projection().map(|projection| projection.0);
        match node.base() {
            Base::Current(place) | Base::Labelled(place, _) => format!("{place} {region:?}"),
            other => format!("{other:?} {region:?}"),
        }
    };
    let nodes: Vec<_> = edge.sources().into_iter().chain(edge.targets()).map(bare).collect();
    format!("{nodes:?} {}", edge.kind())
}

/// What the event did, once the analysis has confirmed that it happens at its site.
fn confirmed(analysis: &Analysis, event: &Event) -> Option<ActionKind> {
    let action = event.action.as_ref()?;
    let listed = match event.site {
        Site::Statement(at, phase) => analysis.actions(at, phase),
        Site::Edge(from, to) => analysis.edge_actions(from, to).unwrap(),
        Site::Loop(head) => {
            assert!(analysis.cfg().loop_at(head).is_some());
            return Some(action.kind());
        }
        _ => panic!("{event} has an action"),
    };
    assert!(listed.contains(action), "{action} does not happen {event}");
    Some(action.kind())
}

fn check_edges(analysis: &Analysis, history: &History) {
    for (edge, paths) in history.state().edges() {
        let events = history.made(&edge);
        let covered = events.iter().map(|event| event.paths.clone()).reduce(|a, b| a.or(&b));
        assert_eq!(covered, Some(paths), "{edge}");
        for event in &events {
            match confirmed(analysis, event) {
                Some(
                    ActionKind::AddEdge { edge: made, .. } | ActionKind::Unpack { edge: made, .. },
                ) => {
                    assert_eq!(outline(&made), outline(&edge));
                }
                None => assert!(
                    analysis.entry_state().edges().any(|it| outline(&it.0) == outline(&edge))
                ),
                Some(other) => panic!("{other:?} makes no edge"),
            }
        }
    }
}

fn check_chain(history: &History, cause: &Cause) {
    let mut together = cause.paths.clone();
    for link in &cause.chain {
        assert!(history.state().edges().any(|it| it == (link.edge.clone(), link.paths.clone())));
        together = together.and(&link.paths);
    }
    assert!(!together.is_empty(), "no path has all of {cause}");
    for pair in cause.chain.windows(2) {
        assert!(pair[0].edge.targets().iter().any(|node| pair[1].edge.blocked().contains(node)));
    }
    if let (Some(first), Some(last)) = (cause.chain.first(), cause.chain.last()) {
        assert_eq!(first.edge.sources()[0].current_place().as_ref(), Some(&cause.place));
        assert!(cause.holder.iter().all(|holder| last.edge.targets().contains(holder)));
    }
}

fn check_events(analysis: &Analysis, cause: &Cause) {
    let is_by_type = matches!(cause.kind, CauseKind::SharedReference | CauseKind::RawPointer);
    assert_eq!(cause.events.is_empty(), is_by_type, "{cause}");
    for event in &cause.events {
        let action = confirmed(analysis, event);
        if cause.kind == CauseKind::Moved {
            let Site::Statement(at, _) = event.site else { panic!("{cause}") };
            let text = analysis.body().display_statement(at).to_string();
            assert!(text.contains(&format!("move {}", cause.place)), "{cause}");
            let lost = Fact::Initialized(Initialized::Not);
            assert!(
                matches!(action, Some(ActionKind::Weaken { fact, .. } | ActionKind::Mark { fact, .. }) if fact == lost)
            );
        }
    }
}

#[test]
fn every_lack_has_causes_that_really_happened() {
    use Capability::{Exclusive, Read, ShallowExclusive, Write};
    for_accepted(40, |_, analysis| {
        let (index, places) = (Provenance::new(analysis), Vec::from_iter(places(analysis)));
        let mut rng = fastrand::Rng::with_seed(0);
        for &block in analysis.cfg().order() {
            for history in index.in_block(block) {
                let (at, phase) = (history.location(), history.phase());
                assert_eq!(Some(history.state()), analysis.state(at, phase).as_ref());
                if (at, phase) == (Location::start(block), Phase::Initial) || rng.u8(..8) == 0 {
                    check_edges(analysis, &index.at(at, phase).unwrap());
                }
                for _ in 0..6 {
                    let place = rng.choice(&places).unwrap();
                    let wanted = rng.choice([Exclusive, Read, Write, ShallowExclusive]).unwrap();
                    let why = history.why(place, wanted);
                    assert_eq!(
                        why.causes.is_empty(),
                        why.capability.includes(wanted),
                        "{at:?} {phase} {why}"
                    );
                    for cause in &why.causes {
                        check_chain(&history, cause);
                        check_events(analysis, cause);
                    }
                }
            }
        }
    });
}
