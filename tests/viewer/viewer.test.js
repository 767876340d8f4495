// What a reader does with the page.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';

import { attributes, open, pick, pointAt, press, root, texts, write } from './browser.js';

const conditions = write('ir-examples/13-validity-conditions.mir');
const EDGES = '#pcg .edge:not(.gone) > title';
const BORROWS = {
  x: "{x} -> {r↓'r} borrow (mutable) if bb0->bb2, bb2->bb4",
  y: "{y} -> {r↓'r} borrow (mutable) if bb0->bb1, bb2->bb4",
  z: "{z} -> {r↓'r} borrow (mutable) if bb2->bb3",
};

async function edges(page) {
  return (await texts(page, EDGES)).sort();
}

test('keys step by statement, phase, action and CFG edge', async (t) => {
  const page = await open(t, conditions);
  assert.equal(await page.textContent('#point'), 'bb0[0]');
  assert.deepEqual(await press(page, 'ArrowDown', 'ArrowUp', 'ArrowUp', 'ArrowUp', 'ArrowDown'), [
    'bb0[1]',
    'bb0[0]',
    'entry',
    'entry',
    'bb0[0]',
  ]);
  assert.deepEqual(await press(page, 'ArrowRight', 'ArrowRight', 'ArrowLeft'), [
    'bb0[0]:initial',
    'bb0[0]:pre_operands',
    'bb0[0]:initial',
  ]);
  assert.deepEqual(await press(page, '.', '.', '.', ','), [
    'bb0[0]:post_operands/1',
    'bb0[0]:post_main/1',
    'bb0[0]:post_main/2',
    'bb0[0]:post_main/1',
  ]);
  assert.deepEqual(await press(page, ']', ']', '[', 'Enter'), [
    'bb0->bb2',
    'bb0->bb1',
    'bb0->bb2',
    'bb2',
  ]);
  await page.waitForURL(/#fn=main&at=bb2$/);
});

test('the mouse steps too, and what changed stands out', async (t) => {
  const page = await open(t, conditions);
  await page.click('[title^="Next action"]');
  assert.match(await page.textContent('#actions .here'), /^weaken x from E to none.*borrowed$/);
  assert.deepEqual(await texts(page, '#capabilities .changed > :not(.remark)'), [
    '∅',
    'x',
    'was E',
  ]);
  assert.deepEqual(await edges(page), []);
  await page.click('#source .line:has-text("r = &mut y;"):not(:has(.comment)) .keyword');
  assert.equal(await page.textContent('#point'), 'bb1[0]');
  assert.equal(await page.textContent('#source .line.here'), 'r = &mut y;');
  assert.deepEqual(await texts(page, '#pcg .edge.changed > title'), [
    "{y} -> {r↓'r} borrow (mutable)",
  ]);
  assert.deepEqual(await texts(page, '#pcg .edge.gone > title'), [
    "{x} -> {r↓'r} borrow (mutable)",
  ]);
  await page.click('#cfg [data-at="bb4"]');
  assert.equal(await page.textContent('#statement'), 'join, compared with bb2->bb4');
});

test('hovering over an edge lights its branch choices', async (t) => {
  const page = await open(t, `${conditions}#at=bb4`);
  await pointAt(page, '#pcg .edge:has-text("{y}")');
  assert.deepEqual((await attributes(page, '#cfg .lit', 'data-pick')).sort(), [
    'bb0->bb1',
    'bb2->bb4',
  ]);
  await page.hover('header strong');
  assert.equal(await page.locator('.lit').count(), 0);
});

test('picking a path leaves the edges that hold on it, and steps follow it', async (t) => {
  const page = await open(t, `${conditions}#at=bb4`);
  assert.deepEqual(await edges(page), Object.values(BORROWS));
  await pick(page, 'bb0->bb1');
  await pick(page, 'bb2->bb4');
  assert.deepEqual(await edges(page), [BORROWS.y]);
  assert.equal(await page.textContent('#path'), 'on bb0 → bb1 → bb2 → bb4');
  assert.deepEqual(await press(page, '[', '[', '[', ']'), [
    'bb2->bb4',
    'bb1->bb2',
    'bb0->bb1',
    'bb1->bb2',
  ]);
  await page.click('#cfg [data-at="bb3"]');
  assert.match(await page.textContent('#notices'), /does not pass this point/);
  await page.click('#cfg [data-at="bb4"]');
  await pick(page, 'bb0->bb2');
  assert.deepEqual(await edges(page), [BORROWS.x]);
  await pick(page, 'bb2->bb3');
  assert.deepEqual(await edges(page), [BORROWS.z]);
  await page.click('#all-paths');
  assert.deepEqual(await edges(page), Object.values(BORROWS));
});

test('clicking a place says why, and lights the chain and its statements', async (t) => {
  const page = await open(t, `${conditions}#at=bb4`);
  await page.click('#pcg .node:has(title:text-is("y"))');
  assert.match(await page.textContent('#details-title'), /^Why y has none/);
  assert.match(
    await page.textContent('#details'),
    /y is borrowed mutably and held by r↓'r.*made at bb1\[0\]/,
  );
  assert.deepEqual(await texts(page, '#pcg .edge.cause > title'), [BORROWS.y]);
  assert.deepEqual(await texts(page, '#source .line.cause'), ['r = &mut y;']);
  await pick(page, 'bb2->bb3');
  assert.match(await page.textContent('#details'), /Nothing limits it on this path/);
  await page.click('#source .line:has-text("return;") .keyword');
  assert.match(await page.textContent('#details-title'), /^Why y has E/);
  await press(page, 'Escape');
  assert.equal(await page.locator(':is(#pcg, #cfg, #source) .cause').count(), 0);
});

test('a moved place names the move', async (t) => {
  const page = await open(t, `${write('ir-examples/12-join.mir')}#at=bb2&why=message`);
  assert.match(
    await page.textContent('#details'),
    /message is moved out at bb1\[0\] send\(move message\).* if bb0->bb1/,
  );
});

test('a link opens the point, the path and the question', async (t) => {
  const page = await open(
    t,
    `${conditions}#fn=main&at=bb4[0]:pre_main/1&path=bb0->bb1,bb2->bb4&why=y`,
  );
  await page.waitForURL(/path=bb0-%3Ebb1/);
  for (const it of [page, await open(t, page.url())]) {
    assert.equal(await it.textContent('#point'), 'bb4[0]:pre_main/1');
    assert.equal(await it.textContent('#path'), 'on bb0 → bb1 → bb2 → bb4');
    assert.match(await it.textContent('#details-title'), /^Why y/);
  }
  await page.evaluate(() => (location.hash = 'at=bb9[0]&path=bb4&why=%'));
  await page.waitForSelector('#notices p');
  assert.deepEqual(
    (await texts(page, '#notices p')).map((it) => it.split(': ')[1]),
    ['bb4', 'bb9[0]', '%'],
  );
});

test('a loop head shows its invariant', async (t) => {
  const page = await open(t, `${write('ir-examples/15-list-walk.mir')}#at=bb1`);
  assert.equal(await page.textContent('#details-title'), 'Invariant of the loop at bb1');
  assert.match(
    await page.textContent('#details'),
    /-> \{link↓\S+\} loop.*The loop writes link, tag/,
  );
  assert.deepEqual(await attributes(page, '#cfg .looped', 'data-at'), ['bb1', 'bb2']);
});

test('a function without a graph shows its errors in the source', async (t) => {
  const page = await open(t, write('ir-examples/19-errors.mir', { status: 1 }));
  assert.deepEqual(await texts(page, '#functions .status'), ['rejected', 'rejected']);
  assert.match(
    await page.textContent('.line:has-text("unique = &mut numbers") + .error'),
    /borrow-conflict/,
  );
  assert.match((await texts(page, '.wrong')).join(''), /&mut numbers/);
  await page.click('#functions button:has-text("return_local")');
  assert.match(await page.textContent('.error'), /dangling-borrow/);
  await press(page, 'ArrowDown', 'u', '0');

  const input = 'struct S { a: } \nfn f() { bb0: { x = ; } }';
  const broken = await open(t, write('-', { input, status: 2 }));
  assert.equal(await broken.locator('.error').count(), 2);
});

test('untouched locals are hidden until asked for', async (t) => {
  const page = await open(t, conditions);
  assert.deepEqual(await texts(page, '#capabilities .name'), ['x', 'r']);
  await page.click('#untouched');
  assert.deepEqual(await texts(page, '#capabilities .name'), [
    '_0',
    'x',
    'y',
    'z',
    'first',
    'second',
    'r',
  ]);
  assert.equal(await page.locator('#pcg .node.owned').count(), 7);
});

test('pan, zoom, the legend and the themes', async (t) => {
  const page = await open(t, conditions, { colorScheme: 'dark' });
  const box = () => page.locator('#pcg .node').first().boundingBox();
  const first = await box();
  await page.mouse.move(1200, 400);
  await page.mouse.down();
  await page.mouse.move(1100, 450, { steps: 5 });
  await page.mouse.up();
  assert.equal(Math.round((await box()).x - first.x), -100);
  await page.mouse.wheel(0, -300);
  await page.waitForFunction(
    (it) => document.querySelector('#pcg .node').getBoundingClientRect().width > it,
    first.width * 1.5,
  );
  await press(page, '0', '?');
  assert.deepEqual(await box(), first);
  assert(await page.isVisible('#legend >> text=lifetime projection'));
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.equal(await paper(), 'rgb(21, 24, 30)');
  await press(page, 't');
  assert.equal(await paper(), 'rgb(255, 255, 255)');
});

test('names, comments and strings stay text', async (t) => {
  const source = readFileSync(`${root}/tests/viewer/hostile.mir`, 'utf8');
  const [, name, local] = /fn `(.*)`\((`.*`):/.exec(source);
  const page = await open(t, write('tests/viewer/hostile.mir'));
  assert.deepEqual(
    await texts(page, '.line'),
    source
      .trimEnd()
      .split('\n')
      .map((line) => line.trimStart()),
  );
  assert.deepEqual(await texts(page, '#functions .name'), [name]);
  await page.click('#pcg .node.owned:has-text("script")');
  await press(page, 'ArrowDown');
  assert.equal(await page.textContent('#statement'), source.split('\n')[6].trim().slice(0, -1));
  await page.waitForURL(/at=bb0\[1\]&why=/);
  await page.reload();
  assert((await page.textContent('#details')).includes(`${local} is borrowed mutably`));
  assert.equal(await page.evaluate(() => window.broken ?? document.images.length), 0);
});
