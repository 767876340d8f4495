// The list of capabilities.

/** @import { Snapshot } from './snapshot.js' */
import { byId, classes, refresh, html, prose, rows, scrollWithin } from './dom.js';
import { capabilityBadge, symbolOf } from './shapes.js';

/** @param {Snapshot} snapshot */
export function showCapabilities({ graph, before, now, places, hidden, asked }) {
  /** @param {number} place */
  const row = (place) => {
    const { name, type, parent } = graph.places[place];
    const [old, capability = 'none'] = [before.places.get(place), now.places.get(place)];
    const changed = old !== capability;
    return html(
      'button',
      {
        class: classes('row', { changed, asked: place === asked, inner: parent !== null }),
        'data-place': place,
        title: `${name}: ${type}`,
      },
      capabilityBadge(capability),
      html('span', { class: 'name' }, name),
      changed && html('span', { class: 'was' }, old ? `was ${symbolOf(old)}` : 'new'),
      html('span', { class: 'remark' }, type),
    );
  };
  const pane = byId('capabilities');
  const more = `${hidden} untouched ${hidden === 1 ? 'local' : 'locals'}`;
  refresh(pane, [
    ...rows(places, row),
    hidden > 0 && prose(html('button', { class: 'link', 'data-key': 'u' }, `Show ${more}`)),
  ]);
  scrollWithin(pane, pane.querySelector('.asked') ?? pane.querySelector('.changed'));
}
