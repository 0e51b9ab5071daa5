// Needs Chromium, as browser.test.ts does. SCREENSHOTS names a folder to keep pictures in.
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../src/record/programs.js';
import { EXAMPLES } from '../../src/report/html/exercise.js';
import { formatTime } from '../../src/support/units.js';
import { CLI, cliJson, ENV, scratch } from '../support/cli.js';

const browser = await chromium.launch({ executablePath: findProgram(process.env.CHROMIUM ?? 'chromium') });
afterAll(() => browser.close());

/** Any message, dialog or request fails the test. */
async function open(hash = '', width = 1200) {
  const cwd = scratch();
  cliJson('playground -o page.html', { cwd });
  const url = pathToFileURL(`${cwd}/page.html`).href;
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const troubles = [];
  page.on('console', (message) => troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('dialog', (dialog) => troubles.push('a dialog') && dialog.dismiss());
  page.on('request', (request) => request.url().split('#')[0] === url || troubles.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url + hash);
  return page;
}

const headings = (page) => page.locator('.grids h2').allTextContents();

test.each([1200, 390])('each example fits %i pixels', async (width) => {
  const page = await open('', width);
  expect(await page.locator('#curve').innerText()).toContain('fifo has 10 faults with 4 frames, and only 9 with 3');
  expect(await page.locator('#curve circle').count()).toBe(1);
  for (const [index, [name, { refs }]] of Object.entries(EXAMPLES).entries()) {
    await page.getByRole('link', { name }).click();
    await expect.poll(() => page.locator('code').textContent()).toContain(refs);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/playground-${index}-${width}.png`, fullPage: true });
  }
});

test.each([
  { refs: 'Reference string: 7, 0, 1, 2:w, 0, 3, 0, 4, 2, 3, 0, 3, 2', policies: 'opt,clock' },
  { refs: 'é b:w c é d b e', policies: 'arc', tlb: 'none', layout: 'hashed' },
  { ...EXAMPLES['Addresses and a given table'], frames: '3', table: '0=2,1=0:dirty,3=1', policies: 'opt,fifo' },
])('the counts for $refs are those of the command', async (fields) => {
  const page = await open(`#${new URLSearchParams(fields)}`);
  for (const [index, policy] of fields.policies.split(',').entries()) {
    await page.locator('#shown').selectOption(policy);
    const line = `mmulab() { node "$CLI" "$@"; }; ${await page.locator('code').textContent()} --json`;
    const output = execFileSync('bash', ['-c', line], { env: { ...ENV, CLI }, encoding: 'utf8' });
    const { faults, tlb, writeBacks, time, accesses } = JSON.parse(output);
    const cells = await page
      .locator('#totals tr')
      .nth(index + 1)
      .locator('td')
      .allTextContents();
    expect(cells.toSpliced(2, 1)).toEqual(
      [policy, faults.total, tlb.hits, writeBacks.total, formatTime(time.perAccessNs)].map(String),
    );
    expect((await headings(page))[index]).toMatch(new RegExp(`: ${faults.total} faults? in ${accesses.total} `));
  }
});

test('it works by keyboard, and the link brings the same place back', async () => {
  const page = await open();
  const tabTo = async (selector) => {
    for (let presses = 0; presses < 20 && (await page.locator(`${selector}:focus`).count()) === 0; presses++)
      await page.keyboard.press('Tab');
  };
  await tabTo('#refs');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.type('a b a c');
  await page.keyboard.press('ArrowLeft');
  expect(await page.locator('#place').textContent()).toBe('Access 4 of 4');
  await tabTo('.stepper button');
  for (const key of ['Enter', 'ArrowRight', 'ArrowRight', 'ArrowRight']) await page.keyboard.press(key);
  expect((await headings(page))[0]).toBe('fifo: 2 faults in 3 accesses');
  await expect.poll(() => page.url()).toMatch(/step=3$/);
  const shared = await open(new URL(await page.evaluate(() => location.href)).hash);
  expect([await headings(shared), await shared.inputValue('#refs')]).toEqual([await headings(page), 'a b a c']);
});

test('an address is split, walked and joined', async () => {
  const page = await open('#refs=0x403A2B&format=addresses&table=0x403%3D2');
  expect(await page.locator('#address samp').allTextContents()).toEqual([
    '0000000001',
    '0000000011',
    '101000101011',
    '10',
    '101000101011',
  ]);
  expect(await page.locator('#address').innerText()).toMatch(/The walk[\s\S]*Physical address 0x2a2b/);
});

test('what is typed or linked stays text, and a mistake names its field', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const page = await open(`#${new URLSearchParams({ frames: markup, step: markup })}`, 390);
  expect(await page.locator('#problem').textContent()).toBe(
    `“Frames” takes a whole number of 1 or more, not "${markup}"`,
  );
  await page.fill('#frames', '2');
  await page.fill('#refs', 'a <img> b');
  expect(await page.locator('code').textContent()).toContain('<img>');
  await page.fill('#refs', '1 '.repeat(201));
  expect(await page.locator('#problem').textContent()).toMatch(
    /^“References” has 201 accesses, and this page takes at most 200 accesses/,
  );
  expect([await page.locator('img').count(), await page.locator('.grids').isVisible()]).toEqual([0, false]);
});

test('a curve that ends early says where, and fits a phone', async () => {
  const page = await open(`#refs=${[...new Array(70).keys()]}`, 390);
  expect(await page.locator('#curve').innerText()).toContain("No Belady's anomaly up to 64 frames");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
});

test('an address beyond the table is counted as invalid, and the field to change is named', async () => {
  const page = await open('#refs=0x7ffd12345678+0x8123456789abcdef&format=addresses&policies=lru');
  expect(await headings(page)).toEqual(['lru: 0 faults in 2 accesses, 2 invalid']);
  expect(await page.locator('#sentence').innerText()).toContain('Give “Table layout” more bits');
  expect(await page.locator('#totals table').innerText()).toMatch(/Faults\s+Invalid[\s\S]*lru\s+0\s+2/);
  await page.locator('#layout').fill('hashed');
  await expect.poll(() => headings(page)).toEqual(['lru: 2 faults in 2 accesses']);
});

const shoot = async (page, name) =>
  process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true });
const linkOf = (fields) => `#${new URLSearchParams(fields)}`;

test("the sentence says why the victim went, and the clock's mark is a hand", async () => {
  const page = await open(linkOf({ refs: 'a b c d b e', policies: 'clock,fifo' }));
  const frames = page.locator('section', { has: page.getByRole('heading', { name: 'Frames', exact: true }) });
  expect(await page.locator('#sentence').innerText()).toContain(
    'evicts page c: the hand cleared the reference bit of page b,',
  );
  expect(await frames.innerText()).toMatch(/0\s+d\s+hand/);
  expect(await frames.innerText()).not.toContain('next');
  await page.locator('#shown').selectOption('fifo');
  expect(await frames.innerText()).toMatch(/2\s+c\s+next victim/);
});

test.each(Object.entries(EXAMPLES))('the sheets of "%s" hold no answer or all, on one page', async (name, exercise) => {
  const page = await open(linkOf(exercise));
  const answers = () => page.locator('.sheet > section td:not(:first-child)').allTextContents();
  const pagesOfPaper = async (format) =>
    (await page.pdf({ format })).toString('latin1').match(/\/Type \/Page\b/g).length;
  await page.getByRole('button', { name: 'Exercise sheet' }).click();
  await page.waitForSelector('.sheet table');
  const blanks = await answers();
  expect(blanks.length).toBeGreaterThan(30);
  expect(blanks.join('')).toBe('');
  const shown = await page.locator('main').innerHTML();
  await page.keyboard.press('ArrowLeft');
  await page.reload();
  await page.waitForSelector('.sheet table');
  expect(await page.locator('main').innerHTML()).toBe(shown);
  expect(await page.locator('a, button, input, select, details').allTextContents()).toEqual(['Print']);
  expect(await page.locator('main').innerText()).toContain(exercise.refs);
  expect([await pagesOfPaper('A4'), await pagesOfPaper('Letter')]).toEqual([1, 1]);
  await shoot(page, `exercise-${name[0]}`);

  await page.goBack();
  await page.getByText("Use your browser's Back button").waitFor();
  expect(await page.inputValue('#refs')).toBe(exercise.refs);
  expect(await page.locator('main').innerText()).toMatch(/link is no secret.*print graded work/);
  const faults = await page.locator('#totals td:nth-child(2)').allTextContents();
  await page.getByRole('button', { name: 'Answer key' }).click();
  await page.waitForSelector('.sheet table');
  expect(await page.locator('table').last().locator('td:nth-child(2)').allTextContents()).toEqual(faults);
  expect((await answers()).length).toBe(blanks.length);
  expect([await pagesOfPaper('A4'), await pagesOfPaper('Letter')]).toEqual([1, 1]);
  await shoot(page, `key-${name[0]}`);
});

test('a given page table is drawn as a table', async () => {
  const page = await open(linkOf({ sheet: 'exercise', ...EXAMPLES['Addresses and a given table'] }));
  expect(await page.locator('.given table').innerText()).toMatch(
    /^Page\s+0x0\s+0x1\s+0x3\s+Frame\s+5\s+2\s+7\s+Referenced\s+0\s+0\s+0\s+Dirty\s+0\s+1\s+0$/,
  );
  expect(await page.locator('main').innerText()).not.toContain('0=5');
});

test('an exercise in addresses gives away no page number, in any base, and no frame', async () => {
  const fields = { refs: '13000 70000', format: 'addresses', frames: '16', policies: 'lru' };
  const page = await open(linkOf({ sheet: 'exercise', ...fields }));
  await page.waitForSelector('.sheet table');
  expect(await page.locator('main').textContent()).not.toMatch(/0x|\b17\b|Frame \d/);
  await page.goto(page.url().replace('sheet=exercise', 'sheet=key'));
  await expect.poll(() => page.locator('table').first().innerText()).toMatch(/70000\s+17\s+368\s+miss\s+1\s+4464/);
});

test("a textbook's string of 20 fits the paper's width and one page", async () => {
  const refs = '7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1';
  const page = await open(linkOf({ sheet: 'key', refs, policies: 'fifo,lru,opt,clock' }), 680);
  await page.emulateMedia({ media: 'print' });
  await page.waitForSelector('.sheet table');
  await shoot(page, 'key-printed');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(680);
  expect((await page.pdf({ format: 'Letter' })).toString('latin1').match(/\/Type \/Page\b/g)).toHaveLength(1);
});

test('a reload after one step keeps the totals folded', async () => {
  const page = await open('#step=0');
  await page.getByRole('button', { name: 'Forward' }).click();
  await page.reload();
  await expect.poll(() => page.locator('#place').textContent()).toBe('Access 1 of 12');
  expect(await page.locator('#totals').isVisible()).toBe(false);
});

test('fast stepping keeps the link current, and replaces it less often than Safari allows', async () => {
  const page = await open(`#refs=${'1+2+3+4+'.repeat(40)}&policies=fifo&step=0`);
  await page.waitForSelector('.frame-grid');
  await page.evaluate(() => {
    const replace = history.replaceState.bind(history);
    window.replaced = [];
    history.replaceState = (...args) => window.replaced.push(performance.now()) && replace(...args);
  });
  for (let step = 0; step < 40; step++) await page.keyboard.press('ArrowRight');
  await expect.poll(() => page.url(), { timeout: 5000 }).toMatch(/step=40$/);
  const times = await page.evaluate(() => window.replaced);
  expect(times.length).toBeGreaterThan(1);
  expect(Math.min(...times.slice(1).map((time, index) => time - times[index]))).toBeGreaterThan(30_000 / 100);
});

test('on a phone, hidden columns are announced, text can be read, and controls can be tapped', async () => {
  const page = await open(linkOf({ refs: '7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1', policies: 'clock' }), 390);
  const cue = () => page.locator('.cue').innerText();
  await expect.poll(cue).toMatch(/← \d+ earlier$/);
  await shoot(page, 'phone');
  await page.locator('.grids .scroll').evaluate((box) => box.scrollTo(0, 0));
  await expect.poll(cue).toMatch(/: \d+ later →$/);
  const least = (selector, measure) =>
    page
      .locator(selector)
      .evaluateAll(measure)
      .then((all) => Math.min(...all));
  const fontSizes = (nodes) => nodes.map((node) => Number.parseFloat(getComputedStyle(node).fontSize));
  const heights = (nodes) => nodes.map((node) => node.getBoundingClientRect().height);
  expect(await least('main *', fontSizes)).toBeGreaterThanOrEqual(12);
  expect(await least(':is(a, button, summary, select):visible', heights)).toBeGreaterThanOrEqual(44);
});

test('the TLB "None" costs no look-up', async () => {
  const page = await open(linkOf({ refs: '1', policies: 'lru', tlb: 'None', tlbTime: '20ns', faultTime: '1us' }));
  expect(await page.locator('#totals').innerText()).toMatch(/lru: 0 ns \+ 100 ns .* = 1,300 ns/);
});

test("only an x86 table has x86's flags", async () => {
  const page = await open(linkOf({ refs: '0x1A2B:w', format: 'addresses', layout: '2,2' }));
  const walk = () => page.locator('#address').innerText();
  expect(await walk()).toContain('page: valid, referenced, dirty');
  expect(await walk()).not.toMatch(/RW|US|Value/);
  await page.fill('#layout', 'i386');
  await expect.poll(walk).toContain('page: P RW US A D');
});
