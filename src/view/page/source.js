// The highlighted source, with its errors.

/** @import { FileData, FunctionData, Pair, Problem } from './types.js' */
/** @import { Snapshot } from './snapshot.js' */
import { byId, fill, html, mark, scrollWithin } from './dom.js';

/** Lines are grouped by so many, so that a step lays out and paints one group and not all. */
const CHUNK = 50;

/** The pieces of text of each statement, by its stop. @type {Map<number, Element[]>} */
const pieces = new Map();

/** What to say under the lines, by position in the text.
 * @param {Problem[]} errors @returns {[number, Element][]} */
function remarksOf(errors) {
  /** @type {[number, Element][]} */
  const remarks = [];
  for (const { kind, message, range, labels, notes } of errors) {
    const own = labels.filter(([at]) => at[0] === range[0]).map((label) => label[1]);
    const text = [message, ...own, ...notes].join('\n');
    remarks.push([
      range[0],
      html('div', { class: 'error' }, html('b', {}, `error[${kind}]: `), text),
    ]);
    for (const [at, label] of labels) {
      if (at[0] !== range[0]) remarks.push([at[0], html('div', { class: 'aside' }, label)]);
    }
  }
  return remarks.sort((a, b) => b[0] - a[0]);
}

/** @param {FileData} file @param {FunctionData} data */
export function openSource(file, { source, errors, graph }) {
  const { text } = source;
  const [kinds, flaws] = [Array(text.length).fill(''), Array(text.length).fill('')];
  const owners = new Int32Array(text.length).fill(-1);
  for (const [range, kind] of source.tokens) kinds.fill(kind, ...range);
  /** @param {Pair} range @param {string} flaw */
  const underline = ([start, end], flaw) => {
    const lineEnd = text.indexOf('\n', start);
    flaws.fill(flaw, start, lineEnd < 0 ? end : Math.min(end, lineEnd));
  };
  for (const [range] of errors.flatMap(({ labels }) => labels)) underline(range, 'related');
  for (const { range } of errors) underline(range, 'wrong');
  graph?.stops.forEach(
    ({ kind, range }, index) => kind === 'statement' && range && owners.fill(index, ...range),
  );

  pieces.clear();
  const remarks = remarksOf(errors);
  const children = file.errors.map(
    (error) => /** @type {Element} */ (html('div', { class: 'error' }, error)),
  );
  let start = 0;
  text.split('\n').forEach((content, number) => {
    const line = html('div', { class: 'line', 'data-line': source.line + number });
    const end = start + content.length;
    // Indents are halved, and a long line goes on under its own start.
    const indent = /^ */.exec(content)?.[0].length ?? 0;
    line.style.setProperty('--indent', `${Math.min(indent / 2, 12)}ch`);
    for (let from = start + indent, to = from; from < end; from = to) {
      const [kind, flaw, owner] = [kinds[from], flaws[from], owners[from]];
      while (to < end && kinds[to] === kind && flaws[to] === flaw && owners[to] === owner) to += 1;
      const piece = html(
        'span',
        { class: `${kind} ${flaw}`, 'data-stop': owner >= 0 && owner },
        text.slice(from, to),
      );
      line.append(piece);
      if (!pieces.has(owner)) pieces.set(owner, []);
      pieces.get(owner)?.push(piece);
    }
    children.push(line);
    while ((remarks.at(-1)?.[0] ?? Infinity) <= end)
      children.push(...remarks.splice(-1).map((it) => it[1]));
    start = end + 1;
  });
  const pane = byId('source');
  byId('file').textContent = file.name;
  const chunks = [];
  while (children.length > 0)
    chunks.push(html('div', { class: 'chunk' }, ...children.splice(0, CHUNK)));
  fill(pane, chunks);
  pane.scrollTop = 0;
  if (errors.length > 0) scrollWithin(pane, pane.querySelector('.wrong'));
}

/** @param {Snapshot} snapshot */
export function showSource({ graph: { stops }, point, why }) {
  /** An edge is shown at its terminator, and the start of a block at its first statement.
   * @param {number} stop */
  const piecesOf = (stop) => {
    const direction = stops[stop].kind === 'edge' ? -1 : 1;
    while (stops[stop].kind !== 'statement') stop += direction;
    return pieces.get(stop) ?? [];
  };
  const pane = byId('source');
  const causes = (why?.stops ?? []).filter((stop) => stops[stop].kind !== 'entry');
  for (const [name, lit] of /** @type {const} */ ([
    ['here', piecesOf(point.stop)],
    ['cause', causes.flatMap(piecesOf)],
  ])) {
    mark(pane, name, [...lit, ...lit.map((piece) => piece.parentElement ?? undefined)]);
  }
  // The current statement wins if the pane cannot hold both.
  scrollWithin(pane, causes.flatMap(piecesOf)[0]);
  scrollWithin(pane, piecesOf(point.stop)[0]);
}
