// Writes pages with `pcg view`, and opens them in Chromium.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { after } from 'node:test';
import { pathToFileURL } from 'node:url';

import { chromium } from 'playwright-core';

export const root = resolve(import.meta.dirname, '../..');
const pcg = process.env.PCG ?? resolve(root, process.env.CARGO_TARGET_DIR ?? 'target', 'debug/pcg');
const executablePath = process.env.PATH.split(delimiter)
  .map((it) => join(it, 'chromium'))
  .find(existsSync);
assert(executablePath, 'there is no `chromium` on PATH');

const folder = mkdtempSync(join(tmpdir(), 'pcg-viewer-'));
const browser = await chromium.launch({
  executablePath,
  args: ['--disable-gpu', '--disable-quic'],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Runs `pcg` in the project's folder, and returns what it prints. */
export function run(args, { input, status = 0 } = {}) {
  const result = spawnSync(pcg, args, { cwd: root, input, encoding: 'utf8', maxBuffer: 1 << 28 });
  assert.equal(result.status, status, result.stderr ?? result.error);
  return result.stdout;
}

let written = 0;

/** Returns the URL of the page for a path. */
export function write(path, options) {
  const file = join(folder, `${(written += 1)}.html`);
  run(['view', path, '-o', file], options);
  return pathToFileURL(file).href;
}

/** Opens a page at laptop size. The test fails on any complaint in the console, and on any request. */
export async function open(test, url, options) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.stack || error.message));
  page.on('console', (message) => faults.push(message.text()));
  page.on(
    'request',
    (request) => request.url() === url.split('#')[0] || faults.push(request.url()),
  );
  test.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

export function texts(page, selector) {
  return page.locator(selector).allTextContents();
}

export function attributes(page, selector, name) {
  return page
    .locator(selector)
    .evaluateAll((all, it) => all.map((one) => one.getAttribute(it)), name);
}

/** Presses each key, and returns the points that they lead to. */
export async function press(page, ...keys) {
  const points = [];
  for (const key of keys) {
    await page.keyboard.press(key);
    points.push(await page.textContent('#point'));
  }
  return points;
}

/** Puts the pointer halfway along an arrow, whose bounding box is mostly empty. */
export async function pointAt(page, selector) {
  const { x, y } = await page
    .locator(`${selector} .reach`)
    .first()
    .evaluate((path) => {
      const middle = path
        .getPointAtLength(path.getTotalLength() / 2)
        .matrixTransform(path.getScreenCTM());
      return { x: middle.x, y: middle.y };
    });
  await page.mouse.move(x, y);
}

export async function pick(page, edge) {
  await pointAt(page, `[data-pick="${edge}"]`);
  await page.mouse.down();
  await page.mouse.up();
}
