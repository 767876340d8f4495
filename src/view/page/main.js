// Holds what the reader has chosen, changes it on input, and has the panes draw it.

/** @import { Pair, Point } from './types.js' */
/** @import { Selection, Snapshot } from './snapshot.js' */
import { showActions } from './actions.js';
import { nameOf, pointNamed, readAddress, writeAddress } from './address.js';
import { showCapabilities } from './capabilities.js';
import { lightChoices, openControl, showControl } from './control.js';
import { showDetails } from './details.js';
import { byId, fill, html, mark } from './dom.js';
import { files, functions, loadFunction, showFunctions } from './functions.js';
import { countDrawn, pcgCamera, showGraph } from './graph.js';
import { isForward, togglePick } from './paths.js';
import { drawLegend } from './shapes.js';
import { takeSnapshot } from './snapshot.js';
import { openSource, showSource } from './source.js';
import { step } from './stepping.js';
import { Timeline } from './timeline.js';

const frameElement = /** @type {HTMLElement} */ (document.querySelector('main'));
/** The open function. It has no timeline if it has no graph.
 * @type {{index: number, text: string, timeline?: Timeline}} */
let opened = { index: -1, text: '' };
/** @type {Selection} */
let chosen = { point: { stop: 0 }, picks: [], asked: undefined, showsUntouched: false };
/** @type {Snapshot | undefined} */
let shown;

/** @param {Snapshot} snapshot */
function describeStop({ graph, stop, statement, arrival }) {
  const { loop, predecessors } = graph.blocks[stop.block];
  if (stop.to !== undefined)
    return isForward(graph, [stop.block, stop.to]) ? 'CFG edge' : 'back edge';
  if (stop.kind === 'start') {
    if (loop) return 'loop head, with its invariant';
    const isJoin = arrival && predecessors.length > 1;
    return isJoin ? `join, compared with ${graph.stops[arrival].name}` : 'start of the block';
  }
  return stop.kind === 'entry' ? 'the function is called' : statement;
}

/** @param {Snapshot} snapshot @param {string[]} notices */
function showPanes(snapshot, notices) {
  const { graph, point, picks, path, edges } = snapshot;
  byId('point').textContent = nameOf(graph, point);
  byId('statement').textContent = describeStop(snapshot);
  byId('path').textContent = path
    ? `on ${path.map((block) => graph.blocks[block].name).join(' → ')}`
    : '';
  byId('all-paths').hidden = picks.length === 0;
  byId('untouched').ariaPressed = String(snapshot.showsUntouched);
  if (picks.length > 0 && !path)
    notices.push('The picked path does not pass this point, so all edges are shown.');
  const drawn = countDrawn(snapshot);
  if (drawn < edges.size) {
    notices.push(
      `Showing ${drawn} of ${edges.size} edges: beyond ${graph.mostEdges}, only the neighbourhood of what changed is drawn.`,
    );
  }
  fill(
    byId('notices'),
    notices.map((notice) => html('p', {}, notice)),
  );
  for (const show of [
    showGraph,
    showSource,
    showControl,
    showCapabilities,
    showActions,
    showDetails,
  ])
    show(snapshot);
  lightChoices([]);
}

/** @param {Partial<Selection>} change @param {string[]} notices */
function choose(change, notices = []) {
  chosen = { ...chosen, ...change };
  const { index, text, timeline } = opened;
  const { file, name } = functions[index];
  const fields = { file: files.length > 1 ? file.name : undefined, fn: name };
  shown = timeline && takeSnapshot(timeline, text, chosen);
  if (!timeline || !shown) return writeAddress(fields);
  showPanes(shown, notices);
  const { graph, point, picks, asked } = shown;
  const path = picks.map((edge) => graph.stops[timeline.stopOf(...edge)].name).join(',');
  writeAddress({
    ...fields,
    at: nameOf(graph, point),
    path,
    why: asked === undefined ? undefined : graph.places[asked].name,
  });
}

/** Leaves it to the caller to choose a point. @param {number} index */
function openFunction(index) {
  const { file, name, status } = functions[index];
  const data = loadFunction(index);
  opened = {
    index,
    text: data.source.text,
    timeline: data.graph ? new Timeline(data.graph) : undefined,
  };
  chosen = {
    ...chosen,
    point: { stop: opened.timeline?.find('bb0[0]') ?? 0 },
    picks: [],
    asked: undefined,
  };
  document.title = `${name} – pcg`;
  frameElement.classList.toggle('bare', !data.graph);
  byId('point').textContent = '';
  byId('statement').textContent =
    `${name} has no graph here: it is ${status === 'ok' ? 'too large' : status}`;
  showFunctions(index);
  openSource(file, data);
  if (data.graph) openControl(data.graph);
  pcgCamera.reset();
}

/** @param {Timeline} timeline @param {string} name @returns {Pair | undefined} */
function pickNamed(timeline, name) {
  const { block, to } = timeline.graph.stops[timeline.find(name) ?? 0];
  return to !== undefined && isForward(timeline.graph, [block, to]) ? [block, to] : undefined;
}

/** Goes where the URL says, and reports the parts of it that name nothing. */
function followAddress() {
  const address = readAddress();
  /** @type {string[]} */
  const notices = [];
  /** @template T @param {string} kind @param {string | null} name @param {(name: string) => T | undefined} find */
  const resolve = (kind, name, find) => {
    const found = name ? find(name) : undefined;
    if (name && found === undefined)
      notices.push(`The link names a ${kind} that is not here: ${name}`);
    return found;
  };
  const candidates = functions.filter(
    ({ file }) => file.name === (address.get('file') ?? file.name),
  );
  const { index } =
    resolve('function', address.get('fn'), (name) => candidates.find((it) => it.name === name)) ??
    functions[0];
  openFunction(index);
  const { timeline } = opened;
  if (!timeline || notices.length > 0) return choose({}, notices);
  const { graph } = timeline;
  /** @type {Pair[]} */
  let picks = [];
  for (const name of address.get('path')?.split(',') ?? []) {
    const edge = resolve('forward edge', name, () => pickNamed(timeline, name));
    if (edge) picks = togglePick(graph, picks, edge);
  }
  const point =
    resolve('point', address.get('at'), (name) => pointNamed(timeline, name)) ?? chosen.point;
  const asked = resolve('place', address.get('why'), (name) =>
    [...graph.places.keys()].find((it) => graph.places[it].name === name),
  );
  choose({ point, picks, asked }, notices);
}

/** @param {Point | undefined} point */
function goTo(point) {
  if (point) choose({ point });
}

/** @param {import('./stepping.js').Grain} grain @param {1 | -1} direction */
function stepBy(grain, direction) {
  return () =>
    goTo(opened.timeline && step(opened.timeline, shown?.path, chosen.point, grain, direction));
}

/** @param {boolean} isOpen */
function setLegend(isOpen) {
  byId('legend').hidden = !isOpen;
  byId('show-legend').ariaPressed = String(isOpen);
}

/** @param {boolean} isDark */
function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
}

/** What each key does. A button names the key that it stands for. @type {Record<string, () => void>} */
const COMMANDS = {
  ArrowUp: stepBy('statement', -1),
  ArrowDown: stepBy('statement', 1),
  ArrowLeft: stepBy('phase', -1),
  ArrowRight: stepBy('phase', 1),
  ',': stepBy('action', -1),
  '.': stepBy('action', 1),
  '[': stepBy('edge', -1),
  ']': stepBy('edge', 1),
  Enter: () =>
    goTo(
      shown?.stop.to === undefined
        ? undefined
        : opened.timeline && { stop: opened.timeline.stopOf(shown.stop.to) },
    ),
  Escape: () => (byId('legend').hidden ? choose({ asked: undefined }) : setLegend(false)),
  p: () => choose({ picks: [] }),
  u: () => choose({ showsUntouched: !chosen.showsUntouched }),
  t: () => setTheme(document.documentElement.dataset.theme !== 'dark'),
  w: () => {
    byId('wide').ariaPressed = String(frameElement.classList.toggle('wide'));
    choose({});
  },
  '?': () => setLegend(Boolean(byId('legend').hidden)),
  '+': () => pcgCamera.zoom(1.25),
  '-': () => pcgCamera.zoom(0.8),
  0: () => pcgCamera.fit(),
};

/** The value of an attribute of the nearest element around an event that has it.
 * @param {Event} event @param {string} name */
function dataOf({ target }, name) {
  return target instanceof Element
    ? target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`)
    : undefined;
}

/** @param {MouseEvent} event */
function onClick(event) {
  const [key, index, at, stop, place, pick] = [
    'key',
    'function',
    'at',
    'stop',
    'place',
    'pick',
  ].map((name) => dataOf(event, name));
  // A button that kept the focus after a click would take the next Enter for itself.
  if (event.detail > 0 && document.activeElement instanceof HTMLButtonElement)
    document.activeElement.blur();
  if (key) return COMMANDS[key]();
  if (index) {
    openFunction(Number(index));
    return choose({});
  }
  const { timeline } = opened;
  if (!timeline) return;
  const edge = pick && pickNamed(timeline, pick);
  if (at) goTo(pointNamed(timeline, at));
  else if (stop) goTo({ stop: Number(stop) });
  else if (place) choose({ asked: Number(place) === chosen.asked ? undefined : Number(place) });
  else if (edge) choose({ picks: togglePick(timeline.graph, chosen.picks, edge) });
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { key, target } = event;
  const isTaken =
    target instanceof HTMLInputElement || (key === 'Enter' && target instanceof HTMLButtonElement);
  const isShortcut =
    (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState('AltGraph');
  if (isTaken || isShortcut || !Object.hasOwn(COMMANDS, key)) return;
  event.preventDefault();
  COMMANDS[key]();
}

/** @param {PointerEvent} event */
function onHover(event) {
  const edge = dataOf(event, 'edge');
  lightChoices(shown?.graph.conditions[Number(dataOf(event, 'condition') ?? 0)].choices ?? []);
  mark(
    pcgCamera.layer,
    'lit',
    edge ? pcgCamera.layer.querySelectorAll(`[data-edge="${edge}"]`) : [],
  );
}

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
setTheme(prefersDark.matches);
prefersDark.addEventListener('change', () => setTheme(prefersDark.matches));
drawLegend(byId('samples'));
if (functions.length > 0) {
  addEventListener('click', onClick);
  addEventListener('keydown', onKey);
  addEventListener('pointerover', onHover);
  addEventListener('hashchange', followAddress);
  addEventListener('resize', () => choose({}));
  byId('filter').addEventListener('input', () => showFunctions(opened.index));
  followAddress();
} else {
  frameElement.classList.add('bare');
  showFunctions(-1);
}
