import { ignoresTags } from '../hardware/geometry.js';
import { BACKINGS, type KernelConfig, THP_MODES } from '../kernel/config.js';
import { SYSTEMS, systemNamed } from '../kernel/kernel.js';
import type { SystemDefinition } from '../kernel/system.js';
import { sum } from '../support/arrays.js';
import { MmulabError, oneOf } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { formatSize, parseCount, parseSettings, parseSize } from '../support/units.js';
import type { Window } from '../trace/accesses.js';
import type { Paging } from '../trace/model.js';
import { type Costs, type PageTimes, resolveCosts, ZRAM } from './cost.js';
import { type HardwareSettings, hardwareSettingsOf } from './hardware-settings.js';
import type { RunOptions } from './options.js';

const INVALID_ACTIONS = ['continue', 'kill', 'stop'] as const;
const LINUX_READAHEAD_BYTES = 128 * 1024;
const [PAGE_CLUSTER, LARGEST_CLUSTER] = [3, 31];
const [SWAPPINESS, MOST_SWAPPINESS] = [60, 200];
/** What the kernel's manual of zram says to expect. */
const ZRAM_RATIO = 2;

type LinuxSettings = Pick<
  KernelConfig,
  | 'pageCluster'
  | 'swappiness'
  | 'startsWarm'
  | 'swapIsInMemory'
  | 'zramRatio'
  | 'chargesTables'
  | 'thp'
  | 'ignoresHugeMappings'
>;

export type FrameRequest = number | { percent: number } | 'all';

/** Options, checked and with their defaults: all that can be known before the trace is read. */
export interface Settings extends HardwareSettings, LinuxSettings {
  frames: FrameRequest;
  /** The option that gave the size of memory, with its value, for messages. */
  sizeOption: string;
  pageBits: number;
  backing: (typeof BACKINGS)[number];
  standby: number;
  os: (typeof SYSTEMS)[number];
  system: SystemDefinition;
  readahead: number;
  local?: number[];
  swapSlots: number;
  onInvalid: (typeof INVALID_ACTIONS)[number];
  cleaner?: { interval: number; batch: number };
  device: string;
  fileDevice: string;
  costs: Costs;
  pageTimes: PageTimes;
  paging: Paging;
  window: Window;
  traceMemory?: number;
}

function wholePages(option: string, size: number | string, pageSize: number): number {
  const bytes = parseSize(option, size);
  if (bytes % pageSize === 0) return bytes / pageSize;
  throw new MmulabError(`${option} ${size} is not a whole number of ${formatSize(pageSize)} pages`);
}

function frameRequestOf({ frames, memory }: RunOptions, pageSize: number): FrameRequest | undefined {
  if (memory !== undefined) {
    if (frames !== undefined) throw new MmulabError('--frames and --memory both set the size of memory; give one');
    const count = wholePages('--memory', memory, pageSize);
    if (count === 0) throw new MmulabError('--memory 0 leaves no frames; give at least one page');
    return count;
  }
  if (frames === undefined || frames === 'all') return frames;
  const percent = Number(/^(\d*\.?\d+)%$/.exec(String(frames))?.[1]);
  if (percent > 0) return { percent };
  if (/^\d+$/.test(String(frames)) && Number(frames) > 0) return Number(frames);
  // "64k" could mean a count or a size, and a wrong guess would go unnoticed.
  throw new MmulabError(
    `--frames takes a count of 1 or more, a share such as 10%, or all, not "${frames}"; --memory takes a size`,
  );
}

function framesOf(request: FrameRequest | undefined, local: number[] | undefined, standby: number): FrameRequest {
  if (!local) return request ?? 'all';
  const needed = sum(local) + standby;
  if (request === undefined || request === needed) return needed;
  const parts = standby > 0 ? 'the quotas of --local and --standby' : 'the quotas of --local';
  throw new MmulabError(`${parts} add up to ${needed} frames; make --frames ${needed}, or leave it out`);
}

function sizeOptionOf({ frames, memory, local }: RunOptions): string {
  if (memory !== undefined) return `--memory ${memory}`;
  return frames === undefined && local !== undefined ? `--local ${local}` : `--frames ${frames ?? 'all'}`;
}

function cleanerOf(writeBack = 'eviction'): Settings['cleaner'] {
  const [mode, ...items] = writeBack.split(':');
  const isBackground = oneOf('--write-back', mode, ['eviction', 'background']) === 'background';
  const given = parseSettings(`--write-back ${mode}`, items, isBackground ? ['interval', 'batch'] : []);
  if (!isBackground) return undefined;
  return {
    interval: parseCount('the interval of --write-back', given.get('interval') ?? 100_000, 1),
    batch: parseCount('the batch of --write-back', given.get('batch') ?? 32, 1),
  };
}

function windowOf(options: RunOptions): Window {
  const warmup = parseCount('--warmup', options.warmup ?? 0);
  const limit = options.limit === undefined ? Number.POSITIVE_INFINITY : parseCount('--limit', options.limit, 1);
  if (limit <= warmup)
    throw new MmulabError(`--limit ${limit} counts the warm-up too, so it must be more than --warmup ${warmup}`);
  return { warmup, limit };
}

function countUpTo(option: string, value: number | string, most: number): number {
  const count = parseCount(option, value);
  if (count > most) throw new MmulabError(`${option} takes a number from 0 to ${most}, not ${value}`);
  return count;
}

function linuxSettingsOf({
  os,
  device,
  memory,
  pageCluster,
  swappiness,
  pageCache,
  zramRatio,
  thp,
}: RunOptions): LinuxSettings {
  const isLinux = os === 'linux';
  for (const [name, value] of Object.entries({ 'page-cluster': pageCluster, swappiness, 'page-cache': pageCache }))
    if (value !== undefined && !isLinux) throw new MmulabError(`--${name} is a setting of Linux; add --os linux`);
  if (!isLinux && (thp ?? 'never') !== 'never') throw new MmulabError('--thp is a setting of Linux; add --os linux');
  if (zramRatio !== undefined && device !== ZRAM) throw new MmulabError('--zram-ratio needs --device zram');
  if (zramRatio !== undefined && !(Number(zramRatio) > 1))
    throw new MmulabError(`--zram-ratio takes a number above 1, such as 2.5, not "${zramRatio}"`);
  return {
    pageCluster: countUpTo('--page-cluster', pageCluster ?? (isLinux ? PAGE_CLUSTER : 0), LARGEST_CLUSTER),
    swappiness: countUpTo('--swappiness', swappiness ?? SWAPPINESS, MOST_SWAPPINESS),
    startsWarm: oneOf('--page-cache', pageCache ?? 'cold', ['cold', 'warm']) === 'warm',
    thp: oneOf('--thp', thp ?? 'never', THP_MODES),
    swapIsInMemory: device === ZRAM,
    zramRatio: zramRatio === undefined ? (isLinux && device === ZRAM ? ZRAM_RATIO : undefined) : Number(zramRatio),
    chargesTables: isLinux && memory !== undefined,
  };
}

export function resolveSettings(options: RunOptions): Settings {
  const hardware = hardwareSettingsOf(options);
  const { pageBits } = hardware.geometry;
  const pageSize = 2 ** pageBits;
  const os = oneOf('--os', options.os ?? 'textbook', SYSTEMS);
  const readahead = parseCount(
    '--readahead',
    options.readahead ?? (os === 'linux' ? Math.floor(LINUX_READAHEAD_BYTES / pageSize) : 0),
  );
  if (readahead > 0 && os !== 'linux') throw new MmulabError('--readahead needs a page cache; add --os linux');
  const standby = parseCount('--standby', options.standby ?? 0);
  const local = options.local
    ?.toString()
    .split(',')
    .map((quota) => parseCount('each quota of --local', quota, 1));
  const frames = framesOf(frameRequestOf(options, pageSize), local, standby);
  const sizeOption = sizeOptionOf(options);
  if (typeof frames === 'number') checkLimit(`frames in ${sizeOption}`, frames, LIMITS.frames);
  const modifyTwice = oneOf('--modify', options.modify ?? 'once', ['once', 'twice']) === 'twice';
  return {
    frames,
    sizeOption,
    ...hardware,
    pageBits,
    backing: oneOf('--backing', options.backing ?? 'auto', BACKINGS),
    standby,
    os,
    system: systemNamed(os),
    readahead,
    local,
    swapSlots: options.swap === undefined ? Number.POSITIVE_INFINITY : wholePages('--swap', options.swap, pageSize),
    onInvalid: oneOf('--on-invalid', options.onInvalid ?? 'continue', INVALID_ACTIONS),
    cleaner: cleanerOf(options.writeBack),
    ...linuxSettingsOf(options),
    ...resolveCosts(options, pageSize),
    paging: {
      pageBits,
      split: options.split ?? true,
      fetch: options.fetch ?? true,
      modifyTwice,
      ignoresTags: ignoresTags(hardware.geometry),
    },
    window: windowOf(options),
    traceMemory: options.traceMemory === undefined ? undefined : parseSize('--trace-memory', options.traceMemory),
  };
}
