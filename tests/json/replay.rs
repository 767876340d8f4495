//! States rebuilt from the text alone, against the engine's.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{BlockId, Location};
use pcg_engine::testing::{Options, programs};
use pcg_engine::{Action, Analysis, Checker, Node, Paths, Phase, Place, Program, State, json};
use proptest::test_runner::{Config, RngSeed, TestRunner};

struct Comparison<'a> {
    analysis: &'a Analysis,
    graph: json::Graph,
    /// Those with a text that parses, which leaves out the rests.
    places: Vec<(usize, Place)>,
}

/// The two sets of types name their variants alike.
#[track_caller]
fn alike(rebuilt: impl std::fmt::Debug, own: impl std::fmt::Debug, place: &Place) {
    assert_eq!(format!("{rebuilt:?}"), format!("{own:?}"), "{place}");
}

impl Comparison<'_> {
    /// Random paths from the entry to `block`, which may go round loops.
    fn paths_to(&self, block: BlockId) -> Vec<Vec<BlockId>> {
        let (cfg, mut random) = (self.analysis.cfg(), fastrand::Rng::with_seed(0));
        let walk = |_| {
            let mut path = vec![block];
            while let Some(&to) = path.last().filter(|&&to| to != BlockId::ENTRY) {
                let is_allowed = |from: &BlockId| path.len() < 30 || !cfg.is_back_edge(*from, to);
                let ways: Vec<_> =
                    cfg.predecessors(to).iter().copied().filter(is_allowed).collect();
                path.push(random.choice(ways).unwrap());
            }
            path.into_iter().rev().collect()
        };
        (0..12).map(walk).collect()
    }

    fn condition(&self, number: usize, own: &Paths, paths: &[Vec<BlockId>]) {
        assert_eq!(number == 0, own.is_all());
        assert_eq!(self.graph.conditions[number].is_exact, own.is_exact());
        let map = own.short_conditions();
        let pairs = map.choices().map(|(from, to)| (from.index(), to.index()));
        assert_eq!(self.graph.validity_conditions(number), pairs.collect());
        for path in paths {
            let numbers: Vec<_> = path.iter().map(|block| block.index()).collect();
            assert_eq!(self.graph.holds(number, &numbers), own.contains(path), "{own} on {path:?}");
        }
    }

    fn edges(&self, rebuilt: &json::State, own: &State, paths: &[Vec<BlockId>]) {
        let graph = &self.graph;
        let mut edges: Vec<_> = rebuilt.edges.iter().collect();
        for (edge, condition) in own.edges() {
            let same = |numbers: &[usize], nodes: Vec<Node>| {
                let texts = numbers.iter().map(|&node| graph.nodes[node].text.clone());
                texts.eq(nodes.iter().map(Node::to_string))
            };
            let found = edges.iter().position(|&(&number, _)| {
                let it = &graph.edges[number];
                same(&it.sources, edge.sources())
                    && same(&it.blocked, edge.blocked())
                    && same(&it.targets, edge.targets())
                    && kind(it) == edge.kind().to_string()
            });
            let (_, &number) = edges.remove(found.unwrap_or_else(|| panic!("{edge} is missing")));
            self.condition(number, &condition, paths);
        }
        assert_eq!(edges, []);
    }

    fn state(&self, rebuilt: &json::State, own: &State, paths: &[Vec<BlockId>]) {
        let graph = &self.graph;
        self.edges(rebuilt, own, paths);
        for (number, place) in &self.places {
            alike(graph.capability(rebuilt, *number), own.capability(place), place);
            alike(graph.initialized(rebuilt, *number), own.initialized(place), place);
            alike(rebuilt.borrowed.get(number), own.borrowed(place), place);
            alike(rebuilt.unpacked.get(number), own.unpacked(place), place);
            let is_allocated = place.parent().is_none() && own.is_allocated(place.local());
            assert_eq!(rebuilt.allocated.contains_key(number), is_allocated, "{place}");
        }
        for (place, capability) in own.capabilities().into_iter().filter(|it| it.0.is_rest()) {
            let number = graph.places.iter().position(|it| it.text == place.to_string());
            alike(graph.capability(rebuilt, number.unwrap()), capability, &place);
        }
        let latest: BTreeMap<_, _> = (rebuilt.latest.iter())
            .map(|(&place, &at)| (graph.places[place].text.clone(), graph.labels[at].text.clone()))
            .collect();
        let own =
            own.latest_map().into_iter().map(|(place, at)| (place.to_string(), at.to_string()));
        assert_eq!(latest, own.collect());
    }

    /// Compares the states after each action.
    fn actions(
        &self,
        mut rebuilt: json::State,
        mut own: State,
        records: &[json::Action],
        actions: &[Action],
    ) {
        let paths = self.paths_to(own.block());
        assert_eq!(records.len(), actions.len());
        for (record, action) in records.iter().zip(actions) {
            assert!(action.to_string().starts_with(&record.text));
            self.condition(record.condition.unwrap_or(0), &action.paths(), &paths);
            rebuilt.apply(&record.effect);
            own.apply(action);
            self.state(&rebuilt, &own, &paths);
        }
    }

    fn statement(&self, at: Location) {
        use json::Phase::*;
        let (analysis, paths) = (self.analysis, self.paths_to(at.block));
        let block = &self.graph.blocks[at.block.index()];
        let it = &block.statements[at.index as usize];
        let phases = [Initial, PreOperands, PostOperands, PreMain, PostMain];
        let following = [&it.pre_operands, &it.post_operands, &it.pre_main, &it.post_main];
        for (index, phase) in phases.into_iter().enumerate() {
            let rebuilt = self.graph.state(at.block.index(), at.index as usize, phase).unwrap();
            let own = analysis.state(at, Phase::ALL[index]).unwrap();
            self.state(&rebuilt, &own, &paths);
            if let Some(records) = following.get(index) {
                self.actions(rebuilt, own, records, &analysis.actions(at, Phase::ALL[index + 1]));
            } else if at == analysis.body().end(at.block) {
                assert_eq!(block.exits.len(), analysis.cfg().successors(at.block).len());
                for exit in &block.exits {
                    let actions = analysis.edge_actions(at.block, BlockId::new(exit.to)).unwrap();
                    self.actions(rebuilt.clone(), own.clone(), &exit.actions, &actions);
                }
            }
        }
    }
}

/// As the engine displays it.
fn kind(edge: &json::Edge) -> String {
    match (&*edge.kind, edge.detail.as_deref(), edge.mode) {
        (kind, Some(detail), _) => format!("{kind} ({})", detail.replace('_', "-")),
        ("loop", _, Some(json::Mode::Mutable)) => "loop (mutable)".into(),
        ("loop", _, Some(_)) => "loop (shared)".into(),
        (kind, _, Some(json::Mode::ReadOnly)) => format!("{kind} (read-only)"),
        (kind, ..) => kind.into(),
    }
}

pub fn compare(source: &str, analysis: &Analysis) {
    let graph = crate::read(&crate::write(source, analysis));
    let named = graph.places.iter().enumerate().filter(|it| it.1.step.as_deref() != Some("rest"));
    let places = named.map(|(number, it)| (number, analysis.place(&it.text).unwrap())).collect();
    let comparison = Comparison { analysis, graph, places };
    let graph = &comparison.graph;

    let mut called = json::State::default();
    called.apply(&graph.entry);
    comparison.state(&called, &analysis.entry_state(), &[]);
    comparison.actions(
        called,
        analysis.entry_state(),
        &graph.entry_actions,
        &analysis.entry_actions(),
    );
    analysis.locations().for_each(|at| comparison.statement(at));
    for block in analysis.body().blocks.indices() {
        let has_state = graph.state(block.index(), 0, json::Phase::Initial).is_some();
        assert_eq!(has_state, analysis.cfg().is_reachable(block));
    }
    let labels: BTreeSet<_> = graph.labels.iter().map(|label| &label.text).collect();
    assert_eq!(labels.len(), graph.labels.len());
}

#[test]
fn rebuilt_states_are_those_of_the_engine() {
    for checker in [Checker::Nll, Checker::Polonius] {
        let rng_seed = RngSeed::Fixed(checker as u64);
        let config = Config { cases: 20, failure_persistence: None, rng_seed, ..Config::default() };
        let config = Config { max_shrink_iters: 200, ..config };
        let accepted = programs(Options::default().accepted_by(checker));
        let outcome = TestRunner::new(config).run(&accepted, |source| {
            let function = Program::parse(&source).function("f").unwrap();
            compare(&source, &function.with_checker(checker).analyze().unwrap());
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("{failure}"));
    }
}

#[test]
fn so_are_those_of_the_examples() {
    let mut count = 0;
    for entry in std::fs::read_dir("ir-examples").unwrap() {
        let source = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        for function in Program::parse(&source).functions() {
            if let Ok(analysis) = function.with_checker(Checker::Polonius).analyze() {
                compare(&source, &analysis);
                count += 1;
            }
        }
    }
    assert!(count >= 18);
}
