// The names of points, and the fragment of the URL.

/** @import { Graph, Point } from './types.js' */
/** @import { Timeline } from './timeline.js' */
import { PHASES } from './timeline.js';

/** `entry`, `bb1`, `bb1->bb2`, `bb1[0]` or `bb1[0]:pre_main`, and then `/2` for the second action.
 * @param {Graph} graph @param {Point} point */
export function nameOf(graph, { stop, phase, action }) {
  const { name, kind } = graph.stops[stop];
  const middle = kind === 'statement' && phase !== undefined ? `:${PHASES[phase]}` : '';
  return name + middle + (action === undefined ? '' : `/${action + 1}`);
}

/** The point with this name, if there is one.
 * @param {Timeline} timeline @param {string} name @returns {Point | undefined} */
export function pointNamed(timeline, name) {
  const [, head = '', middle, number] = /^([^:/]+)(?::(\w+))?(?:\/(\d+))?$/.exec(name) ?? [];
  const stop = timeline.find(head);
  if (stop === undefined) return undefined;
  if (!middle && !number) return { stop };
  const { kind, phases } = timeline.graph.stops[stop];
  const phase = kind === 'statement' ? PHASES.indexOf(middle) : middle ? -1 : 0;
  if (phase < 0) return undefined;
  if (!number) return { stop, phase };
  const action = Number(number) - 1;
  return phases[phase].actions?.[action] && { stop, phase, action };
}

export function readAddress() {
  return new URLSearchParams(location.hash.slice(1));
}

let pendingAddress = 0;

/** Browsers limit how often the URL may change, so this waits for a pause in the steps.
 * @param {Record<string, string | undefined>} fields */
export function writeAddress(fields) {
  /** @param {string} text */
  const encode = (text) =>
    encodeURIComponent(text).replace(/%(5B|5D|3A|2F|2C)/g, decodeURIComponent);
  const pairs = Object.entries(fields).flatMap(([name, value]) =>
    value ? `${name}=${encode(value)}` : [],
  );
  clearTimeout(pendingAddress);
  pendingAddress = setTimeout(() => history.replaceState(null, '', `#${pairs.join('&')}`), 80);
}
