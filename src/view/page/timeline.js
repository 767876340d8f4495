// Replays the differences between the states of a function, in both directions.

/** @import { Delta, Graph, Point } from './types.js' */
/** @typedef {{edges: Map<number, number>, places: Map<number, string>}} State Conditions and capabilities. */

export const PHASES = ['initial', 'pre_operands', 'post_operands', 'pre_main', 'post_main'];

/** Sets and deletes entries, and returns those that undo that.
 * @template T @param {Map<number, T>} map @param {[number, T | null][]} entries */
function patch(map, entries = []) {
  return entries.map(([key, value]) => {
    const old = map.get(key) ?? null;
    if (value === null) map.delete(key);
    else map.set(key, value);
    return /** @type {[number, T | null]} */ ([key, old]);
  });
}

/** A time is the number of deltas that have been applied. */
export class Timeline {
  /** @type {Delta[]} */ #deltas = [];
  /** @type {Delta[]} */ #undo = [];
  /** @type {State} */ #state = { edges: new Map(), places: new Map() };
  /** For each stop, the time at which each phase begins, and then that at which the last ends.
   * @type {number[][]} */ #times = [];
  /** For each place, the times at which its answer changes.
   * @type {Map<number, [number, number | null][]>} */ #answers = new Map();
  /** @type {Map<string, number>} */ #names = new Map();

  /** @param {Graph} graph */
  constructor(graph) {
    this.graph = graph;
    graph.stops.forEach((stop, index) => {
      this.#names.set(stop.name, index);
      const times = [this.#deltas.push(stop.lead)];
      for (const phase of stop.phases) {
        for (const action of phase.actions ?? []) this.#deltas.push(action.delta);
        times.push(this.#deltas.length);
        for (const [place, answer] of phase.answers ?? []) {
          if (!this.#answers.has(place)) this.#answers.set(place, []);
          this.#answers.get(place)?.push([this.#deltas.length, answer]);
        }
      }
      this.#times.push(times);
    });
  }

  /** The stop with this name. @param {string} name */
  find(name) {
    return this.#names.get(name);
  }

  /** The stop of a CFG edge, or without `to` that of a block's start.
   * @param {number} block @param {number} [to] */
  stopOf(block, to) {
    const { blocks } = this.graph;
    const name = blocks[block].name + (to === undefined ? '' : `->${blocks[to].name}`);
    return /** @type {number} */ (this.find(name));
  }

  /** The times before and after a point. @param {Point} point */
  span({ stop, phase, action }) {
    const times = this.#times[stop];
    if (phase === undefined) return [times[0], times[times.length - 1]];
    if (action === undefined) return [times[phase], times[phase + 1]];
    return [times[phase] + action, times[phase] + action + 1];
  }

  /** @param {number} time @returns {State} */
  stateAt(time) {
    const { edges, places } = this.#state;
    /** @param {Delta} delta */
    const apply = (delta) => ({
      edges: patch(edges, delta.edges),
      places: patch(places, delta.places),
    });
    while (this.#undo.length < time) this.#undo.push(apply(this.#deltas[this.#undo.length]));
    while (this.#undo.length > time) apply(this.#undo.pop() ?? {});
    return { edges: new Map(edges), places: new Map(places) };
  }

  /** The edges that the actions of a point make, end or alter. @param {Point} point */
  edgesTouchedBy(point) {
    const deltas = this.#deltas.slice(...this.span(point));
    return deltas.flatMap((delta) => delta.edges ?? []).map(([edge]) => edge);
  }

  /** Why a place has its capability at the end of a phase, if that was worked out.
   * @param {number} place @param {number} time */
  answerAt(place, time) {
    const answer = this.#answers.get(place)?.findLast(([since]) => since <= time)?.[1];
    return typeof answer === 'number' ? this.graph.answers[answer] : undefined;
  }
}
