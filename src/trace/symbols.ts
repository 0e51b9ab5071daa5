/** A piece of code: where it starts in its file, how far it is known to reach, and what is known of it. */
export type CodeRange<Facts extends unknown[] = unknown[]> = [start: number, size: number, ...Facts];
export type FunctionSymbol = CodeRange<[name: string]>;
export type SourceLine = CodeRange<[file: string, line: number]>;

/** Where a file's code came from. Each list is in order of start. */
export interface Sources {
  lines: SourceLine[];
  /** The linker's stubs, through which a call reaches another file. */
  stubs: CodeRange<[]>[];
  /** The recorder could not read the file's symbols. */
  unread: boolean;
}

/** For each file its functions, in order of start. Older recordings have no sources. */
export type Symbols = [file: string, functions: FunctionSymbol[], sources?: Sources][];

/** Ranges that may come many times, and in pieces. */
class Ranges<Range extends CodeRange> {
  private readonly byStart = new Map<number, Range>();

  add(range: Range): void {
    if (range[1] > (this.byStart.get(range[0])?.[1] ?? -1)) this.byStart.set(range[0], range);
  }

  /** Those that overlap and say the same become one. */
  list(): Range[] {
    const list: Range[] = [];
    for (const range of [...this.byStart.values()].sort(([a], [b]) => a - b)) {
      const last = list.at(-1);
      if (last && range[0] < last[0] + last[1] && range.every((fact, at) => at < 2 || fact === last[at]))
        last[1] = Math.max(last[1], range[0] + range[1] - last[0]);
      else list.push(range);
    }
    return list;
  }
}

class FileSymbols {
  readonly functions = new Ranges<FunctionSymbol>();
  readonly lines = new Ranges<SourceLine>();
  readonly stubs = new Ranges<CodeRange<[]>>();
  unread = false;
}

/** Gathers what is known of the code that ran. */
export class SymbolCollector {
  private readonly byFile = new Map<string, FileSymbols>();

  of(file: string): FileSymbols {
    const symbols = this.byFile.get(file) ?? new FileSymbols();
    this.byFile.set(file, symbols);
    return symbols;
  }

  list(): Symbols {
    return [...this.byFile].map(([file, { functions, lines, stubs, unread }]) => [
      file,
      functions.list(),
      { lines: lines.list(), stubs: stubs.list(), unread },
    ]);
  }
}

/** How many of the ranges start at or before an offset. */
export function countUpTo(ranges: CodeRange[], offset: number): number {
  let after = 0;
  for (let bound = ranges.length; after < bound; ) {
    const middle = (after + bound) >> 1;
    if (ranges[middle][0] <= offset) after = middle + 1;
    else bound = middle;
  }
  return after;
}

export function rangeAt<Range extends CodeRange>(ranges: Range[], offset: number): Range | undefined {
  const range: Range | undefined = ranges[countUpTo(ranges, offset) - 1];
  return range && offset < range[0] + range[1] ? range : undefined;
}
