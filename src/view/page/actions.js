// The actions of a stop with their reasons, and the CFG edges that lead on from it.

/** @import { Point } from './types.js' */
/** @import { Snapshot } from './snapshot.js' */
import { nameOf } from './address.js';
import {
  MOST_ROWS,
  byId,
  classes,
  refresh,
  html,
  pointLink,
  prose,
  rows,
  scrollWithin,
} from './dom.js';
import { PHASES } from './timeline.js';

/** The rows of a phase: all its actions, or if they are many, those around the point.
 * @param {Snapshot} snapshot @param {number} phase */
function actionRows({ graph, stop, point }, phase) {
  const { actions = [] } = stop.phases[phase];
  const first = Math.max(0, (point.phase === phase ? (point.action ?? 0) : 0) - MOST_ROWS / 2);
  return rows([...actions.entries()].slice(first), ([action, { text, reason }]) => {
    const order = phase - (point.phase ?? Infinity) || action - (point.action ?? Infinity);
    return html(
      'button',
      {
        class: classes('row', { here: order === 0, ahead: order > 0 }),
        'data-at': nameOf(graph, { stop: point.stop, phase, action }),
      },
      html('span', {}, text),
      html('span', { class: 'remark' }, reason),
    );
  });
}

/** @param {Snapshot} snapshot */
function waysOn({ graph, stop, point }) {
  if (stop.to !== undefined) return prose('Go on to ', pointLink(graph.blocks[stop.to].name));
  const isLast = graph.stops[point.stop + 1]?.kind === 'edge';
  const edges = graph.stops.filter(({ block, to }) => {
    return stop.kind === 'start'
      ? to === stop.block
      : isLast && to !== undefined && block === stop.block;
  });
  return (
    edges.length > 0 &&
    prose(isLast ? 'Leave by ' : 'Entered by ', ...rows(edges, ({ name }) => pointLink(name)))
  );
}

/** @param {Snapshot} snapshot */
export function showActions(snapshot) {
  const { graph, stop, point } = snapshot;
  const phases = stop.phases.map(({ actions }, phase) => {
    if (stop.kind !== 'statement')
      return actions
        ? html('div', {}, ...actionRows(snapshot, phase))
        : prose('No action happens here.');
    /** @type {Point} */
    const at = { stop: point.stop, phase };
    const here = point.phase === phase && point.action === undefined;
    const title = html(
      'button',
      { class: classes('row', { here }), 'data-at': nameOf(graph, at) },
      PHASES[phase],
    );
    return html('div', { class: 'phase' }, title, html('div', {}, ...actionRows(snapshot, phase)));
  });
  const pane = byId('actions');
  refresh(pane, [waysOn(snapshot), ...phases]);
  pane.scrollTop = 0;
  scrollWithin(pane, pane.querySelector('.here'));
}
