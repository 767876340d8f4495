// The picture of the PCG.

/** @import { Drawing, Frame, GraphNode } from './types.js' */
/** @import { Snapshot } from './snapshot.js' */
import { around, pack, shelve, trim } from './arrange.js';
import { Camera } from './camera.js';
import { MOST_ROWS, byId, classes, refresh, svg } from './dom.js';
import { LINE_HEIGHT, drawArrow, drawNode, shorten } from './shapes.js';

/** How many locals without edges are drawn, unless the reader asks for the untouched ones too. */
const MOST_LOOSE = 12;
const CHARACTER_WIDTH = 7.3;

export const pcgCamera = new Camera(byId('pcg'), 1.15);

/** @param {Snapshot} snapshot @param {Drawing} drawing */
function drawEdge(
  { graph, before, edges, gone, why },
  { edge, label: [x, y], junction, lines, omitted },
) {
  const { text, kind } = graph.edges[edge];
  const condition = edges.get(edge) ?? gone.get(edge) ?? 0;
  const paths = condition > 0 ? graph.conditions[condition].text : '';
  const label = [kind, shorten(paths), omitted > 0 ? `+${omitted} parts` : ''].filter(Boolean);
  const width = (Math.max(...label.map((line) => line.length)) * CHARACTER_WIDTH * 10) / 12;
  const top = y - (label.length * LINE_HEIGHT) / 2;
  const flags = {
    changed: before.edges.get(edge) !== condition,
    gone: gone.has(edge),
    cause: why?.edges.has(edge),
  };
  return svg(
    'g',
    { class: classes('edge', flags), 'data-edge': edge, 'data-condition': condition },
    svg('title', {}, `${text} ${paths}`.trim()),
    ...lines.flatMap(([points, hasHead]) => drawArrow(points, hasHead)),
    junction && svg('circle', { class: 'head', cx: junction[0], cy: junction[1], r: 3.5 }),
    svg('rect', {
      class: 'plate',
      x: x - width / 2,
      y: top,
      width,
      height: label.length * LINE_HEIGHT,
    }),
    ...label.map((line, index) => {
      const position = { x, y: top + (index + 0.5) * LINE_HEIGHT };
      return svg(
        'text',
        { class: classes('small', { condition: paths && index === 1 }), ...position },
        line,
      );
    }),
  );
}

/** The listed locals that are no nodes of the picture, each as a part of its own.
 * @param {Snapshot} snapshot @param {Set<number | null>} drawn */
function looseParts({ graph, places, active, asked, showsUntouched }, drawn) {
  const loose = places.filter(
    (place) => !drawn.has(place) && (graph.places[place].parent === null || place === asked),
  );
  /** @param {number} place */
  const urgency = (place) => Number(active.has(place)) + 2 * Number(place === asked);
  const kept = new Set(
    loose
      .toSorted((a, b) => urgency(b) - urgency(a))
      .slice(0, showsUntouched ? MOST_ROWS : MOST_LOOSE),
  );
  const parts = loose
    .filter((place) => kept.has(place))
    .map((place) => {
      const width = [...shorten(graph.places[place].name)].length * CHARACTER_WIDTH + 38;
      /** @type {import('./arrange.js').Part} */
      const part = {
        size: [width, 24],
        picture: { nodes: [[place, [width / 2, 12, width, 24]]], edges: [] },
      };
      return part;
    });
  return { parts, rest: loose.length - kept.size };
}

/** How many of the state's edges are in its scene. @param {Snapshot} snapshot */
export function countDrawn({ graph, stop, edges }) {
  const drawings = graph.scenes[stop.scene].flatMap((picture) => graph.pictures[picture].edges);
  return drawings.filter(({ edge }) => edges.has(edge)).length;
}

/** @param {Snapshot} snapshot */
export function showGraph(snapshot) {
  const { graph, stop, before, now, edges, gone, reserved, why } = snapshot;
  const parts = graph.scenes[stop.scene].flatMap((picture) =>
    trim(graph, graph.pictures[picture], reserved),
  );
  const packed = pack(parts, pcgCamera.room);
  const drawings = packed.edges.filter(({ edge }) => edges.has(edge) || gone.has(edge));
  /** @param {Iterable<number>} some */
  const endsOf = (some) =>
    new Set(
      [...some].flatMap((edge) => [...graph.edges[edge].sources, ...graph.edges[edge].targets]),
    );
  const [visible, present] = [endsOf(drawings.map(({ edge }) => edge)), endsOf(edges.keys())];
  const [earlier, chain] = [endsOf(before.edges.keys()), endsOf(why?.edges ?? [])];

  /** @type {Record<'changed' | 'cause', Frame[]>} */
  const focus = { changed: [], cause: [] };
  /** @param {GraphNode} node @param {Frame} frame @param {{changed?: boolean, gone?: boolean, cause?: boolean}} flags */
  const place = (node, frame, flags) => {
    const own = node.shape === 'projection' ? null : node.place;
    const capability = own === null ? undefined : now.places.get(own);
    const element = drawNode(node, frame, capability);
    if (own !== null && capability) {
      flags = {
        changed: before.places.get(own) !== capability,
        cause: flags.cause || own === why?.place,
      };
    }
    if (node.place !== null && now.places.has(node.place))
      element.setAttribute('data-place', String(node.place));
    for (const [name, isOn] of Object.entries(flags)) element.classList.toggle(name, isOn);
    if (flags.changed) focus.changed.push(frame);
    if (flags.cause) focus.cause.push(frame);
    return element;
  };
  const nodes = packed.nodes.filter(([node]) => visible.has(node));
  const elements = [
    ...drawings.map((drawing) => drawEdge(snapshot, drawing)),
    ...nodes.map(([node, frame]) => {
      return place(graph.nodes[node], frame, {
        changed: !earlier.has(node),
        gone: !present.has(node),
        cause: chain.has(node),
      });
    }),
  ];
  const changed = drawings
    .filter(({ edge }) => before.edges.get(edge) !== now.edges.get(edge))
    .map(({ label }) => label);
  // What the graph itself shows counts for more than the loose places that follow.
  const sights = [...focus.cause, ...changed, ...focus.changed];

  const drawn = new Set(
    nodes.map(([node]) =>
      graph.nodes[node].shape === 'projection' ? null : graph.nodes[node].place,
    ),
  );
  const { parts: loose, rest } = looseParts(snapshot, drawn);
  const top = packed.bottom + (packed.bottom > 0 && loose.length > 0 ? 24 : 0);
  const shelf = shelve(loose, Math.max(packed.right, pcgCamera.room[0]), top, 8);
  for (const [index, frame] of shelf.nodes) {
    const { name, borrowed } = graph.places[index];
    const node = {
      lines: [name],
      shape: borrowed ? 'borrowed' : 'owned',
      labelled: false,
      future: false,
      place: index,
    };
    elements.push(place(node, frame, {}));
  }
  const width = Math.max(packed.right, shelf.right, 200);
  const remark =
    rest > 0
      ? `and ${rest} more under Capabilities`
      : elements.length === 0 && 'No edges, and no touched local.';
  if (remark)
    elements.push(svg('text', { class: 'small', x: width / 2, y: shelf.bottom + 14 }, remark));
  refresh(pcgCamera.layer, elements);
  pcgCamera.show(
    [width, shelf.bottom + (remark ? 20 : 0)],
    around([...sights, ...focus.cause, ...focus.changed], pcgCamera.room),
  );
}
