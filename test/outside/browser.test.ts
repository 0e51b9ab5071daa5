// Needs Chromium, on the PATH or named by CHROMIUM. SCREENSHOTS names a folder to keep pictures of each page in.
import { readFileSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { findProgram } from '../../src/record/programs.js';
import { cli, cliJson, scratch } from '../support/cli.js';

const browser = await chromium.launch({ executablePath: findProgram(process.env.CHROMIUM ?? 'chromium') });
afterAll(() => browser.close());

const HOSTILE = '<script>';
const SCRIPT = `map 0 64k rw file "</script><img src=x onerror=alert(1)>"\nmap 0x100000 64k rw anon\n${'write 0 64k\nread 0x100000 64k\n'.repeat(5)}`;

async function open(args, { width = 1200, name } = {}) {
  const cwd = scratch({ [HOSTILE]: SCRIPT });
  cliJson(`${args} --html page.html`, { cwd });
  const url = pathToFileURL(`${cwd}/page.html`).href;
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const troubles = [];
  page.on('console', (message) => troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('dialog', (dialog) => troubles.push('a dialog') && dialog.dismiss());
  page.on('request', (request) => request.url() === url || troubles.push(request.url()));
  await page.goto(url);
  await page.waitForFunction(() =>
    [...document.querySelectorAll('figure')].every((figure) => figure.querySelector('svg')),
  );
  if (name && process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-${width}.png`, fullPage: true });
  return { page, troubles, bytes: statSync(`${cwd}/page.html`).size };
}

const PAGES = [
  ['run', 'demo:database --frames 10%', 5],
  ['compare', 'demo:sort --policy fifo,clock,lru,arc,opt --frames 8..256:x2 --baseline lru', 3],
  ['curve', 'demo:sort --policy lru,clock --target 0.1%', 6],
  ['bench', 'demo:sort --limit 500k --policy fifo,clock,lru,lru-counter --frames 4,16,64 --repeats 1', 3],
  ['step', '--refs a:w,b,c,a,d:w,b,e,a --frames 3 --policy clock --tlb 2', 0],
];

test.each(PAGES.flatMap((row) => [1200, 380].map((width) => [row[0], width, row[1], row[2]])))(
  'the %s page draws at %i pixels, with no errors, requests or sideways scroll',
  async (name, width, args, figures) => {
    const { page, troubles } = await open(`${name} ${args}`, { width, name });
    expect(await page.locator('figure svg').count()).toBe(figures);
    expect(await page.locator('code').textContent()).toBe(`mmulab ${name} ${args} --html page.html --json`);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    expect(troubles).toEqual([]);
  },
);

test.each(['run', 'compare', 'curve', 'bench --repeats 1 --policy lru', 'step'])(
  'on the page of %s, names stay text',
  async (command) => {
    const { page, troubles } = await open(`${command} ${HOSTILE} --frames 4`);
    const text = await page.locator('body').innerText();
    expect(text).toContain(HOSTILE);
    if (command === 'run') expect(text).toContain('</script><img src=x onerror=alert(1)>');
    expect([await page.locator('img').count(), await page.locator('script').count(), troubles]).toEqual([0, 2, []]);
  },
);

test('a figure shows values on hover, and saves as SVG with its legend', async () => {
  const { page, troubles } = await open('compare --refs 1,2,3,4,1,2,5,1,2,3,4,5 --policy fifo,lru --frames 2..5');
  const figure = page.locator('figure').first();
  await figure.locator('[aria-label=dot] > *').last().hover({ force: true });
  await expect.poll(() => figure.locator('[aria-label=tip]').textContent()).toMatch(/5 frames.*Faults: 5/);
  const [download] = await Promise.all([page.waitForEvent('download'), figure.getByText('Save SVG').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toMatch(
    /^<svg [^>]*xmlns="http:\/\/www.w3.org\/2000\/svg"[\s\S]*Frames of 4 KiB[\s\S]*>fifo</,
  );
  expect(troubles).toEqual([]);
});

test('the step page walks forwards and back', async () => {
  const { page } = await open('step --refs a:w,b,a --frames 1');
  const swap = () => page.locator('section', { hasText: 'Swap' }).innerText();
  await page.getByText('Forward').click();
  expect(await page.locator('#sentence').textContent()).toBe(
    'Reading page b is a major fault. The policy evicts page a: it is the only choice. Dirty page a is written back. Page b is read from its file, in frame 0.',
  );
  expect(await swap()).toMatch(/0\s+a\s+good/);
  await page.keyboard.press('ArrowLeft');
  expect(await swap()).toMatch(/empty/);
});

test('a page does not grow with its trace', async () => {
  const [short, long] = [
    await open('run demo:compiler --frames 100 --limit 3M'),
    await open('run demo:compiler --frames 100'),
  ];
  expect(long.bytes).toBeLessThan(1.5 * short.bytes);
});

const squeezed = (text) => text.replace(/\s+/g, ' ').trim();

/** The page's notes, and the titles and rows of its tables, that the command's text lacks. */
async function missingFromText(page, args) {
  const text = squeezed(cli(args, { env: { COLUMNS: '200' } }).stdout);
  const notes = await page.locator('body > p, section h2, section p').allTextContents();
  const rows = await page
    .locator('tr')
    .evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent).join(' ')));
  return [...notes, ...rows].map(squeezed).filter((line) => !text.includes(line));
}

test("curve's page has the words and tables of its text, and explains, marks and plots the knee", async () => {
  const args = 'curve demo:sort --limit 2M';
  const { page } = await open(args, { name: 'knee' });
  const { frames } = cliJson(args).knee;
  await page.waitForSelector('table');
  expect(await missingFromText(page, args)).toEqual([]);
  expect(await page.locator('body').innerText()).toContain('The knee is the size that');
  expect(await page.locator('tr', { hasText: 'knee' }).locator('td').first().textContent()).toBe(`knee ${frames}`);
  expect(await page.locator('figure svg').first().textContent()).toContain(`knee of lru: ${frames} frames`);
  const { data } = JSON.parse(await page.locator('#data').textContent()).figures.at(-1);
  expect(data.toSorted((a, b) => b.y - a.y)[0].x).toBe(frames);
});

test("compare's page has the words and tables of its text, and ticks at the sizes that were run", async () => {
  const args = 'compare demo:sort --limit 500k --policy fifo,lru,opt --frames 3,12,48,192 --baseline lru';
  const { page } = await open(args, { name: 'stars' });
  await page.waitForSelector('table');
  expect(await missingFromText(page, args)).toEqual([]);
  for (const title of ['Faults: ', 'Write-backs: '])
    expect(await page.locator('section', { hasText: title }).innerText()).toContain(
      '* marks the best, apart from OPT.',
    );
  const ticks = page.locator('figure').first().locator('[aria-label="x-axis tick label"] text');
  expect(await ticks.allTextContents()).toEqual(['3', '12', '48', '192']);
});
