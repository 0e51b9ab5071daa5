import { HUGE_PAGES } from '../hardware/entries.js';
import { frameBitsOf } from '../hardware/geometry.js';
import { RadixTables } from '../hardware/radix-tables.js';
import type { Simulation } from '../machine/simulation.js';
import { MmulabError } from '../support/errors.js';
import type { OutputFile } from '../support/output-file.js';
import { formatHex, formatSize } from '../support/units.js';
import { MAY_FETCH, MAY_READ, MAY_WRITE } from '../trace/model.js';

export interface DumpedMapping {
  virtual: string;
  physical: string;
  /** In bytes; a huge page is one mapping. */
  size: number;
  readable: boolean;
  writable: boolean;
  executable: boolean;
  accessed: boolean;
  dirty: boolean;
}

export interface Dump {
  schema: 1;
  arch: string;
  levels: number;
  pageSize: number;
  base: string;
  bytes: number;
  pid: number;
  root: string;
  /** For architectures whose upper half has a root of its own. */
  upperRoot: string | null;
  mappings: DumpedMapping[];
}

function checkBase({ config, kernel }: Simulation, tables: RadixTables, base: bigint): void {
  const { format, pageBits } = config.settings.geometry;
  const alignment = Math.max(2 ** pageBits * (kernel.mmu.huge.areEnabled ? HUGE_PAGES : 1), tables.extent.alignment);
  if (base % BigInt(alignment) !== 0n)
    throw new MmulabError(`--base must be a multiple of ${formatSize(alignment)}, to keep frames and tables aligned`);
  if (base + BigInt(tables.extent.end) > 1n << BigInt(format.physicalBits)) {
    throw new MmulabError(
      `the image would pass the end of ${format.physicalBits}-bit physical memory; lower --base or --frames`,
    );
  }
}

/** Every entry that a walk can reach, with its address field moved up by `base`. */
function writeTables({ pages, config }: Simulation, tables: RadixTables, base: bigint, file: OutputFile): void {
  const { geometry } = config.settings;
  const { bytes, addressAt } = geometry.format;
  const tableShift = (base >> 12n) << BigInt(addressAt);
  const pageShift = (base >> BigInt(geometry.pageBits)) << BigInt(frameBitsOf(geometry) - 12 + addressAt);
  const written = new Set<bigint>();
  const entry = Buffer.alloc(8);
  for (let page = 0; page < pages.count; page++) {
    if (!tables.hasTablesFor(page)) continue;
    for (const { address, value, pointsTo } of tables.walk(page)) {
      if (value === 0n || written.has(address)) continue;
      if (pointsTo === 'table') written.add(address);
      entry.writeBigUInt64LE(value + (pointsTo === 'table' ? tableShift : pageShift));
      file.writeAt(Number(address), entry.subarray(0, bytes));
    }
  }
}

function mappingsOf({ pages, kernel }: Simulation, pid: number, base: bigint): DumpedMapping[] {
  const { mmu, spaces } = kernel;
  const { entries } = mmu;
  const valid = Array.from({ length: pages.count }, (_, page) => page).filter(
    (page) => pages.owner[page] === pid && entries.rightsOf(page) !== 0 && entries.headOf(page) === page,
  );
  return valid
    .sort((a, b) => pages.compare(a, b))
    .map((page) => ({
      virtual: formatHex(spaces.addressOf(page)),
      physical: formatHex(base + (BigInt(entries.frameOf(page)) << spaces.pageShift)),
      size: entries.partsOf(page).length * 2 ** Number(spaces.pageShift),
      readable: (entries.rightsOf(page) & MAY_READ) !== 0,
      writable: (entries.rightsOf(page) & MAY_WRITE) !== 0,
      executable: (entries.rightsOf(page) & MAY_FETCH) !== 0,
      accessed: entries.isAccessed(page),
      dirty: entries.isDirty(page),
    }));
}

/** Writes physical memory, frames first and then the tables of all processes, and describes one process's view of it. */
export function dumpImage(
  simulation: Simulation,
  file: OutputFile,
  base: bigint,
  pid = simulation.calls.running,
): Dump {
  const { mmu, memory, data, spaces } = simulation.kernel;
  const { tables } = mmu;
  const { name, pageBits, upperBits } = simulation.config.settings.geometry;
  if (!(tables instanceof RadixTables))
    throw new MmulabError('dump writes radix tables, and a hashed table has no root; choose another --arch');
  if (pid !== simulation.calls.running && !spaces.spaces.has(pid)) {
    throw new MmulabError(
      `no process ${pid} is left at the end; --process takes one of ${[...spaces.spaces.keys()].join(', ')}`,
    );
  }
  const rootOf = (half: 0 | 1): string => formatHex(base + BigInt(tables.rootAddress(pid, half)));
  const roots = { root: rootOf(0), upperRoot: upperBits === 'halves' ? rootOf(1) : null };
  checkBase(simulation, tables, base);
  file.resize(tables.extent.end);
  writeTables(simulation, tables, base, file);
  if (data) for (const frame of memory.framesInUse()) file.writeAt(frame * 2 ** pageBits, data.bytesOf(frame));
  const shape = { arch: name, levels: tables.levels.length, pageSize: 2 ** pageBits };
  return {
    schema: 1,
    ...shape,
    base: formatHex(base),
    bytes: tables.extent.end,
    pid,
    ...roots,
    mappings: mappingsOf(simulation, pid, base),
  };
}
