// The picture of the CFG.

/** @import { Graph, Pair } from './types.js' */
/** @import { Snapshot } from './snapshot.js' */
import { Camera } from './camera.js';
import { byId, classes, fill, mark, svg } from './dom.js';
import { isForward } from './paths.js';
import { drawArrow } from './shapes.js';

const cfgCamera = new Camera(byId('cfg'), 1);
/** Blocks by their numbers, and edges by those of their ends. @type {Map<string, Element>} */
const cfgParts = new Map();

/** @param {number | Pair} part */
function cfgPart(part) {
  return cfgParts.get(String(part));
}

/** @param {Graph} graph */
export function openControl(graph) {
  cfgParts.clear();
  for (const [from, to, points] of graph.control.edges) {
    const name = `${graph.blocks[from].name}->${graph.blocks[to].name}`;
    const back = !isForward(graph, [from, to]);
    // A path has no back edge, so a click on one goes there instead.
    const attributes = { class: classes('jump', { back }), [back ? 'data-at' : 'data-pick']: name };
    cfgParts.set(
      String([from, to]),
      svg('g', attributes, svg('title', {}, name), ...drawArrow(points, true, 8)),
    );
  }
  for (const [block, [x, y, width, height]] of graph.control.nodes) {
    const { name, loop } = graph.blocks[block];
    cfgParts.set(
      String(block),
      svg(
        'g',
        { class: 'box', 'data-at': name, transform: `translate(${x} ${y})` },
        svg('rect', {
          class: 'outline',
          x: -width / 2,
          y: -height / 2,
          width,
          height,
          rx: loop ? 11 : 3,
        }),
        svg('text', {}, name),
      ),
    );
  }
  fill(cfgCamera.layer, [...cfgParts.values()]);
  cfgCamera.reset();
}

/** @param {Snapshot} snapshot */
export function showControl({ graph, stop, picks, path = [], why }) {
  const { layer } = cfgCamera;
  const loop = stop.kind === 'start' ? graph.blocks[stop.block].loop : null;
  mark(layer, 'here', [cfgPart(stop.to === undefined ? stop.block : [stop.block, stop.to])]);
  mark(layer, 'picked', [...picks, ...path].map(cfgPart));
  mark(
    layer,
    'implied',
    path.slice(1).map((to, index) => cfgPart([path[index], to])),
  );
  mark(layer, 'looped', (loop?.blocks ?? []).map(cfgPart));
  mark(
    layer,
    'cause',
    (why?.stops ?? []).map((cause) => cfgPart(graph.stops[cause].block)),
  );
  const [x, y] = graph.control.nodes.find(([block]) => block === stop.block)?.[1] ?? [0, 0];
  cfgCamera.show(graph.control.size, [x, y, 100, 160]);
}

/** @param {Pair[]} choices */
export function lightChoices(choices) {
  const lit = choices.map(cfgPart);
  mark(cfgCamera.layer, 'lit', lit);
  // Edges may share a lane, and the last one drawn is the one that is seen.
  for (const edge of lit) if (edge) cfgCamera.layer.querySelector('.box')?.before(edge);
}
