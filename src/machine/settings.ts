import type { MmuConfig } from '../hardware/config.js';
import { ignoresTags } from '../hardware/geometry.js';
import { systemNamed } from '../kernel/kernel.js';
import type { SystemDefinition } from '../kernel/system.js';
import { sum } from '../support/arrays.js';
import { MmulabError, oneOf } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { formatSize, parseCount, parseSettings, parseSize } from '../support/units.js';
import type { Window } from '../trace/accesses.js';
import type { Paging } from '../trace/model.js';
import { type Costs, type PageTimes, resolveCosts, ZRAM } from './cost.js';
import { hardwareSettingsOf } from './hardware-settings.js';
import { type OptionName, type OptionValues, type RunOptions, readOptions } from './options.js';

const LINUX_READAHEAD_BYTES = 128 * 1024;

export type FrameRequest = number | { percent: number } | 'all';

/** All that can be known before the trace is read: the value of each option, and what follows from them. */
export interface Settings extends Omit<OptionValues, 'policy' | 'frames' | keyof MmuConfig>, MmuConfig {
  /** The options that differ from their defaults. One whose default depends on others is here whenever it was given. */
  changed: readonly OptionName[];
  frames: FrameRequest;
  /** The option that gave the size of memory, with its value, for messages. */
  sizeOption: string;
  pageBits: number;
  nestedTlbSpec: string;
  system: SystemDefinition;
  readahead: number;
  startsWarm: boolean;
  swapSlots: number;
  swapIsInMemory: boolean;
  chargesTables: boolean;
  ignoresHugeMappings?: boolean;
  cleaner?: { interval: number; batch: number };
  fileDevice: string;
  costs: Costs;
  pageTimes: PageTimes;
  paging: Paging;
  window: Window;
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

function cleanerOf(writeBack: string): Settings['cleaner'] {
  const [mode, ...items] = writeBack.split(':');
  const isBackground = oneOf('--write-back', mode, ['eviction', 'background']) === 'background';
  const given = parseSettings(`--write-back ${mode}`, items, isBackground ? ['interval', 'batch'] : []);
  if (!isBackground) return undefined;
  return {
    interval: parseCount('the interval of --write-back', given.get('interval') ?? 100_000, 1),
    batch: parseCount('the batch of --write-back', given.get('batch') ?? 32, 1),
  };
}

function windowOf({ warmup, limit = Number.POSITIVE_INFINITY }: Pick<OptionValues, 'warmup' | 'limit'>): Window {
  if (limit <= warmup)
    throw new MmulabError(`--limit ${limit} counts the warm-up too, so it must be more than --warmup ${warmup}`);
  return { warmup, limit };
}

export function resolveSettings(options: RunOptions): Settings {
  const read = readOptions(options);
  const { policy: _policy, ...values } = read;
  const hardware = hardwareSettingsOf(read);
  const { pageBits } = hardware.geometry;
  const pageSize = 2 ** pageBits;
  const frames = framesOf(frameRequestOf(options, pageSize), values.local, values.standby);
  const sizeOption = sizeOptionOf(options);
  if (typeof frames === 'number') checkLimit(`frames in ${sizeOption}`, frames, LIMITS.frames);
  const [system, swapIsInMemory] = [systemNamed(values.os), values.device === ZRAM];
  const isCgroup = system.hasCgroups && values.memory !== undefined;
  const { split, fetch, modify } = values;
  return {
    ...values,
    ...hardware,
    ...resolveCosts(values, pageSize),
    frames,
    sizeOption,
    pageBits,
    nestedTlbSpec: String(values.nestedTlb),
    nestedTlb: hardware.nestedTlb,
    system,
    readahead: values.readahead ?? Math.floor(LINUX_READAHEAD_BYTES / pageSize),
    startsWarm: values.pageCache === 'warm',
    swapSlots: options.swap === undefined ? Number.POSITIVE_INFINITY : wholePages('--swap', options.swap, pageSize),
    swapIsInMemory,
    zramRatio: values.zramRatio ?? (swapIsInMemory && !isCgroup ? system.zramRatio : undefined),
    chargesTables: isCgroup,
    cleaner: cleanerOf(values.writeBack),
    paging: { pageBits, split, fetch, modifyTwice: modify === 'twice', ignoresTags: ignoresTags(hardware.geometry) },
    window: windowOf(values),
  };
}
