// Makes elements. Text always goes in as text, never as markup.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */
/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {Element} T
 * @param {T} element @param {Attributes} attributes @param {Child[]} children
 */
function dress(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function html(tag, attributes, ...children) {
  return dress(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes, ...children) {
  return dress(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** @param {Element} element @param {Child[]} children */
export function fill(element, children) {
  element.replaceChildren();
  dress(element, {}, children);
}

/** The same, but it keeps the children that are already right, which saves laying them out again.
 * @param {Element} element @param {Child[]} children */
export function refresh(element, children) {
  const old = new Map([...element.childNodes].map((child) => [child.textContent, child]));
  const wanted = children
    .filter((child) => child instanceof Node)
    .map((child) => {
      const twin = old.get(child.textContent);
      old.delete(child.textContent);
      return twin?.isEqualNode(child) ? twin : child;
    });
  const kept = new Set(wanted);
  for (const child of [...element.childNodes]) if (!kept.has(child)) child.remove();
  let next = element.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else element.insertBefore(child, next);
  }
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** The names that are switched on. @param {string} always @param {Record<string, unknown>} flags */
export function classes(always, flags) {
  return [always, ...Object.keys(flags).filter((name) => flags[name])].join(' ');
}

/** Gives a class to these elements, and to no other in `root`.
 * @param {Element} root @param {string} name @param {Iterable<Element | undefined>} elements */
export function mark(root, name, elements) {
  for (const old of root.querySelectorAll(`.${name}`)) old.classList.remove(name);
  for (const element of elements) element?.classList.add(name);
}

/** Scrolls a pane as little as brings an element well inside it.
 * @param {Element} pane @param {Element | null | undefined} element */
export function scrollWithin(pane, element) {
  if (!element) return;
  const [outer, inner] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  const margin = outer.height / 5;
  const [above, below] = [inner.top - outer.top - margin, inner.bottom - outer.bottom + margin];
  pane.scrollTop += Math.min(above, Math.max(below, 0));
}

/** A list shows no more rows than this. */
export const MOST_ROWS = 300;

/** A row for each of the first items, and a count of the others.
 * @template T @param {T[]} items @param {(item: T) => Child} row @returns {Child[]} */
export function rows(items, row) {
  const rest = items.length - MOST_ROWS;
  return [...items.slice(0, MOST_ROWS).map(row), rest > 0 && prose(`and ${rest} more`)];
}

/** @param {Child[]} children */
export function prose(...children) {
  return html('p', { class: 'prose' }, ...children);
}

/** A button that goes to a point. @param {string} name */
export function pointLink(name, text = name) {
  return html('button', { class: 'link', 'data-at': name }, text);
}
