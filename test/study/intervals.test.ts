import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, cliJson, expectRefusal, scratch } from '../support/cli.js';

function timelineOf(args, cwd = scratch()) {
  const report = cliJson(`run ${args} --timeline out.csv`, { cwd });
  const [header, ...lines] = readFileSync(`${cwd}/out.csv`, 'utf8').trim().split('\n');
  const column = (name) => lines.map((line) => line.split(',')[header.split(',').indexOf(name)]);
  return { report, column, numbers: (name) => column(name).map(Number) };
}

test('a timeline has the counts of each interval', () => {
  const { numbers } = timelineOf('--refs 1:w,1,2,3,1,1,1 --frames 2 --interval 3');
  const names = ['firstAccess', 'accesses', 'faults', 'swapIn', 'writeBacks', 'residentPages', 'tlbMisses'];
  expect(names.map((name) => numbers(name).join())).toEqual([
    '1,4,7',
    '3,3,1',
    '2,2,0',
    '0,1,0',
    '0,1,0',
    '2,2,2',
    '2,2,0',
  ]);
});

test.each([
  'demo:sort --limit 300k --frames 16 --interval 7001 --warmup 12345',
  'demo:sort --limit 300k --memory 512KiB --os linux --policy mglru --write-back background',
  'random.mmut --frames 50 --interval 999',
  'exits.script --frames 4 --interval 2',
])('its columns add up to the report, which it leaves as it was: %s', (args) => {
  const cwd = scratch({ 'exits.script': 'map 0 8192 rw file data shared\nwrite 0\nwrite 4096\nexit\n' });
  if (args.startsWith('random'))
    cli('generate uniform -o random.mmut --accesses 20k --pages 500 --writes 30%', { cwd });
  const { report, numbers } = timelineOf(args, cwd);
  const { accesses, faults, writeBacks, tlb } = report;
  const totals = {
    accesses: accesses.total,
    faults: faults.total,
    writeBacks: writeBacks.total,
    tlbMisses: tlb.misses,
  };
  for (const [name, total] of Object.entries({ ...totals, ...faults.causes }))
    expect(
      numbers(name).reduce((a, b) => a + b),
      name,
    ).toBe(total);
  expect(numbers('accesses')).not.toContain(0);
  expect(cliJson(`run ${args.replace(/ --interval \d+/, '')}`, { cwd })).toEqual({
    ...report,
    speed: expect.anything(),
  });
});

test('a reduced trace has no TLB misses to give', () => {
  const cwd = scratch();
  cli('convert demo:sort small.mmut --limit 250k --reduce --min-frames 8', { cwd });
  const { report, column, numbers } = timelineOf('small.mmut --frames 16', cwd);
  expect([column('tlbMisses'), numbers('accesses')]).toEqual([
    ['', '', ''],
    [100_000, 100_000, 50_000],
  ]);
  expect(numbers('faults').reduce((a, b) => a + b)).toBe(report.faults.total);
});

test('an interval needs a timeline', () => expectRefusal('run --refs 1 --interval 5', /add --timeline/));
