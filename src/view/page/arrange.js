// Places the parts of a picture. They come laid out for a run of states, so this closes the gaps that
// the other states' nodes leave, and packs the parts in rows.

/** @import { Frame, Graph, Pair, Picture } from './types.js' */
/** @typedef {{size: Pair, picture: Picture}} Part */

/** The widest empty band that is kept, across and down. */
const GAPS = [18, 22];
const PART_GAP = 26;

/** A map of one axis that shrinks the bands between the intervals, and its extent.
 * @param {Pair[]} intervals @param {number} gap */
function squeeze(intervals, gap) {
  /** @type {{low: number, high: number, at: number}[]} */
  const bands = [];
  for (const [low, high] of intervals.sort((a, b) => a[0] - b[0])) {
    const last = bands.at(-1);
    if (last && low <= last.high + gap) last.high = Math.max(last.high, high);
    else bands.push({ low, high, at: last ? last.at + last.high - last.low + gap : 0 });
  }
  /** @param {number} value */
  const map = (value) => {
    const index = Math.max(
      0,
      bands.findLastIndex(({ low }) => low <= value),
    );
    const [{ low, high, at }, next] = [bands[index], bands[index + 1]];
    if (value <= high || !next) return at + value - low;
    return at + high - low + (gap * (value - high)) / (next.low - high);
  };
  return { map, extent: map(bands[bands.length - 1].high) };
}

/** @param {Picture} picture @param {(x: number) => number} across @param {(y: number) => number} down
 * @returns {Picture} */
function transform({ nodes, edges }, across, down) {
  /** @type {(point: Pair) => Pair} */
  const point = ([x, y]) => [across(x), down(y)];
  /** @type {(frame: Frame) => Frame} */
  const frame = ([x, y, width, height]) => [across(x), down(y), width, height];
  return {
    nodes: nodes.map(([node, it]) => [node, frame(it)]),
    edges: edges.map((it) => ({
      ...it,
      label: frame(it.label),
      junction: it.junction && point(it.junction),
      lines: it.lines.map(([points, hasHead]) => [points.map(point), hasHead]),
    })),
  };
}

/** What is left of a picture with only some of its edges.
 * @param {Graph} graph @param {Picture} picture @param {Set<number>} kept @returns {Part[]} */
export function trim(graph, picture, kept) {
  const edges = picture.edges.filter(({ edge }) => kept.has(edge));
  if (edges.length === 0) return [];
  const ends = new Set(
    edges.flatMap(({ edge }) => [...graph.edges[edge].sources, ...graph.edges[edge].targets]),
  );
  const nodes = picture.nodes.filter(([node]) => ends.has(node));
  /** @type {(point: Pair) => Frame} */
  const dot = ([x, y]) => [x, y, 6, 6];
  const frames = [
    ...nodes.map((it) => it[1]),
    ...edges.flatMap((it) => (it.junction ? [it.label, dot(it.junction)] : [it.label])),
  ];
  const bends = edges.flatMap(({ lines }) => lines.flatMap(([points]) => points.map(dot)));
  const [across, down] = [[...frames, ...bends], frames].map((taken, axis) => {
    return squeeze(
      taken.map((it) => [it[axis] - it[axis + 2] / 2, it[axis] + it[axis + 2] / 2]),
      GAPS[axis],
    );
  });
  return [
    {
      size: [across.extent, down.extent],
      picture: transform({ nodes, edges }, across.map, down.map),
    },
  ];
}

/** Puts parts side by side from a height on, with a new row wherever `width` is used up.
 * @param {Part[]} parts @param {number} width @param {number} top @param {number} gap */
export function shelve(parts, width, top, gap = PART_GAP) {
  let [x, y, right, bottom] = [0, top, 0, top];
  const pictures = parts.map(({ size, picture }) => {
    if (x > 0 && x + size[0] > width) [x, y] = [0, bottom + gap];
    const placed = transform(
      picture,
      (it) => it + x,
      (it) => it + y,
    );
    [right, bottom] = [Math.max(right, x + size[0]), Math.max(bottom, y + size[1])];
    x += size[0] + gap;
    return placed;
  });
  return {
    right,
    bottom,
    nodes: pictures.flatMap((it) => it.nodes),
    edges: pictures.flatMap((it) => it.edges),
  };
}

/** The rows that let the parts be drawn largest in a pane. @param {Part[]} parts @param {Pair} room */
export function pack(parts, [width, height]) {
  const trials = [1, 1.3, 1.8, 2.5, 4].map((factor) => shelve(parts, width * factor, 0));
  /** @param {{right: number, bottom: number}} trial */
  const excess = ({ right, bottom }) => Math.max(1, right / width, bottom / height);
  return trials.reduce((best, trial) => (excess(trial) < excess(best) ? trial : best));
}

/** The smallest frame around two. @param {Frame} a @param {Frame} b @returns {Frame} */
function union(a, b) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => [
    Math.min(...[a, b].map((it) => it[axis] - it[axis + 2] / 2)),
    Math.max(...[a, b].map((it) => it[axis] + it[axis + 2] / 2)),
  ]);
  return [(left + right) / 2, (top + bottom) / 2, right - left, bottom - top];
}

/** A frame around the first of some, and as many others as there is room for.
 * @param {Frame[]} frames @param {Pair} room */
export function around(frames, [width, height]) {
  if (frames.length === 0) return undefined;
  return frames.reduce((frame, next) => {
    const both = union(frame, next);
    return both[2] <= width && both[3] <= height ? both : frame;
  });
}
