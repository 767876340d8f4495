// The answer to "why", or else a loop's invariant, or else the edges as text.

/** @import { Cause, Happening } from './types.js' */
/** @import { Snapshot } from './snapshot.js' */
/** @import { Child } from './dom.js' */
import { nameOf } from './address.js';
import { byId, classes, refresh, html, pointLink, prose, rows } from './dom.js';

/** @type {Record<string, string>} */
const MEANINGS = {
  E: 'It is whole, and nothing borrows or unpacks it.',
  R: 'It can only be read, because:',
  W: 'It can only be overwritten, because:',
  e: 'It is an empty box, because:',
  none: 'Nothing can be done with it, because:',
};

/** @param {Snapshot} snapshot @param {number} condition */
function conditionText({ graph }, condition) {
  return (
    condition > 0 &&
    html(
      'span',
      { class: 'condition', 'data-condition': condition },
      ` ${graph.conditions[condition].text}`,
    )
  );
}

/** @param {Snapshot} snapshot @param {number} edge @param {number} condition @param {Child[]} rest */
function edgeRow(snapshot, edge, condition, ...rest) {
  const changed = !snapshot.why && snapshot.before.edges.get(edge) !== condition;
  const attributes = {
    class: classes('row flow', { changed, inner: snapshot.why }),
    'data-edge': edge,
    'data-condition': condition,
  };
  return html(
    'div',
    attributes,
    snapshot.graph.edges[edge].text,
    conditionText(snapshot, condition),
    ...rest,
  );
}

/** @param {Snapshot} snapshot @param {Happening[]} events @returns {Child[]} */
function eventTexts(snapshot, events) {
  return events
    .filter((event) => snapshot.holds(event[1]))
    .flatMap(([name, condition, isEarlier], index) => [
      html('span', { class: 'dim' }, index > 0 ? '; at ' : ' at '),
      pointLink(name),
      html('span', { class: 'dim' }, ` ${snapshot.statementAt(name)}`.trimEnd()),
      isEarlier && ' in an earlier round',
      events.length > 1 && conditionText(snapshot, condition),
    ]);
}

/** @param {Snapshot} snapshot @param {Cause} cause */
function causeRows(snapshot, { text, condition, events, chain }) {
  const paths = events.length < 2 && conditionText(snapshot, condition);
  return html(
    'div',
    {},
    html(
      'div',
      { class: 'row flow', 'data-condition': condition },
      html('b', {}, text),
      ...eventTexts(snapshot, events),
      paths,
    ),
    ...rows(chain, ([edge, made]) => {
      const verb = html('span', { class: 'dim' }, ', made');
      return edgeRow(
        snapshot,
        edge,
        snapshot.now.edges.get(edge) ?? 0,
        verb,
        ...eventTexts(snapshot, made),
      );
    }),
  );
}

/** @param {Snapshot} snapshot @param {NonNullable<Snapshot['why']>} why @returns {[string, Child[]]} */
function explanation(snapshot, { place, at, isHere, isListed, answer, causes }) {
  const { name } = snapshot.graph.places[place];
  const when =
    !isHere && prose('This is the answer at ', pointLink(nameOf(snapshot.graph, at)), '.');
  if (!answer) {
    const tooMany =
      'This function has too many answers for one page. Ask `pcg query why` for this one.';
    return [
      `Why: ${name}`,
      [
        when,
        prose(isListed ? tooMany : `${name} has no storage here, or lies inside a packed place.`),
      ],
    ];
  }
  const isElsewhere = causes.length === 0 && answer.causes.length > 0;
  const written = answer.latest.replace(/^start |^end |#\d+$/g, '');
  return [
    `Why ${name} has ${answer.capability}`,
    [
      when,
      prose(
        isElsewhere
          ? 'Nothing limits it on this path. A capability is what all paths allow.'
          : MEANINGS[answer.capability],
      ),
      ...rows(causes, (cause) => causeRows(snapshot, cause)),
      answer.causes.length === 0 &&
        prose('Its value dates from ', pointLink(written, answer.latest), '.'),
    ],
  ];
}

/** @param {Snapshot} snapshot @returns {[string, Child[]]} */
function listing(snapshot) {
  const { graph, stop, edges } = snapshot;
  const list =
    edges.size > 0
      ? rows([...edges], ([edge, condition]) => edgeRow(snapshot, edge, condition))
      : [prose('No edges.')];
  const { name, loop } = graph.blocks[stop.block];
  if (stop.kind !== 'start' || !loop) return ['Edges', list];
  const uses = loop.uses.map(([verb, places]) =>
    prose(`The loop ${verb} `, html('code', {}, places.join(', '))),
  );
  return [
    `Invariant of the loop at ${name}`,
    [prose('This state holds at the start of every round.'), ...list, ...uses],
  ];
}

/** @param {Snapshot} snapshot */
export function showDetails(snapshot) {
  const [title, children] = snapshot.why ? explanation(snapshot, snapshot.why) : listing(snapshot);
  const close =
    snapshot.why &&
    html(
      'span',
      { class: 'tools' },
      html('button', { 'data-key': 'Escape', title: 'Close (Esc)' }, 'Close'),
    );
  refresh(byId('details-title'), [html('span', {}, title), close]);
  refresh(byId('details'), children);
}
