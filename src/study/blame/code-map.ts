// Says which file's code is at an address, and whether it is the C library's.
import type { Simulation } from '../../machine/simulation.js';
import { formatHex } from '../../support/units.js';
import { type CodeRange, countUpTo, rangeAt, type Symbols } from '../../trace/symbols.js';

/** A file, or whatever stands for one where code is in none. */
export interface CodeFile {
  name: string;
  kind: 'file' | 'madeAtRunTime' | 'noMappings' | 'noFetch' | 'recorder';
}

/** Part of a page whose code is all of one file, and all in the library or all outside it. */
export interface Stretch {
  from: number;
  to: number;
  file: CodeFile;
  /** Added to an offset in the page, it gives the offset in the file. */
  shift: number;
  isLibrary: boolean;
}

/** The C library's parts, its loader, and the C++ library. */
const LIBRARY_FILE = /^(lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+|c\+\+(abi)?)(-[\d.]+)?\.so|ld(-.*|64)?\.so|libc\.musl)/;
const LIBRARY_FUNCTION = /^(_start$|\(below main\)|operator (new|delete))/;
const FIRST_OF_STATIC_LIBRARY = /^(__libc_start_(call_)?main|\(below main\))/;
const RECORDERS_PAGE = '[valgrind]';
const WHOLE_FILE: CodeRange[] = [[0, Number.POSITIVE_INFINITY]];
const SMALL_PAGE = 4096;

/** The linker puts a static program's C library after its own code, and the function that calls `main` comes first. */
function libraryRangesOf([, functions, sources]: Symbols[number]): CodeRange[] {
  const main = functions.find(([, , name]) => name === 'main')?.[0] ?? Number.POSITIVE_INFINITY;
  const starters = functions.filter(([, , name]) => FIRST_OF_STATIC_LIBRARY.test(name));
  // Valgrind calls `_start` "(below main)" too, and that one lies before the program's own functions.
  const start = starters.length > 1 ? starters[1][0] : Number.POSITIVE_INFINITY;
  const end = start > main ? start : Number.POSITIVE_INFINITY;
  const ranges: CodeRange[] = [
    ...(sources?.stubs ?? []),
    ...functions.filter(([, , name]) => LIBRARY_FUNCTION.test(name)),
  ].filter(([at]) => at < end);
  return [...ranges.sort(([a], [b]) => a - b), [end, Number.POSITIVE_INFINITY]];
}

export class CodeMap {
  private readonly libraryRanges: Map<string, CodeRange[]>;
  private readonly files = new Map<string, CodeFile>();
  private readonly byPage = new Map<number, Stretch[]>();

  constructor(
    private readonly simulation: Simulation,
    symbols: Symbols,
  ) {
    this.libraryRanges = new Map(symbols.map((file) => [file[0], libraryRangesOf(file)]));
  }

  /** For when the mappings change. */
  forget(): void {
    if (this.byPage.size > 0) this.byPage.clear();
  }

  stretchAt(page: number, offset: number): Stretch {
    const known = this.byPage.get(page) ?? [];
    for (const stretch of known) if (offset >= stretch.from && offset < stretch.to) return stretch;
    const stretch = this.find(page, offset);
    this.byPage.set(page, [...known, stretch]);
    return stretch;
  }

  private fileNamed(name: string, kind: CodeFile['kind']): CodeFile {
    const file = this.files.get(name) ?? { name, kind };
    this.files.set(name, file);
    return file;
  }

  private find(page: number, offset: number): Stretch {
    const { kernel, calls } = this.simulation;
    const base = kernel.spaces.addressOf(page);
    const address = base + BigInt(offset);
    const mapping = kernel.spaces
      .spaceOf(calls.running)
      .overlapping(address, address + 1n)
      .at(0)?.mapping;
    // A large page may hold several mappings.
    const from = offset - (offset % SMALL_PAGE);
    const whole = { from, to: from + SMALL_PAGE, shift: 0, isLibrary: false };
    if (!mapping || mapping.implicit)
      return { ...whole, file: this.fileNamed(formatHex(base + BigInt(from)), 'noMappings') };
    const name = mapping.store?.file;
    if (name === undefined) {
      const isLibrary = mapping.account.name === RECORDERS_PAGE;
      return {
        ...whole,
        isLibrary,
        file: this.fileNamed(mapping.account.name, isLibrary ? 'recorder' : 'madeAtRunTime'),
      };
    }
    const shift = Number(base + mapping.offset);
    const ranges = LIBRARY_FILE.test(name) ? WHOLE_FILE : (this.libraryRanges.get(name) ?? []);
    const after = countUpTo(ranges, offset + shift);
    const [start, size] = ranges[after - 1] ?? [0, 0];
    const next = ranges[after]?.[0] ?? Number.POSITIVE_INFINITY;
    const isLibrary = rangeAt(ranges, offset + shift) !== undefined;
    return {
      from: Math.max(whole.from, (isLibrary ? start : start + size) - shift),
      to: Math.min(whole.to, (isLibrary ? start + size : next) - shift),
      file: this.fileNamed(name, name.startsWith('memfd:') ? 'madeAtRunTime' : 'file'),
      shift,
      isLibrary,
    };
  }
}
