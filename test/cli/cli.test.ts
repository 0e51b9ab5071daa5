// @module-tag long
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { cli, cliJson, commandNames, expectRefusal, ROOT, scratch } from '../support/cli.js';

const RW = '1000 R\n2000 W\n3000 R\n1000 R\n';

test('run prints the machine and the counts', () => {
  const { stdout } = cli('run --refs 1,2:w,3,1 --frames 2');
  expect(stdout).toMatch(/Machine +2 frames of 4 KiB \(8 KiB\), lru, skylake TLB/);
  expect(stdout).toMatch(/Faults +4 +100% of accesses\n +minor +1 +1 zero fill\n +major +3 +3 read from a file/);
  expect(stdout).toMatch(/Write-backs +1 +1 to swap/);
  expect(stdout).toMatch(/^4 faults and 1 write-back; the modelled time is/);
});

test("run's report fits one screen, and --details has the rest", () => {
  const command = 'run demo:database --limit 1M --frames 10%';
  expect(cli(command).stdout.trimEnd().split('\n').length).toBeLessThanOrEqual(24);
  const { stdout } = cli(`${command} --details`);
  expect(stdout).toMatch(/Page table reads.*Replay speed.*^Mapping .*^Anonymous mapping +Minor/ms);
  expect(cli('run --help').stdout).toMatch(/hits\n\nEveryday options:\n +--frames/);
});

test('step prints the textbook table', () => {
  expect(cli('step --refs a,b:w,a,c --frames 2 --policy clock').stdout).toContain(
    [
      'access   1     2      3    4',
      'page     a     b:w    a    c',
      'frame 0 >[a]+ >a+    >a+   [c]+',
      'frame 1  ·     [b]+*  b+* >b*',
      'fault    M     m           M',
      'victim                     a',
    ].join('\n'),
  );
});

test('step wraps to the terminal, and shows counts and turns', () => {
  const refs = Array.from({ length: 40 }, (_, i) => i % 7).join(',');
  const { stdout } = cli(`step --refs ${refs} --frames 3 --policy fl1`, { env: { COLUMNS: '50' } });
  expect(Math.max(...stdout.split('\n').map((line) => line.length))).toBeLessThanOrEqual(50);
  expect(stdout).toMatch(/policy +FIFO +FIFO +FIFO +LRU/);
  expect(cli('step --refs a,a --policy lfu').stdout).toContain('a ×2');
});

test('step lists warm-up steps, and null where nothing is evicted', () => {
  const { steps, accesses } = cliJson('step --refs a,b,c --frames 2 --warmup 2');
  expect(steps.map(({ page, evicted, frames }) => [page, evicted, frames])).toEqual([
    ['a', null, ['a', null]],
    ['b', null, ['a', 'b']],
    ['c', 'a', ['c', 'b']],
  ]);
  expect(accesses.total).toBe(1);
});

test('OPT and a share of the footprint work on gzipped standard input', () => {
  expect(cliJson('run - --policy opt --frames 70%', { input: gzipSync(RW) })).toMatchObject({
    config: { frames: 2 },
    faults: { total: 3 },
  });
});

test.each(['compiler', 'database', 'sort'])('the bundled %s trace replays with no invalid fault', (name) => {
  const report = cliJson(`run demo:${name} --frames 10%`);
  expect(report.accesses.total).toBeGreaterThan(1e6);
  expect(report.faults.invalid).toBe(0);
});

test('info finds regions and the hottest pages', () => {
  const info = cliJson('info -', { input: `${RW}7f0000000 W\n` });
  expect(info).toMatchObject({ format: 'rw', footprint: 4, accesses: { total: 5, read: 3, write: 2 } });
  expect(info.regions).toMatchObject([
    { start: '0x1000', end: '0x4000', pages: 3 },
    { start: '0x7f0000000', pages: 1 },
  ]);
  expect(info.hottestPages[0]).toMatchObject({ page: '0x1', accesses: { total: 2 } });
});

test('policies lists each with its options', () => {
  expect(cli('policies').stdout).toMatch(/^lfu .*least often/m);
  expect(cliJson('policies').policies.find(({ name }) => name === 'clock').options.load.default).toBe(1);
});

test('--version is that of the package', () => {
  expect(cli('--version').stdout.trim()).toBe(JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8')).version);
});

describe('generate', () => {
  const pagesOf = (args) => cli(`generate ${args} -o - --to pages`).stdout.trim().split('\n');

  test.each([
    ['loop --pages 3 --accesses 7', '0 1 2 0 1 2 0'],
    ['scan --pages 3 --accesses 6', '0 0 1 1 2 2'],
    ['stride --pages 6 --stride 3 --accesses 8', '0 3 1 4 2 5 0 3'],
    ['loop --pages 2 --accesses 2 --writes 100%', '0:w 1:w'],
  ])('%s', (args, pages) => expect(pagesOf(args).join(' ')).toBe(pages));

  test('a seed fixes the trace', () => {
    expect(pagesOf('uniform --accesses 50 --seed 4')).toEqual(pagesOf('uniform --accesses 50 --seed 4'));
    expect(pagesOf('uniform --accesses 50 --seed 4')).not.toEqual(pagesOf('uniform --accesses 50 --seed 5'));
  });

  test.each([0.9, 1])('zipf with an exponent of %d follows its law', (alpha) => {
    const pages = pagesOf(`zipf --pages 5 --accesses 100k --alpha ${alpha}`);
    const weights = [1, 2, 3, 4, 5].map((rank) => rank ** -alpha);
    const total = weights.reduce((a, b) => a + b);
    for (const [page, weight] of weights.entries()) {
      expect(pages.filter((label) => label === String(page)).length / pages.length).toBeCloseTo(weight / total, 2);
    }
  });

  test('each phase stays within its working set', () => {
    const pages = pagesOf('phases --pages 1000 --working-set 5 --phases 2 --accesses 400');
    expect([new Set(pages.slice(0, 200)).size, new Set(pages.slice(200)).size, new Set(pages).size]).toEqual([
      5, 5, 10,
    ]);
  });
});

test.each([
  ['run nowhere.trace', /nowhere\.trace: no such file/],
  ['run .', /folder/],
  ['run', /name a trace/],
  ['run good --refs 1', /give one/],
  ['run bad', /bad, line 3: "30zz R" is not valid rw/],
  ['run cut.gz', /gzip data is cut or damaged/],
  ['run cut.mmut', /cut short.*--salvage/],
  ['run empty', /empty/],
  ['run --refs 1,2x', /label 2, "2x"/],
  ['run good --frames 0', /--frames/],
  ['run good --frames 64k', /--memory takes a size/],
  ['run good --frames 999999999999', /over the limit/],
  ['run good --frames 2 --memory 8k', /give one/],
  ['run good --memory 5000', /whole number of 4 KiB pages/],
  ['run good --frames 2 --standby 2', /less than/],
  ['run good --page-size 3000', /power of two/],
  ['run good --page-size 8', /16 B to 1 GiB/],
  ['run good --policy lur', /choose from fifo, lifo, lru/],
  ['run good --policy clock:lod=0', /no setting "lod=0"; it takes load=/],
  ['run good --policy clock:load=2', /from 0 up to 1/],
  ['run good --tlb 64/5', /do not divide/],
  ['run good --tlb 16,32', /twice/],
  ['run good --warmup 4', /leaves nothing to count/],
  ['run good --fames 3', /unknown option '--fames'.*--frames/],
  ['convert good good', /overwritten/],
  ['convert bad out.mmut', /line 3/],
  ['generate loop -o out --alpha 1', /belongs to the zipf pattern/],
  ['step demo:sort --frames 2', /pass --limit/],
])('%s is refused with one message, and leaves no file', (args, pattern) => {
  const native = readFileSync(`${ROOT}/test/fixtures/version-1.mmut`);
  const files = {
    good: RW,
    bad: '1000 R\n2000 W\n30zz R\n4000 R\n',
    empty: '',
    'cut.gz': gzipSync(RW).subarray(0, 25),
    'cut.mmut': native.subarray(0, 200),
  };
  const cwd = scratch(files);
  expectRefusal(args, pattern, { cwd });
  expect(readdirSync(cwd).sort()).toEqual(Object.keys(files).sort());
});

test.each([
  'run demo:compiler --limit 3M --frames 100 --os linux --thp always --cores 2 --nested 2m --functions',
  'curve demo:sort --limit 1M --target 0.1%',
  'compare demo:sort --limit 100k --policy all --frames 8,16',
  'info demo:sort',
  'policies',
  `step --refs ${'1,2,3,4,5,'.repeat(9)}6 --frames 3`,
  '--help',
  ...commandNames().map((name) => `${name} --help`),
])('%s fits 80 columns', (command) => {
  const { stdout } = cli(command);
  expect([stdout.length > 100, stdout.split('\n').filter((line) => line.length > 80)]).toEqual([true, []]);
});
