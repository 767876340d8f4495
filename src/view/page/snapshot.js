// Works out what there is to show at a point. The panes only draw it.

/** @import { Graph, Pair, Point } from './types.js' */
/** @import { State, Timeline } from './timeline.js' */
import { judge, pathThrough } from './paths.js';

/**
 * @typedef {object} Selection What the reader has chosen.
 * @property {Point} point
 * @property {Pair[]} picks
 * @property {number | undefined} asked The place of which they ask why.
 * @property {boolean} showsUntouched
 *
 * @typedef {ReturnType<typeof takeSnapshot>} Snapshot
 */

/** The same for an edge and for what labelling makes of it. @param {Graph} graph @param {number} edge */
function stemOf(graph, edge) {
  const { kind, sources, targets } = graph.edges[edge];
  return [kind, ...[...sources, ...targets].map((node) => graph.nodes[node].lines[0])].join('\n');
}

/** @param {Graph} graph @param {number} place @returns {number} */
function localOf(graph, place) {
  const { parent } = graph.places[place];
  return parent === null ? place : localOf(graph, parent);
}

/** The locals that are in the graph, are named by the statement, have just changed, or do not have the
 * capability that they began with.
 * @param {Graph} graph @param {State} before @param {State} now @param {string} statement */
function touchedLocals(graph, before, now, statement) {
  const words = new Set(statement.match(/`(?:[^`]|``)+`|(?:r#)?[\p{XID_Continue}]+/gu));
  const [touched, active] = [new Set(), new Set()];
  for (const [place, capability] of now.places) {
    const { name, parent, argument } = graph.places[place];
    if (words.has(name) || before.places.get(place) !== capability)
      active.add(localOf(graph, place));
    if (parent !== null || capability !== (argument ? 'E' : 'W'))
      touched.add(localOf(graph, place));
  }
  for (const edge of now.edges.keys()) {
    for (const node of [...graph.edges[edge].sources, ...graph.edges[edge].targets]) {
      const { place } = graph.nodes[node];
      if (place !== null) touched.add(localOf(graph, place));
    }
  }
  return { touched: new Set([...touched, ...active]), active };
}

/** Answers are known after each phase of a statement. This is the nearest such point.
 * @param {Graph} graph @param {Point} point @returns {Point} */
function answerPoint({ stops }, { stop, phase }) {
  if (stops[stop].kind === 'entry') return { stop: stop + 1 };
  if (stops[stop].kind !== 'edge') return { stop, phase };
  return { stop: stops.findLastIndex(({ kind }, index) => index < stop && kind === 'statement') };
}

/** @param {Timeline} timeline @param {Selection} selection @param {(condition: number) => boolean} holds */
function inquire(timeline, { point, asked: place }, holds) {
  if (place === undefined) return undefined;
  const at = answerPoint(timeline.graph, point);
  const time = timeline.span(at)[1];
  const isListed = timeline.stateAt(time).places.has(place);
  const answer = isListed ? timeline.answerAt(place, time) : undefined;
  const causes = (answer?.causes ?? []).filter(({ condition }) => holds(condition));
  const links = causes.flatMap(({ chain }) => chain);
  const events = [...causes.flatMap((cause) => cause.events), ...links.flatMap((link) => link[1])];
  const stops = events.flatMap(([name, condition]) =>
    holds(condition) ? (timeline.find(name) ?? []) : [],
  );
  const isHere = at.stop === point.stop && time === timeline.span(point)[1];
  return {
    place,
    at,
    isHere,
    isListed,
    answer,
    causes,
    edges: new Set(links.map(([edge]) => edge)),
    stops,
  };
}

/** @param {Timeline} timeline @param {string} source @param {Selection} selection */
export function takeSnapshot(timeline, source, selection) {
  const { graph } = timeline;
  const { point, picks, showsUntouched } = selection;
  const stop = graph.stops[point.stop];
  const path = pathThrough(graph, picks, stop.block);
  const holds = judge(graph, path);

  const [start, end] = timeline.span(point);
  // A block's first state is compared with the last one of the edge that leads to it.
  const from = path ? path[path.indexOf(stop.block) - 1] : graph.blocks[stop.block].predecessors[0];
  const arrival = stop.kind === 'start' && from !== undefined && timeline.stopOf(from, stop.block);
  const before = timeline.stateAt(arrival ? timeline.span({ stop: arrival })[1] : start);
  const now = timeline.stateAt(end);

  const edges = new Map([...now.edges].filter(([, condition]) => holds(condition)));
  const made = [...now.edges.keys()].filter((edge) => !before.edges.has(edge));
  const stems = new Set(made.map((edge) => stemOf(graph, edge)));
  const ended = [...before.edges].filter(
    ([edge]) => !now.edges.has(edge) && !stems.has(stemOf(graph, edge)),
  );
  const gone = new Map(ended.filter(([, condition]) => holds(condition)));
  // Room is kept for these, so that nothing moves on picking a path or between the actions of a phase.
  const reserved = new Set([...now.edges.keys(), ...ended.map(([edge]) => edge)]);
  if (point.action !== undefined) {
    for (const edge of timeline.edgesTouchedBy({ ...point, action: undefined })) reserved.add(edge);
  }

  /** The text of the stop with this name, if it is a statement. @param {string} name */
  const statementAt = (name) => {
    const { kind, range } = graph.stops[timeline.find(name) ?? 0];
    return kind === 'statement' && range ? source.slice(...range) : '';
  };
  const statement = statementAt(stop.name);
  const { touched, active } = touchedLocals(graph, before, now, statement);
  const listed = [...now.places.keys()].sort(
    (a, b) => graph.places[a].order - graph.places[b].order,
  );
  const places = listed.filter(
    (it) => showsUntouched || it === selection.asked || touched.has(localOf(graph, it)),
  );
  const hidden = listed.length - places.length;
  const why = inquire(timeline, selection, holds);
  return {
    ...selection,
    graph,
    stop,
    statement,
    statementAt,
    arrival,
    path,
    holds,
    before,
    now,
    edges,
    gone,
    reserved,
    places,
    active,
    hidden,
    why,
  };
}
