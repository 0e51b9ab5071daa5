import { sum } from '../support/arrays.js';
import { MmulabError, oneOf } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { formatSize, parseCount, parseSize } from '../support/units.js';
import { fitsInBits, joinHalves } from '../support/wide.js';
import { ARCHITECTURES, type Architecture, type UpperBits } from './architectures.js';
import { ARM_64, type EntryFormat, X86_32, X86_64 } from './entry-formats.js';

const ADDRESS_BITS = 64;
const SMALLEST_PAGE_BITS = 4;
const LARGEST_PAGE_BITS = 30;
const DEFAULT_PAGE_BITS = 12;
const X86_64_INDEX_BITS = 9;
const X86_64_ADDRESS_BITS = 48;
const DEEPEST = 16;

/** An architecture at one page size. */
export interface Geometry {
  name: string;
  format: EntryFormat;
  pageBits: number;
  /** Index bits of each level that a walk reads, from the top. A hashed table has none. */
  levels: number[];
  large: boolean;
  upperBits: UpperBits;
  /** `growing` tables gain a level on top whenever a page does not fit. */
  organisation: 'radix' | 'growing' | 'hashed';
}

export interface GeometryOptions {
  arch?: string;
  levels?: string;
  addressBits?: string | number;
  pageSize?: string | number;
}

export const ARCHITECTURE_NAMES = [...ARCHITECTURES.map(({ name }) => name), 'aarch64', 'flat', 'hashed', 'inverted'];

function pageBitsOf(pageSize: string | number): number {
  const size = parseSize('--page-size', pageSize);
  const bits = Math.round(Math.log2(size));
  if (size < 1 || 2 ** bits !== size)
    throw new MmulabError(`--page-size must be a power of two, and ${pageSize} is not`);
  return bits;
}

/** Each page size of an architecture, smallest first. */
function geometriesOf({ name, format, pageBits, levels, largeLevels, upperBits }: Architecture): Geometry[] {
  return Array.from({ length: largeLevels + 1 }, (_, skipped) => ({
    name,
    format,
    pageBits: pageBits + sum(levels.slice(levels.length - skipped)),
    levels: levels.slice(0, levels.length - skipped),
    large: skipped > 0,
    upperBits,
    organisation: 'radix',
  }));
}

function namedGeometry(arch: string, pageBits: number | undefined): Geometry {
  const family = ARCHITECTURES.filter(({ name }) => name === arch || (arch === 'aarch64' && name.startsWith(arch)));
  const geometries = family.flatMap(geometriesOf);
  const geometry = geometries.find((candidate) => pageBits === undefined || candidate.pageBits === pageBits);
  if (geometry) return geometry;
  const sizes = geometries
    .map((known) => known.pageBits)
    .sort((a, b) => a - b)
    .map((bits) => formatSize(2 ** bits));
  throw new MmulabError(
    `${arch} has no page size of ${formatSize(2 ** (pageBits ?? 0))}; --page-size can be ${sizes.join(', ')}`,
  );
}

function customGeometry(name: string, levels: number[], pageBits: number): Geometry {
  const addressBits = pageBits + sum(levels);
  if (addressBits > ADDRESS_BITS) {
    throw new MmulabError(
      `${sum(levels)} index bits and ${pageBits} offset bits make ${addressBits}; an address has only 64`,
    );
  }
  if (levels.length > DEEPEST) throw new MmulabError(`--levels takes at most ${DEEPEST} levels`);
  const format = addressBits <= 32 ? X86_32 : X86_64;
  const largest = 2 ** Math.max(...levels) * format.bytes;
  if (largest > LIMITS.tableBytes) {
    const sizes = `${formatSize(largest)}, over the limit of ${formatSize(LIMITS.tableBytes)}`;
    throw new MmulabError(
      `one table would be too large: ${sizes}; use more levels, larger pages or fewer address bits`,
    );
  }
  return { name, format, pageBits, levels, large: false, upperBits: 'zero', organisation: 'radix' };
}

export function resolveGeometry({ arch, levels, addressBits, pageSize }: GeometryOptions): Geometry {
  const name = arch === undefined ? undefined : oneOf('--arch', arch.toLowerCase(), ARCHITECTURE_NAMES);
  const givenBits = pageSize === undefined ? undefined : pageBitsOf(pageSize);
  if (name && levels !== undefined) throw new MmulabError('--arch and --levels both describe the page table; give one');
  if (addressBits !== undefined && name !== 'flat')
    throw new MmulabError('--address-bits sizes a flat table; add --arch flat');
  if (name && !['flat', 'hashed', 'inverted'].includes(name)) return namedGeometry(name, givenBits);

  const pageBits = givenBits ?? DEFAULT_PAGE_BITS;
  if (pageBits < SMALLEST_PAGE_BITS || pageBits > LARGEST_PAGE_BITS) {
    throw new MmulabError(`--page-size must be from 16 B to 1 GiB, and ${pageSize} is not`);
  }
  if (levels !== undefined) {
    const indexBits = levels.split(',').map((bits) => parseCount('each of --levels', bits, 1));
    return customGeometry(`levels ${indexBits.join(',')}`, indexBits, pageBits);
  }
  if (name === 'flat')
    return customGeometry(name, [parseCount('--address-bits', addressBits ?? 32, pageBits + 1) - pageBits], pageBits);
  const common = { format: X86_64, pageBits, upperBits: 'sign' } as const;
  if (name) return { ...common, name: 'hashed', levels: [], large: false, organisation: 'hashed' };
  const depth = Math.ceil((X86_64_ADDRESS_BITS - pageBits) / X86_64_INDEX_BITS);
  const large = pageBits === 21 || pageBits === 30;
  return { ...common, name: 'auto', levels: new Array(depth).fill(X86_64_INDEX_BITS), large, organisation: 'growing' };
}

/** Whether tables with `indexBits` in all can translate this page number. */
export function isCanonical({ pageBits, upperBits }: Geometry, indexBits: number, high: number, low: number): boolean {
  const spareBits = ADDRESS_BITS - pageBits - indexBits;
  const freeBits = upperBits === 'sign' && spareBits > 0 ? indexBits - 1 : indexBits;
  if (fitsInBits(high, low, freeBits)) return true;
  if (upperBits === 'zero' || spareBits <= 0) return false;
  return joinHalves(high, low) >> BigInt(freeBits) === (1n << BigInt(ADDRESS_BITS - pageBits - freeBits)) - 1n;
}

/** Pages under 4 KiB have no place in a real entry, so their frame number stands where a 4 KiB frame's would. */
export function frameBitsOf({ pageBits }: Geometry): number {
  return Math.max(pageBits, DEFAULT_PAGE_BITS);
}

export function checkFramesFit(option: string, geometry: Geometry, frames: number): void {
  const most = mostFramesOf(geometry);
  if (frames <= most) return;
  const reach = `${geometry.format.physicalBits}-bit physical addresses`;
  throw new MmulabError(
    `${option}: ${frames} frames and the tables do not fit in ${reach}; these entries allow at most ${most} frames`,
  );
}

/** The last frame that an entry can name is left for the tables. */
export const mostFramesOf = (geometry: Geometry): number =>
  2 ** (geometry.format.physicalBits - frameBitsOf(geometry)) - 1;

/** Whether an entry of the last level but one can map 2 MiB. */
export function hasHugePages({ name, pageBits, levels }: Geometry): boolean {
  return pageBits === DEFAULT_PAGE_BITS && levels.at(-1) === X86_64_INDEX_BITS && !/^(?:levels|flat)/.test(name);
}

export const ignoresTags = ({ format }: Geometry): boolean => format === ARM_64;
