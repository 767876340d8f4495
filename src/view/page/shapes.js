// Draws nodes, arrows and the legend. The sizes agree with `../pictures.rs`.

/** @import { Frame, GraphNode, Pair } from './types.js' */
import { classes, fill, html, svg } from './dom.js';

const LONGEST_LINE = 36;
export const LINE_HEIGHT = 12;
/** It leaves room for an underscore. */
const NODE_LINE_HEIGHT = 14;

/** @param {string} text */
export function shorten(text) {
  const characters = [...text];
  return characters.length > LONGEST_LINE
    ? `${characters.slice(0, LONGEST_LINE - 1).join('')}…`
    : text;
}

/** @param {string} capability */
export function symbolOf(capability) {
  return capability === 'none' ? '∅' : capability;
}

/** @param {string} capability */
export function capabilityBadge(capability) {
  return html(
    'b',
    { class: 'capability', 'data-capability': capability, title: capability },
    symbolOf(capability),
  );
}

/** @param {string} shape @param {number} width @param {number} height */
function outline(shape, width, height) {
  const [x, y] = [width / 2, height / 2];
  if (shape === 'projection') {
    const points = `${-x},0 ${9 - x},${-y} ${x - 9},${-y} ${x},0 ${x - 9},${y} ${9 - x},${y}`;
    return svg('polygon', { class: 'outline', points });
  }
  return svg('rect', {
    class: 'outline',
    x: -x,
    y: -y,
    width,
    height,
    rx: shape === 'borrowed' ? 11 : 0,
  });
}

/** @param {GraphNode} node @param {Frame} frame @param {string | undefined} capability */
export function drawNode({ lines, shape, labelled, future }, [x, y, width, height], capability) {
  const top = (-(lines.length - 1) * NODE_LINE_HEIGHT) / 2;
  return svg(
    'g',
    { class: classes(`node ${shape}`, { labelled, future }), transform: `translate(${x} ${y})` },
    svg('title', {}, lines.join(' ')),
    outline(shape, width, height),
    future && outline(shape, width - 8, height - 6),
    ...lines.map((line, index) => {
      const position = { x: capability ? -10 : 0, y: top + index * NODE_LINE_HEIGHT };
      return svg('text', { class: index > 0 && 'small', ...position }, shorten(line));
    }),
    capability &&
      svg(
        'g',
        {
          class: 'badge',
          'data-capability': capability,
          transform: `translate(${width / 2 - 14} 0)`,
        },
        svg('rect', { x: -8, y: -8, width: 16, height: 16, rx: 3 }),
        svg('text', {}, symbolOf(capability)),
      ),
  );
}

/** A line through points with its corners rounded, and a wider unseen one for the pointer.
 * @param {Pair[]} points @param {boolean} hasHead @param {number} radius */
export function drawArrow(points, hasHead, radius = 24) {
  /** @param {Pair} from @param {Pair} to */
  const towards = (from, to) => {
    const share = Math.min(0.5, radius / Math.hypot(to[0] - from[0], to[1] - from[1]));
    return from.map((value, axis) => (value + (to[axis] - value) * share).toFixed(1));
  };
  const end = points[points.length - 1];
  const corners = points
    .slice(1, -1)
    .map((at, index) => `L${towards(at, points[index])}Q${at} ${towards(at, points[index + 2])}`);
  const d = `M${points[0]}${corners.join('')}L${end}`;
  const last = points.findLast(([x, y]) => x !== end[0] || y !== end[1]) ?? end;
  const angle = (Math.atan2(end[1] - last[1], end[0] - last[0]) * 180) / Math.PI;
  return [
    svg('path', { class: 'reach', d }),
    svg('path', { class: 'stroke', d }),
    hasHead &&
      svg('path', {
        class: 'head',
        d: 'M1,0L-7,-3.6V3.6Z',
        transform: `translate(${end}) rotate(${angle})`,
      }),
  ];
}

/** @param {Element} canvas */
export function drawLegend(canvas) {
  /** @param {string} shape @param {string[]} lines @param {Partial<GraphNode>} rest */
  const node = (shape, lines, rest = {}) => {
    const frame = /** @type {Frame} */ ([50, 0, 90, LINE_HEIGHT * (lines.length + 1) - 2]);
    return drawNode(
      { lines, shape, labelled: false, future: false, place: null, ...rest },
      frame,
      undefined,
    );
  };
  /** @param {string} kind */
  const edge = (kind) =>
    svg(
      'g',
      { class: `edge ${kind}` },
      ...drawArrow(
        [
          [5, 0],
          [95, 0],
        ],
        true,
      ),
    );
  const fork = [-8, 8].flatMap((y) =>
    drawArrow(
      [
        [50, 0],
        [95, y],
      ],
      true,
    ),
  );
  /** @type {[number, Element, string][]} */
  const samples = [
    [14, node('owned', ['x']), 'owned place'],
    [44, node('borrowed', ['*r']), 'borrowed place'],
    [74, node('projection', ["r↓'a"]), 'lifetime projection'],
    [
      110,
      node('owned', ['x', 'at start bb1'], { labelled: true }),
      'labelled: a value of the past',
    ],
    [
      154,
      node('projection', ["r↓'a", 'at future'], { future: true }),
      'future: once it is unblocked',
    ],
    [
      196,
      svg(
        'g',
        { class: 'edge' },
        ...drawArrow(
          [
            [5, 0],
            [50, 0],
          ],
          false,
        ),
        ...fork,
        svg('circle', { class: 'head', cx: 50, r: 3 }),
      ),
      'one edge with several ends',
    ],
    [228, edge('changed'), 'just made or changed'],
    [256, edge('gone'), 'just removed'],
    [284, edge('cause'), 'the answer to “why”'],
  ];
  fill(
    canvas,
    samples.map(([y, sample, caption]) => {
      return svg(
        'g',
        { transform: `translate(0 ${y})` },
        sample,
        svg('text', { class: 'caption', x: 108 }, caption),
      );
    }),
  );
}
