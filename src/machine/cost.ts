import { MmulabError, oneOf } from '../support/errors.js';
import { parseNanoseconds, parseSettings } from '../support/units.js';

/** Nanoseconds for each thing that a replay counts. */
export interface Costs {
  access: number;
  /** A second-level look-up. */
  l2tlb: number;
  /** A table entry read. */
  entry: number;
  fault: number;
  /** Zeroing or copying each 4 KiB of a page after its first, which `fault` covers. */
  fill: number;
  /** Interrupting one core. */
  shootdown: number;
  /** One page's I/O, on its own, with swap. */
  read: number;
  write: number;
  /** The same with a file. */
  fileRead: number;
  fileWrite: number;
}

/** Times with their units, such as `'8ms'`, or numbers of nanoseconds. */
export type CostOptions = { [Key in keyof Costs]?: number | string };

/** What one more page adds to a request. */
export type PageTimes = Pick<Costs, 'read' | 'write' | 'fileRead' | 'fileWrite'>;

interface Transfer {
  latencyNs: number;
  megabytesPerSecond: number;
}

// `access`, `entry` and `shootdown` are guesses.
// `l2tlb` is 7 cycles in Intel's top-down model of Skylake, at a guessed 3.5 GHz.
// `fault` is a median for Linux 6.6 on a Core i7: https://ddumbying.vercel.app/experiments/pagefault-latency
// `fill` was measured in a virtual machine on an AMD EPYC, where a fault takes 9.5 µs.
const PROCESSOR = { access: 1, l2tlb: 2, entry: 5, fault: 1000, fill: 180, shootdown: 1000 };
// `nvme` has the ratings of Samsung's 970 EVO Plus, and `ssd` those of its 850 EVO. Their latency is one over the rated
// 4 KiB operations a second at a queue depth of 1.
// The latency of `hdd` is from Operating System Concepts, and its rate is a guess.
// The rates of `zram` are from LZ4's README, and its latency is a guess. Its ratio of 2 is from the kernel's manual.
export const DEVICES: Record<string, { read: Transfer; write: Transfer }> = {
  nvme: {
    read: { latencyNs: 53_000, megabytesPerSecond: 3500 },
    write: { latencyNs: 17_000, megabytesPerSecond: 3300 },
  },
  ssd: { read: { latencyNs: 100_000, megabytesPerSecond: 540 }, write: { latencyNs: 25_000, megabytesPerSecond: 520 } },
  hdd: {
    read: { latencyNs: 8_000_000, megabytesPerSecond: 200 },
    write: { latencyNs: 8_000_000, megabytesPerSecond: 200 },
  },
  zram: { read: { latencyNs: 1000, megabytesPerSecond: 4970 }, write: { latencyNs: 1000, megabytesPerSecond: 780 } },
};
export const COST_KEYS = [...Object.keys(PROCESSOR), 'read', 'write', 'fileRead', 'fileWrite'] as (keyof Costs)[];
export const DEFAULT_DEVICE = 'nvme';

export const ZRAM = 'zram';
export const DISKS = Object.keys(DEVICES).filter((name) => name !== ZRAM);

function nanosecondsOf(key: string, time: number | string): number {
  if (typeof time === 'string') return parseNanoseconds(`--cost ${key}`, time);
  if (Number.isFinite(time) && time >= 0) return time;
  throw new MmulabError(`--cost ${key} takes 0 or more nanoseconds, not ${time}`);
}

function timesIn(cost: string | CostOptions): Map<string, number | string> {
  if (typeof cost === 'string' && /=[^,]*(?:\.\.|,\s*[\d.][^,=]*(?:,|$))/.test(cost))
    throw new MmulabError(`--cost takes one time for each key here, not "${cost}"; compare takes lists`);
  // Item by item, as a key may be given again, and its later value stands.
  if (typeof cost === 'string')
    return new Map(cost.split(',').flatMap((item) => [...parseSettings('--cost', [item], COST_KEYS)]));
  const given = Object.entries(cost).filter(([, time]) => time !== undefined);
  for (const [key] of given) oneOf('a key of cost', key, COST_KEYS);
  return new Map(given);
}

/** In nanoseconds. */
export function costsGiven(cost: string | CostOptions): Map<keyof Costs, number> {
  return new Map([...timesIn(cost)].map(([key, time]) => [key as keyof Costs, nanosecondsOf(key, time)]));
}

export function resolveCosts(
  options: { device: string; fileDevice?: string; cost?: string | CostOptions },
  pageSize: number,
): { fileDevice: string; costs: Costs; pageTimes: PageTimes } {
  const { device, fileDevice = device === ZRAM ? DEFAULT_DEVICE : device } = options;
  const [swap, files] = [DEVICES[device], DEVICES[fileDevice]];
  const moving = ({ megabytesPerSecond }: Transfer): number => (pageSize * 1000) / megabytesPerSecond;
  const timesBy = (time: (transfer: Transfer, key: keyof PageTimes) => number): PageTimes => ({
    read: time(swap.read, 'read'),
    write: time(swap.write, 'write'),
    fileRead: time(files.read, 'fileRead'),
    fileWrite: time(files.write, 'fileWrite'),
  });
  const costs: Costs = { ...PROCESSOR, ...timesBy((transfer) => Math.round(transfer.latencyNs + moving(transfer))) };
  const given = costsGiven(options.cost ?? {});
  for (const [key, time] of given) costs[key] = time;
  // Unless files have a device or a cost of their own, `read` and `write` are for both.
  if (given.has('read') && !given.has('fileRead') && !options.fileDevice) costs.fileRead = costs.read;
  if (given.has('write') && !given.has('fileWrite') && !options.fileDevice) costs.fileWrite = costs.write;
  const pageTimes = timesBy((transfer, key) => Math.min(Math.round(moving(transfer)), costs[key]));
  return { fileDevice, costs, pageTimes };
}

/** The cost of zeroing or copying one page, beyond its fault. */
export const fillTime = ({ fill }: Costs, pageSize: number): number => fill * Math.max(pageSize / 4096 - 1, 0);
