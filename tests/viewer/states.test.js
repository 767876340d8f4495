// The page against the engine, on every example and on functions too large to draw whole.

import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';

import { open, press, root, run, texts, write } from './browser.js';

/** Runs in the page. Steps with a key to the end, and reads each state. */
function walk(key) {
  const all = (selector, read) => [...document.querySelectorAll(selector)].map(read);
  const point = () => document.getElementById('point').textContent;
  const states = [];
  while (states.at(-1)?.point !== point()) {
    const boxes = all('#pcg .node, #pcg .plate', (it) => it.getBoundingClientRect());
    const meet = (a, b) =>
      a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
    states.push({
      point: point(),
      drawn: all('#pcg .edge:not(.gone) > title', (it) => it.textContent).sort(),
      listed: all('#details .row', (it) => it.textContent).sort(),
      capabilities: all(
        '#capabilities .row',
        (it) => `${it.children[1].textContent}: ${it.children[0].title}`,
      ),
      overlaps: boxes.some((a, index) => boxes.slice(0, index).some((b) => meet(a, b))),
    });
    dispatchEvent(new KeyboardEvent('keydown', { key }));
  }
  return states;
}

/** The rows under each title of each phase, in what `pcg analyze --at` prints. */
function printed(path, name, at) {
  const text = run(['analyze', path, '--function', name, '--at', at]);
  const table = (phase) => {
    const rows = { capabilities: [], edges: [] };
    let title;
    for (const line of phase.split('\n').slice(1).filter(Boolean)) {
      title = line.slice(0, 19).trim() || title;
      rows[title]?.push(line.slice(19));
    }
    return [phase.split('\n')[0], rows];
  };
  return Object.fromEntries(text.split('\n\n').slice(2).map(table));
}

const examples = readdirSync(`${root}/ir-examples`).filter(
  (name) => !/errors|get-or-insert/.test(name),
);
for (const path of examples.map((name) => `ir-examples/${name}`)) {
  test(`every state of ${path} is the engine's, and nothing overlaps`, async (t) => {
    const page = await open(t, write(path));
    await press(page, 'u');
    for (const name of await texts(page, '#functions .name')) {
      await page.click(`#functions [title="${name}"]`);
      const states = await page.evaluate(walk, 'ArrowRight');
      const backwards = await page.evaluate(walk, 'ArrowLeft');
      assert.deepEqual(backwards.reverse().slice(1), states.slice(1));
      const reports = {};
      for (const { point, drawn, capabilities } of states.filter((it) => it.point.includes(':'))) {
        const [at, phase] = point.split(':');
        const expected = (reports[at] ??= printed(path, name, at))[phase];
        assert.deepEqual(drawn, expected.edges.sort(), point);
        const places = expected.capabilities.join(' ').split(/(?<=: \w+), /);
        assert.deepEqual(
          places.filter((it) => !capabilities.includes(it)),
          [],
          point,
        );
      }
      assert(Object.keys(reports).length > 0);
      for (const { point, drawn, listed, overlaps } of [
        ...states,
        ...(await page.evaluate(walk, '.')),
      ]) {
        assert.deepEqual(drawn, listed, point);
        assert(!overlaps, point);
      }
    }
  });
}

/** A function with 350 borrows at once, each made in a block that ends with `jump(next)`. */
function manyBorrows(jump) {
  const each = (line) => Array.from({ length: 350 }, (_, index) => line(index)).join('\n');
  return `fn many(c: bool) {
    ${each((n) => `let x${n}: i32; let r${n}: &'r${n} mut i32;`)}
    ${each((n) => `bb${n}: { x${n} = const 0; r${n} = &mut x${n}; ${jump(`bb${n + 1}`)}; }`)}
    bb350: { ${each((n) => `*r${n} = const 1;`)} return; }
    bb351: { return; }
  }`;
}

test('a function with too many changes shows its source, and says why', async (t) => {
  const input = manyBorrows((next) => `switchInt(copy c) -> [0: bb351, otherwise: ${next}]`);
  const page = await open(t, write('-', { input }));
  assert.match(await page.textContent('#statement'), /too large/);
  assert.match(await page.textContent('.error'), /more than 1000000 entries/);
});

test('a large graph shows the neighbourhood of what changed, and says so', async (t) => {
  const input = manyBorrows((next) => `goto -> ${next}`);
  const page = await open(t, `${write('-', { input })}#at=bb300[1]&why=x7`);
  assert.match(
    await page.textContent('#notices'),
    /^Showing \d+ of 301 edges: beyond \d+, only the neighbourhood/,
  );
  assert.match(await page.textContent('#details'), /x7 is borrowed mutably .* made at bb7\[1\]/);
  await press(page, 'Escape');
  assert.deepEqual(await texts(page, '#pcg .edge.changed > title'), [
    "{x300} -> {r300↓'r300} borrow (mutable)",
  ]);
  for (const [pane, part] of [
    ['#pcg', '.edge.changed'],
    ['#cfg', '.here'],
    ['#source', '.line.here'],
  ]) {
    const [outer, inner] = await Promise.all(
      [pane, `${pane} ${part}`].map((it) => page.locator(it).boundingBox()),
    );
    assert(inner.y >= outer.y && inner.y + inner.height <= outer.y + outer.height, pane);
    assert(inner.x >= outer.x && inner.x + inner.width <= outer.x + outer.width + 1, pane);
  }
});

/** Runs in the page. Steps by statement to the end, and asks why of each place on the way. */
function askAll() {
  const text = (id) => document.getElementById(id).textContent;
  const send = (key) => dispatchEvent(new KeyboardEvent('keydown', { key }));
  const answers = [];
  for (let at; at !== text('point'); send('ArrowDown')) {
    at = text('point');
    const count = at.includes('[') ? document.querySelectorAll('#capabilities .row').length : 0;
    for (let index = 0; index < count; index += 1) {
      const row = document.querySelectorAll('#capabilities .row')[index];
      const place = row.children[1].textContent;
      row.click();
      const rows = [...document.querySelectorAll('#details .row')].map((it) => it.textContent);
      answers.push({ at, place, title: text('details-title'), rows });
      send('Escape');
    }
  }
  return answers;
}

for (const path of ['ir-examples/10-nested-reference.mir', 'ir-examples/15-list-walk.mir']) {
  test(`every answer in ${path} is that of pcg query why`, async (t) => {
    const answers = await (await open(t, write(path))).evaluate(askAll);
    assert(answers.some(({ rows }) => rows.length > 2));
    // The page quotes a statement as its source has it, and without backticks.
    const plain = (line) => line.trim().replace(/( at bb\d+\[\d+\]) .*/, '$1');
    for (const { at, place, title, rows } of answers) {
      const question = ['--at', at, '--phase', 'post_main', '--place', place];
      const [, verdict, ...causes] = run(['query', 'why', path, ...question])
        .trim()
        .split('\n');
      assert.equal(title, `Why ${verdict.replace(', not E', '')}Close`, at);
      const expected = causes.map((line) =>
        line.replace(/on entering the loop at|on(?= entry| bb)/g, 'at'),
      );
      assert.deepEqual(rows.map(plain), expected.map(plain), `${place} at ${at}`);
    }
  });
}
