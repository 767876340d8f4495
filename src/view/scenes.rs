//! Chooses the edges that are laid out together.
//!
//! A scene holds every edge that a run of stops shows, so a layout serves many states, and nodes
//! keep their order from one to the next.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::data::{Delta, Stop};
use super::tables::Tables;

/// The most edges that one stop shows. The first is taken whose scenes stay within the allowance.
const LIMITS: [usize; 5] = [80, 40, 20, 10, 5];
/// How many edges the scenes of a function may have between them.
const ALLOWANCE: usize = 12_000;
/// A scene may have one edge more than its largest stop for each so many stops of the function.
const STOPS_PER_SPARE_EDGE: usize = 150;
const MOST_SPARE_EDGES: usize = 16;

/// Edges, each with the length of the longest condition that it has.
pub(super) type Scene = BTreeMap<usize, usize>;

/// Gives each stop its scene. Returns the scenes, and the most edges that a stop shows.
pub(super) fn plan(stops: &mut [Stop], tables: &Tables) -> (Vec<Scene>, usize) {
    let mut plan = (Vec::new(), 0);
    for limit in LIMITS {
        plan = (plan_within(limit, stops, tables), limit);
        if plan.0.iter().map(Scene::len).sum::<usize>() <= ALLOWANCE {
            break;
        }
    }
    plan
}

fn plan_within(limit: usize, stops: &mut [Stop], tables: &Tables) -> Vec<Scene> {
    let spare = (stops.len() / STOPS_PER_SPARE_EDGE).min(MOST_SPARE_EDGES);
    let mut graph = Graph { tables, edges: Scene::new(), touching: BTreeSet::new() };
    let (mut scenes, mut largest, mut shown) = (vec![Scene::new()], 0, Scene::new());
    for stop in stops {
        shown = graph.pass(stop, &shown, limit);
        let scene = scenes.last().expect("there is always a scene");
        let size = scene.len() + shown.keys().filter(|edge| !scene.contains_key(edge)).count();
        largest = largest.max(shown.len());
        if size > largest + spare {
            scenes.push(Scene::new());
            largest = shown.len();
        }
        stop.scene = scenes.len() - 1;
        shown.iter().for_each(|(&edge, &length)| widen(&mut scenes[stop.scene], edge, length));
    }
    scenes
}

fn widen(scene: &mut Scene, edge: usize, length: usize) {
    let known = scene.entry(edge).or_default();
    *known = length.max(*known);
}

/// The edges of one state.
struct Graph<'a> {
    tables: &'a Tables<'a>,
    edges: Scene,
    /// Each node with each of its edges.
    touching: BTreeSet<(usize, usize)>,
}

impl Graph<'_> {
    /// Notes in `changed` each edge that the delta makes, ends or alters.
    fn apply(&mut self, delta: &Delta, changed: &mut Scene) {
        for &(edge, condition) in &delta.edges {
            let pairs = self.tables.ends(edge).map(|node| (node, edge));
            let old = self.edges.remove(&edge);
            let length =
                |id: usize| if id == 0 { 0 } else { self.tables.conditions[id].text.len() };
            let new = condition.map(length);
            match new {
                Some(length) => {
                    self.edges.insert(edge, length);
                    self.touching.extend(pairs);
                }
                None => pairs.for_each(|pair| _ = self.touching.remove(&pair)),
            }
            widen(changed, edge, old.max(new).unwrap_or_default());
        }
    }

    /// Moves past a stop. Returns the edges of all its states, or the `limit` nearest to its changes.
    fn pass(&mut self, stop: &Stop, shown_before: &Scene, limit: usize) -> Scene {
        let (mut led, mut changed) = (Scene::new(), Scene::new());
        self.apply(&stop.lead, &mut led);
        for action in stop.phases.iter().flat_map(|phase| &phase.actions) {
            self.apply(&action.delta, &mut changed);
        }
        if self.edges.len() <= limit {
            let mut all = changed.clone();
            self.edges.iter().for_each(|(&edge, &length)| widen(&mut all, edge, length));
            if all.len() <= limit {
                return all;
            }
        }
        let present = |edge: &usize| Some((*edge, *self.edges.get(edge)?));
        let mut shown: Scene = changed.into_iter().take(limit).collect();
        shown.extend(led.keys().filter_map(present).take(limit - shown.len()).collect::<Vec<_>>());
        self.spread(&mut shown, limit);
        // Any room that is left goes first to what was in sight.
        for (edge, length) in shown_before.keys().chain(self.edges.keys()).filter_map(present) {
            if shown.len() == limit {
                break;
            }
            widen(&mut shown, edge, length);
        }
        shown
    }

    /// Adds the edges around those that are shown, the nearest first.
    fn spread(&self, shown: &mut Scene, limit: usize) {
        let mut pending: VecDeque<usize> = shown.keys().copied().collect();
        while let Some(edge) = pending.pop_front() {
            let around = |node| self.touching.range((node, 0)..(node + 1, 0));
            for &(_, next) in self.tables.ends(edge).flat_map(around) {
                if shown.len() == limit {
                    return;
                }
                pending.extend((!shown.contains_key(&next)).then_some(next));
                widen(shown, next, self.edges[&next]);
            }
        }
    }
}
