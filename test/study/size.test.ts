import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { size, writeTrace } from '../../src/index.js';
import { cli, expectRefusal, scratch } from '../support/cli.js';
import { runText } from '../support/traces.js';

const MIB = 2 ** 20;
/** 4 MiB stay in use, 4 more are written once, and a file of 4 is read once. */
const SCRIPT = `map 0x1000000 8M rw anon
map 0x2000000 4M r file data
write 0x1000000 8M
read 0x2000000 4M
${'write 0x1000000 4M\n'.repeat(20)}`;

test('finds a limit for each kind of swap, at which a replay is within the slowdown', async () => {
  const result = await size(Buffer.from(SCRIPT), { runTime: '1s' });
  const [none, zram, nvme] = result.answers;
  expect(result).toMatchObject({
    baseNs: 1e9,
    base: 'given',
    peak: { anonymous: 8 * MIB, shared: 0, pageCache: 4 * MIB },
  });
  expect(result.answers.map(({ swap }) => swap)).toEqual(['none', 'zram', 'nvme']);
  expect(none.survivesBytes - result.peak.pageTables - result.peak.kernel).toBe(8 * MIB);
  expect([none.bytes > 8.75 * MIB, none.bytes < 9.5 * MIB, nvme.bytes < 8 * MIB, nvme.bytes > 4 * MIB]).toEqual([
    true,
    true,
    true,
    true,
  ]);
  expect(zram.hostBytes).toBeGreaterThan(MIB);
  expect(result.replays).toBeLessThanOrEqual(31);

  const waitOf = async (options) => {
    const { time, stopped } = await runText(SCRIPT, { os: 'linux', policy: 'mglru', ...options });
    return stopped ? Number.POSITIVE_INFINITY : time.handlerNs + time.readNs + time.writeNs;
  };
  const free = await waitOf({ memory: '64M' });
  expect((await waitOf({ memory: nvme.bytes })) - free).toBe(nvme.addedNs);
  expect(nvme.addedNs).toBeLessThanOrEqual(0.05e9);
  expect(await waitOf({ memory: 8 * MIB, swap: 0 })).toBe(Number.POSITIVE_INFINITY);
});

test('prints limits for Docker and Kubernetes, says what it rests on, and draws a figure', () => {
  const cwd = scratch({ script: SCRIPT });
  const { stdout } = cli('size script --svg limit.svg --html limit.html', { cwd });
  expect(stdout).toMatch(/no swap +[\d.]+ MiB +(\d+)[km] +\1[KM]i/);
  expect(stdout.replaceAll('\n', ' ')).toMatch(/8 MiB anonymous.*an estimate.*--run-time.*margin of 768 KiB/);
  expect(readFileSync(path.join(cwd, 'limit.svg'), 'utf8')).toContain('Added time');
});

test('with no swap, a replay and a curve say that the program would be killed', () => {
  const cwd = scratch({ script: SCRIPT });
  const said = (args) => Object.values(cli(args, { cwd }).output).join(' ').replace(/\s+/g, ' ');
  expect(said('run script --os linux --policy mglru --memory 4M --swap 0')).toContain('would be killed');
  expect(said('curve script --os linux --policy mglru --memory 4M,12M --swap 0')).toContain('would be killed');
  expect(said('curve script')).toContain('assumes that there is swap');
});

const SMALL = 'map 0x1000 8k rw anon\nwrite 0x1000 8k\n';
async function warningsOf(source, options) {
  const warnings = [];
  await size(source, { ...options, onWarning: (message) => warnings.push(message) });
  return warnings.join('\n');
}

test.each([
  [SMALL, { limit: 3 }, /^$/],
  [SMALL, { limit: 1 }, /--limit stopped .* may need more/],
  [`${SMALL}write 0x100000 12k\n`, {}, /3 invalid accesses/],
  ['map 0x40000000 4M rw anon huge\nwrite 0x40000000 4M\n', {}, /4 MiB with MAP_HUGETLB/],
  ['write 0x1000\nswitch 1\nread 0x1000\n', {}, /has no mappings/],
])('says what the limit leaves out: %j %j', async (script, options, message) =>
  expect(await warningsOf(Buffer.from(script), options)).toMatch(message),
);

test('names the tenant that has no mappings', async () => {
  const cwd = scratch({ maps: SMALL, plain: 'write 0x1000\n' });
  const tenants = ['maps', 'plain'].map((name) => path.join(cwd, name));
  expect(await warningsOf(tenants, { quantum: 1 })).toMatch(/^\S*plain has no mappings[^\n]*$/);
});

test('says when a limit is only the least that a reduced trace is good for', async () => {
  const file = path.join(scratch(), 'reduced.mmut');
  const warningsWith = async (minFrames) => {
    await writeTrace(file, Buffer.from('map 0x100000 1M rw anon\nwrite 0x100000 1M\n'), { reduce: true, minFrames });
    return warningsOf(file);
  };
  expect(await warningsWith(1024)).toMatch(/no limit under 4 MiB was tried/);
  expect(await warningsWith(4)).not.toMatch(/was tried/);
});

test('advises more than the peak where the peak is too slow', async () => {
  const script = 'map 0x1000000 4M r file data\nread 0x1000000\nread 0x1200000\nread 0x13ff000\n';
  const { answers, baseNs, peakBytes } = await size(Buffer.from(script), {
    readahead: 4096,
    fileDevice: 'hdd',
    cost: 'fileRead=1s',
  });
  for (const { addedNs, bytes } of answers) {
    expect(addedNs).toBeLessThanOrEqual(0.05 * baseNs);
    expect(bytes).toBeGreaterThan(2 * peakBytes);
  }
});

test.each([
  ['--slowdown 5', /such as 5%/],
  ['--run-time 3', /with its unit/],
  ['--policy lru', /mglru, linux-lru/],
  ['--cost access=5ns', /fault, fill, read/],
  ['--os linux', /unknown option/],
])('size %s is refused', (args, message) => expectRefusal(`size demo:sort ${args}`, message));
