// The point before or after another: by statement, phase, action or CFG edge.
// Steps go through the blocks in reverse postorder, or along the picked path if there is one.

/** @import { Point } from './types.js' */
/** @import { Timeline } from './timeline.js' */
/** @typedef {'statement' | 'phase' | 'action' | 'edge'} Grain */

/** @param {Timeline} timeline @param {number[] | undefined} path @param {number} index @param {1 | -1} direction */
function neighbour(timeline, path, index, direction) {
  const { stops, blocks } = timeline.graph;
  const [stop, next] = [stops[index], stops[index + direction]];
  if (!path || stop.kind === 'entry') return next && index + direction;
  const position = path.indexOf(stop.block);
  if (direction < 0) {
    if (stop.kind === 'edge')
      return stops.findLastIndex((it, at) => at < index && it.kind !== 'edge');
    const from = position < 0 ? blocks[stop.block].predecessors[0] : path[position - 1];
    return stop.kind === 'start' && from !== undefined
      ? timeline.stopOf(from, stop.block)
      : index - 1;
  }
  if (stop.to !== undefined) return timeline.stopOf(stop.to);
  if (!next || next.kind === 'start') return undefined;
  const to = position < 0 ? undefined : path[position + 1];
  return next.kind === 'edge' && to !== undefined ? timeline.stopOf(stop.block, to) : index + 1;
}

/** The points of a stop at a grain. A stop at which nothing can happen has none.
 * @param {Timeline} timeline @param {number} index @param {Grain} grain @returns {Point[]} */
function pointsOf({ graph }, index, grain) {
  const { kind, phases, block } = graph.stops[index];
  if (grain === 'edge') return kind === 'edge' ? [{ stop: index }] : [];
  if (grain === 'action') {
    return phases.flatMap(({ actions = [] }, phase) =>
      actions.map((_, action) => ({ stop: index, phase, action })),
    );
  }
  if (kind === 'statement' && grain === 'phase')
    return phases.map((_, phase) => ({ stop: index, phase }));
  const { loop, predecessors } = graph.blocks[block];
  const isQuiet =
    kind === 'start' ? !loop && predecessors.length < 2 : kind === 'edge' && !phases[0].actions;
  return isQuiet ? [] : [{ stop: index }];
}

/** Orders the points of a stop. A whole comes just before its parts. @param {Point} a @param {Point} b */
function compare(a, b) {
  return (a.phase ?? -1) - (b.phase ?? -1) || (a.action ?? -1) - (b.action ?? -1);
}

/** The next point in a direction, or the same one if there is none.
 * @param {Timeline} timeline @param {number[] | undefined} path @param {Point} point
 * @param {Grain} grain @param {1 | -1} direction */
export function step(timeline, path, point, grain, direction) {
  /** @param {Point[]} points */
  const nearest = (points) => points.at(direction > 0 ? 0 : -1);
  const own = pointsOf(timeline, point.stop, grain);
  let found = nearest(own.filter((other) => compare(other, point) * direction > 0));
  /** @type {number | undefined} */
  let index = point.stop;
  // A picked path may lead round a loop in which there is nothing to find.
  for (let left = timeline.graph.stops.length; !found && left > 0; left -= 1) {
    index = neighbour(timeline, path, index, direction);
    if (index === undefined) break;
    found = nearest(pointsOf(timeline, index, grain));
  }
  return found ?? point;
}
