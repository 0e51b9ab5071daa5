// Each machine and trace option, declared once. The flags, the library's checks, `Settings`, the report's `config` and
// the dimensions of a sweep come from here.
import { REFERENCE_MODES, SWITCH_MODES } from '../hardware/config.js';
import { PREFETCHERS } from '../hardware/prefetcher.js';
import { TLB_PRESETS } from '../hardware/tlb-presets.js';
import { BACKINGS, THP_MODES } from '../kernel/config.js';
import { SYSTEMS } from '../kernel/kernel.js';
import type { PolicyDefinition } from '../policies/policy.js';
import { type CostOptions, DEFAULT_DEVICE, DEVICES, DISKS, ZRAM } from './cost.js';
import { asGiven, choice, count, type Kind, parts, QUOTAS, RATIO, SIZE, SWITCH } from './option-kinds.js';

/** The option has a meaning only with some values of another. */
interface Needs {
  option: 'os' | 'device' | 'arch' | 'nested';
  accepts(value: string | undefined): boolean;
  /** What follows the flag in a refusal. Without it, the code that uses the option refuses. */
  refusal?: string;
}

/** Results that a sweep shows only when an option that bears on them varies. */
export type Topic = 'translation' | 'peakMemory' | 'shootdowns';

export interface Swept {
  /** Lower places change more slowly from job to job. Shards depend on that order, so a new option takes the next. */
  place: number;
  /** How a list is written, if not as words. A `whole` value has commas of its own, so its list is made by repeats. */
  list?: 'count' | 'decimal' | 'size' | 'tlb' | 'whole' | 'costs';
  /** A value in a heading, with `#` in its place. Without this, the flag's name goes before the value. */
  label?: string;
  shows?: Topic[];
}

export interface Option {
  type: Kind<never, unknown>;
  default?: number | string | boolean;
  help: string;
  needs?: Needs;
  /** The value that holds where `needs` is not met, and so may be given there. */
  off?: number | string;
  /** Whatever replays takes an option. `curve` and `size` take only those that say so, and all commands take those of `reading`. */
  alsoFor?: 'curve' | 'reading';
  notFor?: readonly ('size' | 'dump' | 'bench')[];
  sweep?: Swept;
  /** Leaves it out of the report's `config`. */
  unreported?: true;
}

const LINUX: Needs = {
  option: 'os',
  accepts: (os) => os === 'linux',
  refusal: 'is a setting of Linux; add --os linux',
};
const ON_ZRAM: Needs = { option: 'device', accepts: (device) => device === ZRAM, refusal: 'needs --device zram' };
const HOST: Needs = {
  option: 'nested',
  accepts: (size = 'none') => size !== 'none',
  refusal: 'needs a host; add --nested 4KiB',
};
const FLAT: Needs = { option: 'arch', accepts: (arch) => arch?.toLowerCase() === 'flat' };
const RADIX: Needs = { option: 'arch', accepts: (arch = '') => !/^(?:flat|hashed|inverted)$/i.test(arch) };

const MEMORY = {
  policy: {
    type: asGiven<string | PolicyDefinition>('policy', 'name[:key=value]'),
    default: 'lru',
    help: 'what to evict: a name from `mmulab policies`, or the path of a module',
    unreported: true,
  },
  frames: {
    type: asGiven<number | string>('scalar', 'n|n%|all'),
    help: 'frames of memory, or a share of the pages that the trace touches (default all)',
  },
  memory: { type: SIZE, help: 'the size of memory, such as 16MiB', unreported: true },
  pageSize: {
    type: asGiven<number | string>('scalar', 'size'),
    help: 'a power of two from 16 to 1GiB (default 4KiB)',
    alsoFor: 'reading',
    notFor: ['size'] as const,
    sweep: { place: 1, list: 'size', label: '# pages', shows: ['translation'] },
  },
} satisfies Record<string, Option>;

const HARDWARE = {
  tlb: {
    type: parts('spec'),
    default: 'skylake',
    help: `${Object.keys(TLB_PRESETS).join(', ')}, none, or levels such as d=64/4@4k,d=32/4@2m,l2=1536/12`,
    sweep: { place: 2, list: 'tlb', label: 'TLB #', shows: ['translation'] },
  },
  tlbSwitch: {
    type: choice(...SWITCH_MODES),
    default: 'asid',
    help: 'tag entries by address space, or flush on each switch',
    sweep: { place: 18, shows: ['translation'] },
  },
  referenceBit: {
    type: choice(...REFERENCE_MODES),
    default: 'ideal',
    help: 'set by every access, or only by walks, with or without a flush on clearing',
    sweep: { place: 17, shows: ['translation'] },
  },
  arch: {
    type: asGiven<string>('text', 'name'),
    help: 'i386, x86-64, x86-64-la57, sv32, sv39, sv48, sv57, aarch64, flat or hashed (default: x86-64, growing as needed)',
    sweep: { place: 15, label: '#', shows: ['translation'] },
  },
  levels: { type: parts('bits,...'), help: 'a radix table of your own, such as 10,10', unreported: true },
  addressBits: {
    type: asGiven<number | string>('scalar', 'n'),
    help: 'the address width of --arch flat (default 32)',
    needs: FLAT,
    sweep: { place: 16, list: 'count' },
    unreported: true,
  },
  walkCache: {
    type: parts('spec|none'),
    default: 'none',
    help: 'entries cached for each upper level, such as 16 or 2,4,32/4',
    needs: RADIX,
    sweep: { place: 19, list: 'whole', shows: ['translation'] },
  },
  tlbPrefetch: {
    type: choice(...PREFETCHERS),
    default: 'none',
    help: 'after a miss, also fetch the next page, or the next of a stride',
    sweep: { place: 24, shows: ['translation'] },
  },
  cores: {
    type: count(1),
    default: 1,
    help: 'each has its own TLB and walk cache, and threads take them in turn',
    sweep: { place: 21, list: 'count', shows: ['translation', 'shootdowns'] },
  },
  nested: {
    type: asGiven<number | string>('scalar', 'size|none'),
    default: 'none',
    help: 'run as a guest on an x86-64 host with pages of 4KiB, 2MiB or 1GiB',
    notFor: ['dump'],
    sweep: { place: 22, list: 'size', shows: ['translation'] },
  },
  nestedTlb: {
    type: asGiven<number | string>('scalar', 'spec|none'),
    default: 'none',
    help: "a cache of the host's translations, such as 16 or 64/4",
    needs: HOST,
    off: 'none',
    notFor: ['dump'],
    sweep: { place: 23, shows: ['translation'] },
  },
} satisfies Record<string, Option>;

const KERNEL = {
  thp: {
    type: choice(...THP_MODES),
    default: 'never',
    help: 'under linux, transparent huge pages',
    needs: LINUX,
    off: 'never',
    alsoFor: 'curve',
    sweep: { place: 20, shows: ['translation', 'peakMemory'] },
  },
  backing: {
    type: choice(...BACKINGS),
    default: 'auto',
    help: 'what backs a trace that has no mappings',
    sweep: { place: 10 },
  },
  standby: { type: count(), default: 0, help: 'frames that keep evicted pages', sweep: { place: 9, list: 'count' } },
  os: {
    type: choice(...SYSTEMS),
    default: 'textbook',
    help: 'linux adds the zero page, the page cache, the swap cache and readahead',
    alsoFor: 'curve',
    notFor: ['size'] as const,
    sweep: { place: 4, label: '#' },
  },
  readahead: {
    type: count(),
    help: 'pages in a readahead window (default 128 KiB of them, under linux)',
    needs: LINUX,
    off: 0,
    alsoFor: 'curve',
    sweep: { place: 5, list: 'count' },
  },
  pageCluster: {
    type: count(0, 31),
    default: 3,
    help: 'under linux, swap readahead takes up to 2^n pages',
    needs: LINUX,
    off: 0,
    alsoFor: 'curve',
    sweep: { place: 6, list: 'count' },
  },
  swappiness: {
    type: count(0, 200),
    default: 60,
    help: 'under linux, 0 to 200: how readily linux-lru and mglru swap',
    needs: LINUX,
    alsoFor: 'curve',
    sweep: { place: 7, list: 'count' },
  },
  pageCache: {
    type: choice('cold', 'warm'),
    default: 'cold',
    help: 'under linux, whether files start in memory',
    needs: LINUX,
    alsoFor: 'curve',
    sweep: { place: 8, label: '# cache' },
  },
  zramRatio: {
    type: RATIO,
    help: 'pages that zram holds in one frame (default: 2 under linux with --frames; otherwise it takes none)',
    needs: ON_ZRAM,
    alsoFor: 'curve',
    notFor: ['size', 'dump'] as const,
    sweep: { place: 14, list: 'decimal' },
  },
  local: {
    type: QUOTAS,
    help: 'a frame quota and a policy for each process or tenant, by ascending id',
    notFor: ['bench'],
  },
  swap: {
    type: SIZE,
    help: 'the size of swap (default unlimited)',
    alsoFor: 'curve',
    notFor: ['size'] as const,
    sweep: { place: 11, list: 'size' },
  },
  onInvalid: { type: choice('continue', 'kill', 'stop'), default: 'continue', help: 'what an invalid access does' },
  writeBack: {
    type: asGiven<string>('text', 'mode'),
    default: 'eviction',
    help: 'eviction, or background[:interval=N][:batch=N]',
    sweep: { place: 12 },
  },
} satisfies Record<string, Option>;

const MEASURES = {
  device: {
    type: choice(...Object.keys(DEVICES)),
    default: DEFAULT_DEVICE,
    help: 'the storage for swap and files; zram is for swap alone',
    alsoFor: 'curve',
    notFor: ['size', 'dump'] as const,
    sweep: { place: 3, label: '#' },
  },
  fileDevice: {
    type: choice(...DISKS),
    help: 'another device for files',
    alsoFor: 'curve',
    notFor: ['dump'],
    sweep: { place: 13, label: 'files on #' },
  },
  cost: {
    type: asGiven<string | CostOptions>('cost', 'key=time,...'),
    help: 'set access, l2tlb, entry, fault, fill, shootdown, read, write, fileRead or fileWrite, as in read=8ms',
    alsoFor: 'curve',
    notFor: ['dump'],
    sweep: { place: 25, list: 'costs' },
  },
  warmup: {
    type: count(),
    default: 0,
    help: 'restart the counters after this many accesses',
    alsoFor: 'curve',
    notFor: ['size'] as const,
  },
} satisfies Record<string, Option>;

/** These only say how to read the bytes, so the report does not have them. */
const DECODING = { alsoFor: 'reading', unreported: true } as const;

const TRACE = {
  format: {
    type: asGiven<string>('text', 'name'),
    help: "the trace's format, if detection fails or guesses wrong",
    ...DECODING,
  },
  columns: {
    type: asGiven<string | readonly string[]>('names', 'name,...'),
    help: "a table's columns in order: address, page, sector, op, size, sectors, pid, or - to leave one out",
    ...DECODING,
  },
  radix: {
    type: asGiven<2 | 10 | 16>('scalar', '2|10|16'),
    help: 'the base of addresses without 0x in csv, addresses and rw files',
    ...DECODING,
  },
  skipBad: { type: SWITCH, default: false, help: 'count damaged records and go on', ...DECODING },
  limit: { type: count(1), help: 'stop after this many accesses', alsoFor: 'reading' },
  // A switch that is on has a flag with `--no-`, which is what its help describes.
  split: {
    type: SWITCH,
    default: true,
    help: 'make each record one access, even if it spans pages',
    alsoFor: 'reading',
    notFor: ['size'] as const,
  },
  fetch: {
    type: SWITCH,
    default: true,
    help: 'leave out instruction fetches',
    alsoFor: 'reading',
    notFor: ['size'] as const,
  },
  modify: {
    type: choice('once', 'twice'),
    default: 'once',
    help: 'a modify is one write, or a read and a write',
    alsoFor: 'reading',
    notFor: ['size'] as const,
  },
  traceMemory: {
    type: SIZE,
    help: "memory for a decoded trace and opt's look-ahead, before disk is used",
    unreported: true,
  },
} satisfies Record<string, Option>;

/** By their headings in help. */
export const GROUPS = { Memory: MEMORY, Hardware: HARDWARE, Kernel: KERNEL, 'Time and counts': MEASURES, Trace: TRACE };
