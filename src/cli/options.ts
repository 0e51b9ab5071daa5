import { type Command, Option } from 'commander';
import { TLB_PRESETS } from '../hardware/tlb-presets.js';
import type { RunOptions } from '../machine/options.js';
import { joinRepeats } from './lists.js';

/** What commander hands to an action. */
export interface Flags extends RunOptions {
  policy?: string;
  refs?: string;
  /** What messages call the list, if it did not come by `--refs`. */
  refsName?: string;
  /** The command is about addresses, so a list of pages may be a mistake. */
  expectsAddresses?: boolean;
  /** The file that holds the trace, if it was just recorded and goes by its program's name. */
  svg?: string;
  figure?: string;
  recording?(): Promise<string>;
  json?: boolean;
  csv?: boolean;
  events?: string;
  html?: string;
  backingFile?: string;
}

type OptionRow = [flags: string, description: string];

const READING: OptionRow[] = [
  ['--format <name>', "the trace's format, if detection fails or guesses wrong"],
  [
    '--columns <name,...>',
    "a table's columns in order: address, page, sector, op, size, sectors, pid, or - to leave one out",
  ],
  ['--radix <2|10|16>', 'the base of addresses without 0x in csv, addresses and rw files'],
  ['--skip-bad', 'count damaged records and go on'],
  ['--no-split', 'make each record one access, even if it spans pages'],
  ['--no-fetch', 'leave out instruction fetches'],
  ['--modify <once|twice>', 'a modify is one write (default), or a read and a write'],
  ['--limit <n>', 'stop after this many accesses'],
  ['--page-size <size>', 'a power of two from 16 to 1GiB (default 4KiB)'],
];

const MEMORY: OptionRow[] = [
  ['--frames <n|n%|all>', 'frames for pages; % is of the footprint (default all)'],
  ['--memory <size>', 'the same as a size, such as 16MiB'],
  ['--policy <name[:key=value]>', 'see `mmulab policies`, or the path of a module (default lru)'],
  ['--standby <n>', 'frames that keep evicted pages (default 0)'],
  ['--backing <auto|anon|file>', 'what backs a trace that has no mappings (default auto)'],
  ['--warmup <n>', 'restart the counters after this many accesses'],
  ['--trace-memory <size>', "memory for a decoded trace and opt's look-ahead, before disk is used"],
];

const KERNEL: OptionRow[] = [
  [
    '--os <textbook|linux>',
    'linux adds the zero page, the page cache, the swap cache and readahead (default textbook)',
  ],
  ['--readahead <n>', 'pages in a readahead window (default 128 KiB of them, under linux)'],
  ['--page-cluster <n>', 'under linux, swap readahead takes up to 2^n pages (default 3)'],
  ['--swappiness <n>', 'under linux, 0 to 200: how readily linux-lru and mglru swap (default 60)'],
  ['--page-cache <cold|warm>', 'under linux, whether files start in memory (default cold)'],
  ['--thp <never|always|madvise>', 'under linux, transparent huge pages (default never)'],
  ['--local <n,m,...>', 'a frame quota and a policy for each process, by ascending id'],
  ['--swap <size>', 'the size of swap (default unlimited)'],
  ['--on-invalid <continue|kill|stop>', 'what an invalid access does (default continue)'],
  ['--write-back <mode>', 'eviction (default), or background[:interval=N][:batch=N]'],
  ['--events <file>', 'write each fault, eviction and write-back as JSON Lines'],
];

const COST: OptionRow[] = [
  ['--device <name>', 'for swap and files: nvme (default), ssd or hdd; or zram, for swap'],
  ['--file-device <name>', 'another device for files'],
  ['--zram-ratio <n>', 'pages that zram holds in one frame (default 2 under linux; otherwise it takes none)'],
  [
    '--cost <key=time,...>',
    'set access, l2tlb, entry, fault, fill, shootdown, read, write, fileRead or fileWrite, as in read=8ms',
  ],
];

const HARDWARE: OptionRow[] = [
  [
    '--tlb <spec>',
    `${Object.keys(TLB_PRESETS).join(', ')}, none, or levels such as d=64/4@4k,d=32/4@2m,l2=1536/12 (default skylake)`,
  ],
  ['--tlb-switch <asid|flush>', 'tag entries by address space (default), or flush on each switch'],
  [
    '--reference-bit <ideal|flush|lazy>',
    'set by every access (default), or only by walks, with or without a flush on clearing',
  ],
  [
    '--arch <name>',
    'i386, x86-64, x86-64-la57, sv32, sv39, sv48, sv57, aarch64, flat or hashed (default: x86-64, growing as needed)',
  ],
  ['--levels <bits,...>', 'a radix table of your own, such as 10,10'],
  ['--address-bits <n>', 'the address width of --arch flat (default 32)'],
  ['--walk-cache <spec|none>', 'entries cached for each upper level, such as 16 or 2,4,32/4 (default none)'],
  [
    '--tlb-prefetch <none|next|stride>',
    'after a miss, also fetch the next page, or the next of a stride (default none)',
  ],
  ['--cores <n>', 'each has its own TLB and walk cache, and threads take them in turn (default 1)'],
  ['--nested <size|none>', 'run as a guest on an x86-64 host with pages of 4KiB, 2MiB or 1GiB (default none)'],
  ['--nested-tlb <spec|none>', "a cache of the host's translations, such as 16 or 64/4 (default none)"],
];

const GROUPS: Record<string, OptionRow[]> = {
  'Trace:': READING,
  'Memory:': MEMORY,
  'Kernel:': KERNEL,
  'Hardware:': HARDWARE,
  'Modelled time:': COST,
};

function addRows(command: Command, group: string, rows: OptionRow[], without: string[]): void {
  for (const [flags, description] of rows) {
    if (without.includes(flags.split(' ')[0])) continue;
    const option = new Option(flags, description).helpGroup(group);
    command.addOption(option.long === '--cost' ? option.argParser(joinRepeats) : option);
  }
}

export function addTraceOptions(command: Command): Command {
  addRows(command, 'Trace:', READING, []);
  return command;
}

export function addNamedOptions(command: Command, names: string[]): Command {
  for (const [group, rows] of Object.entries(GROUPS))
    addRows(
      command,
      group,
      rows.filter(([flags]) => names.includes(flags.split(' ')[0])),
      [],
    );
  return command;
}

/** `without` names flags that the command has no use for, or defines in its own way. */
export function addMachineOptions(command: Command, without: string[] = []): Command {
  for (const [group, rows] of Object.entries(GROUPS)) addRows(command, group, rows, without);
  return command;
}

/** A command with what all have: `--json`, and examples at the end of its help. */
export function defineCommand(program: Command, usage: string, description: string, examples: string[]): Command {
  const heading = examples.length > 1 ? 'Examples:' : 'Example:';
  return program
    .command(usage)
    .description(description)
    .option('--json', 'print the result as JSON')
    .addHelpText('after', `\n${heading}\n${examples.map((example) => `  mmulab ${example}`).join('\n')}`);
}

export function addRefsOption(command: Command): Command {
  return command.option(
    '--refs <labels>',
    'a reference string instead of a file, such as 7,0,1 or a,b:w; addresses with --format addresses',
  );
}
