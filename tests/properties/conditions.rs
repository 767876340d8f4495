//! Validity conditions and sets of paths, against a listing of all paths.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use pcg_engine::internals::EngineError;
use pcg_engine::internals::borrowck::{Checker, check};
use pcg_engine::internals::cfg_of;
use pcg_engine::internals::run_engine;
use pcg_engine::ir::{BlockId, Local, Location};
use pcg_engine::testing::{FlowGraph, acyclic_cfgs, cfgs, paths, validity_conditions};
use pcg_engine::{Analysis, Paths, Phase, ValidityConditions};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::for_all;
use crate::judge::{Subject, body};

type Path = Vec<BlockId>;
type Listing = BTreeSet<Path>;

fn choices(conditions: &ValidityConditions) -> BTreeSet<(BlockId, BlockId)> {
    conditions.choices().collect()
}

fn steps(listing: &Listing) -> BTreeSet<(BlockId, BlockId)> {
    listing.iter().flat_map(|path| path.windows(2)).map(|step| (step[0], step[1])).collect()
}

fn valid(conditions: &ValidityConditions, all: &Listing) -> Listing {
    all.iter().filter(|path| conditions.is_valid_for(path)).cloned().collect()
}

#[test]
fn the_join_is_associative_commutative_idempotent_and_monotone() {
    let any = || validity_conditions(6);
    for_all(500, (any(), any(), any()), |(a, b, c)| {
        assert_eq!(a.join(&b).join(&c), a.join(&b.join(&c)));
        assert_eq!(a.join(&b), b.join(&a));
        assert_eq!(a.join(&a), a);
        assert_eq!(a.join(&ValidityConditions::new()), a);
        assert_eq!(choices(&a.join(&b)), &choices(&a) | &choices(&b));
        let larger = a.join(&b);
        assert!(choices(&a.join(&c)).is_subset(&choices(&larger.join(&c))));
    });
}

#[test]
fn a_path_is_valid_if_it_leaves_each_relevant_block_by_an_allowed_edge() {
    let pairs = vec((0..7_usize, 0..7_usize), 0..10);
    for_all(500, (pairs, paths(cfgs(7), 10)), |(pairs, (_, path))| {
        let pairs: BTreeSet<_> =
            pairs.into_iter().map(|(from, to)| (BlockId::new(from), BlockId::new(to))).collect();
        let conditions: ValidityConditions = pairs.iter().copied().collect();
        assert!(conditions.choices().eq(pairs.iter().copied()));
        let allows = |from, to| pairs.contains(&(from, to)) || pairs.iter().all(|p| p.0 != from);
        let is_valid = path.windows(2).all(|step| allows(step[0], step[1]));
        assert_eq!(conditions.is_valid_for(&path), is_valid);
    });
}

#[test]
fn a_map_displays_its_choices() {
    let map: ValidityConditions =
        [(0, 2), (0, 1)].map(|(a, b)| (BlockId::new(a), BlockId::new(b))).into_iter().collect();
    assert_eq!([map.to_string(), ValidityConditions::new().to_string()], ["0->1, 0->2", "always"]);
}

#[test]
fn the_join_loses_no_path() {
    for_all(200, acyclic_cfgs(9), |graph| {
        for (block, conditions) in graph.blocks().zip(graph.propagate(ValidityConditions::join)) {
            let all: Listing = graph.paths_to(block).into_iter().collect();
            assert_eq!(choices(&conditions), steps(&all));
            assert_eq!(valid(&conditions, &all), all);
        }
    });
}

const BLOCKS: usize = 10;
const REFERENCES: usize = 3;

/// A function whose blocks may point each reference `rN` at `xN` or away from it.
#[derive(Clone)]
struct Switching {
    graph: FlowGraph,
    /// For each reference and block: whether it is pointed at `xN`, if it is assigned.
    writes: Vec<Vec<Option<bool>>>,
}

fn switchings(graphs: impl Strategy<Value = FlowGraph>) -> impl Strategy<Value = Switching> {
    let writes = vec(vec(proptest::option::weighted(0.45, any::<bool>()), BLOCKS), REFERENCES);
    (graphs, writes).prop_map(|(graph, writes)| Switching { graph, writes })
}

impl fmt::Debug for Switching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each = |line: &dyn Fn(usize) -> String| (0..REFERENCES).map(line).collect::<String>();
        let locals = each(&|n| format!("let r{n}: &i32;\nlet x{n}: i32;\n")) + "let y: i32;";
        let statements = |block: BlockId| {
            let prologue = match block.index() {
                0 => each(&|n| format!("x{n} = const 0;\ny = const 0;\n")),
                _ => each(&|n| format!("FakeRead(r{n});\n")),
            };
            prologue
                + &each(&|n| match (self.writes[n][block.index()], block.index()) {
                    (Some(true), _) => format!("r{n} = &x{n};\n"),
                    (Some(false), _) | (None, 0) => format!("r{n} = &y;\n"),
                    (None, _) => String::new(),
                })
        };
        write!(f, "\n{}", self.graph.to_mir(&locals, statements))
    }
}

impl Switching {
    fn analysis(&self) -> Analysis {
        Subject::accepted(&format!("{self:?}"), Checker::Polonius).analysis
    }

    /// The paths on which `rN` points to `xN` at the end of `path`, going by the statements.
    fn points_at(&self, reference: usize, path: &[BlockId]) -> bool {
        let mut earlier = path[..path.len() - 1].iter().rev();
        let write = |&block: &BlockId| {
            self.writes[reference][block.index()].or((block == BlockId::ENTRY).then_some(false))
        };
        earlier.find_map(write).unwrap_or(false)
    }

    /// Visits, at each block, all its paths and some sets of them with what each should hold.
    fn each_set(&self, analysis: &Analysis, visit: impl Fn(&Paths, &Listing, &Listing)) {
        for block in self.graph.blocks().skip(1) {
            let all: Listing = self.graph.paths_to(block).into_iter().collect();
            let mut sets: Vec<(Paths, Listing)> = Vec::new();
            for reference in 0..REFERENCES {
                let listing = all.iter().filter(|path| self.points_at(reference, path));
                sets.push((blocking(analysis, reference, block), listing.cloned().collect()));
            }
            for (left, right) in [(0, 1), (1, 2), (3, 8), (4, 2), (6, 5)] {
                let ((a, in_a), (b, in_b)) = (sets[left].clone(), sets[right].clone());
                sets.push((a.and(&b), &in_a & &in_b));
                sets.push((a.or(&b), &in_a | &in_b));
                sets.push((a.complement(), &all - &in_a));
            }
            // Parity is what maps describe worst.
            let parity = sets[..REFERENCES].iter().cloned().reduce(|(a, in_a), (b, in_b)| {
                (a.or(&b).and(&a.and(&b).complement()), &in_a ^ &in_b)
            });
            sets.extend(parity);
            for (paths, listing) in &sets {
                sets.iter().for_each(|other| assert_eq!(*paths == other.0, *listing == other.1));
            }
            sets.sort();
            sets.dedup();
            sets.iter().for_each(|(paths, listing)| visit(paths, listing, &all));
        }
    }
}

/// The paths on which the graph says that `rN` blocks `xN` at the start of a block.
fn blocking(analysis: &Analysis, reference: usize, block: BlockId) -> Paths {
    let place = |local| analysis.place_of(Local::new(local), &[]).unwrap();
    let state = analysis.state(Location::start(block), Phase::Initial).unwrap();
    state.blocked_by(&place(2 * reference + 2), &place(2 * reference + 1))
}

fn for_sets(cases: u32, property: impl Fn(&Paths, &Listing, &Listing)) {
    for_all(cases, switchings(acyclic_cfgs(BLOCKS)), |case| {
        case.each_set(&case.analysis(), &property);
    });
}

fn assert_holds_exactly(paths: &Paths, listing: &Listing, all: &Listing) {
    all.iter()
        .for_each(|path| assert_eq!(paths.contains(path), listing.contains(path), "{path:?}"));
    assert_eq!((paths.is_all(), paths.is_empty()), (listing == all, listing.is_empty()));
}

#[test]
fn an_edge_holds_on_exactly_the_paths_on_which_its_borrow_is_live() {
    for_sets(100, assert_holds_exactly);
}

/// The book's theorem, which is about a borrow that one statement makes.
#[test]
fn the_map_of_a_borrow_with_one_site_is_exact() {
    for_all(150, switchings(acyclic_cfgs(BLOCKS)), |mut case| {
        for writes in &mut case.writes {
            let sites = writes.iter_mut().filter(|write| **write == Some(true));
            sites.skip(1).for_each(|write| *write = None);
        }
        let analysis = case.analysis();
        for (block, reference) in case.graph.blocks().skip(1).zip((0..REFERENCES).cycle()) {
            let paths = blocking(&analysis, reference, block);
            let conditions = Some(paths.conditions()).filter(|_| !paths.is_empty());
            for path in case.graph.paths_to(block) {
                let is_valid = conditions.as_ref().is_some_and(|map| map.is_valid_for(&path));
                assert_eq!(is_valid, case.points_at(reference, &path), "r{reference} {path:?}");
            }
        }
    });
}

#[test]
fn a_map_is_the_join_of_its_paths_and_knows_whether_it_is_exact() {
    for_sets(100, |paths, listing, all| {
        let (taken, map) = (steps(listing), paths.conditions());
        assert_eq!(choices(&map), taken);
        assert_eq!(paths.is_exact(), !listing.is_empty() && valid(&map, all) == *listing);
        let deciding: BTreeSet<BlockId> = (&steps(all) - &taken).iter().map(|s| s.0).collect();
        let short = taken.iter().copied().filter(|step| deciding.contains(&step.0));
        assert_eq!(paths.short_conditions(), short.collect());
    });
}

/// Reads `bb0->bb1, bb2->bb3|bb4`.
fn read_map(text: &str) -> ValidityConditions {
    let block = |name: &str| BlockId::new(name.strip_prefix("bb").unwrap().parse().unwrap());
    let groups = text.split(", ").map(|group| group.split_once("->").unwrap());
    groups.flat_map(|(from, to)| to.split('|').map(move |to| (block(from), block(to)))).collect()
}

#[test]
fn a_set_displays_as_what_it_holds() {
    let seen = RefCell::new(BTreeSet::new());
    for_sets(400, |paths, listing, all| {
        let text = paths.to_string();
        let mut alternatives = 0;
        if let Some(maps) = text.strip_prefix("if ") {
            let parts: Vec<_> = maps.split(" or if ").map(|m| valid(&read_map(m), all)).collect();
            alternatives = parts.len();
            assert_eq!(parts.iter().flatten().cloned().collect::<Listing>(), *listing, "{text}");
            assert_eq!(parts.iter().map(Listing::len).sum::<usize>(), listing.len(), "{text}");
            assert_eq!(alternatives == 1, paths.is_exact(), "{text}");
        } else if let Some(rest) = text.strip_prefix("on some paths") {
            let map = (!rest.is_empty()).then(|| read_map(rest.strip_prefix(" with ").unwrap()));
            assert_eq!(map.unwrap_or_default(), paths.short_conditions());
            assert!(!paths.is_exact() && !listing.is_empty());
        } else {
            assert!(listing == all || listing.is_empty());
            return assert_eq!(text, if listing.is_empty() { "never" } else { "always" });
        }
        seen.borrow_mut().insert(alternatives);
    });
    assert_eq!(seen.into_inner(), BTreeSet::from([0, 1, 2, 3, 4]));
}

#[test]
fn a_path_counts_without_the_rounds_that_have_finished() {
    let writes = switchings(Just(FlowGraph::new([]))).prop_map(|case| case.writes);
    for_all(200, (paths(cfgs(BLOCKS), 25), writes), |((graph, walk), writes)| {
        let case = Switching { graph, writes };
        let (analysis, mut erased) = (case.analysis(), Path::new());
        for (length, &block) in (1..).zip(&walk) {
            erased.truncate(erased.iter().position(|&seen| seen == block).unwrap_or(erased.len()));
            erased.push(block);
            for reference in (0..REFERENCES).filter(|_| block != BlockId::ENTRY) {
                let (paths, walk) = (blocking(&analysis, reference, block), &walk[..length]);
                assert_eq!(paths.contains(walk), paths.contains(&erased));
                assert!(paths.contains(walk) || !case.points_at(reference, walk));
                let mut listing: Listing = case.graph.paths_to(block).into_iter().collect();
                listing.retain(|path| paths.contains(path));
                assert_eq!(choices(&paths.conditions()), steps(&listing));
            }
        }
    });
}

#[test]
fn a_limit_on_conditions_gives_an_error_and_never_a_wrong_answer() {
    for_all(15, switchings(acyclic_cfgs(BLOCKS)), |case| {
        let body = body(&format!("{case:?}"));
        let cfg = Arc::new(cfg_of(&body));
        let facts = check(&body, &cfg, Checker::Nll).unwrap();
        let within = |limit| match run_engine(body.clone(), cfg.clone(), &facts, limit) {
            Ok(analysis) => Some(analysis),
            Err(EngineError::Unsupported(_)) => None,
            Err(error) => panic!("within {limit}: {error}"),
        };
        let limits: Vec<usize> = (0..5_000).collect();
        let least = limits.partition_point(|&limit| within(limit).is_none());
        let analysis = within(least).unwrap();
        // A set and its complement share an entry, and every other set needs one.
        let mut sets = BTreeSet::new();
        for block in case.graph.blocks() {
            let state = analysis.state(Location::start(block), Phase::Initial).unwrap();
            let partial = state.edges().map(|(_, paths)| paths).filter(|paths| !paths.is_all());
            sets.extend(partial.map(|paths| paths.complement().min(paths)));
        }
        assert!(least >= sets.len() && (least == 0) == sets.is_empty(), "{least} for {sets:?}");
        case.each_set(&analysis, assert_holds_exactly);
    });
}
