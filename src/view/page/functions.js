// The list of functions.

/** @import { FileData, FunctionData } from './types.js' */
import { MOST_ROWS, byId, classes, fill, html, prose, scrollWithin } from './dom.js';

/** @type {FileData[]} */
export const files = JSON.parse(byId('files').textContent ?? '[]');

export const functions = files
  .flatMap((file) => file.functions.map(([name, status]) => ({ file, name, status })))
  .map((entry, index) => ({ ...entry, index }));

/** @param {number} index @returns {FunctionData} */
export function loadFunction(index) {
  return JSON.parse(document.querySelectorAll('script.function')[index].textContent ?? '');
}

/** Lists those that match the filter, or if they are many, those around the open one.
 * @param {number} open */
export function showFunctions(open) {
  const filter = /** @type {HTMLInputElement} */ (byId('filter'));
  filter.hidden = functions.length <= 4;
  const wanted = filter.value.toLowerCase();
  const matches = functions.filter(
    ({ name, status }) => name.toLowerCase().includes(wanted) || status === wanted,
  );
  const middle = matches.findIndex(({ index }) => index === open);
  const shown = matches
    .slice(Math.max(0, Math.min(middle - MOST_ROWS / 2, matches.length - MOST_ROWS)))
    .slice(0, MOST_ROWS);
  const pane = byId('functions');
  fill(pane, [
    ...shown.map(({ file, name, status, index }) =>
      html(
        'button',
        { class: classes('row', { here: index === open }), 'data-function': index, title: name },
        html('span', { class: 'name' }, name),
        status !== 'ok' && html('span', { class: 'remark status' }, status),
        status === 'ok' &&
          files.length > 1 &&
          html('span', { class: 'remark name' }, file.name.split(/[/\\]/).pop()),
      ),
    ),
    shown.length < matches.length &&
      prose(`and ${matches.length - shown.length} more, which the filter finds`),
    matches.length === 0 && prose('No function with a body matches.'),
  ]);
  scrollWithin(pane, pane.querySelector('.here'));
}
