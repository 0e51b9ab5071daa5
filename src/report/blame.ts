// The tables that say where faults, write-backs and TLB misses come from, for the terminal and the page alike.
import type { FaultCounts, Report, WriteCounts } from '../machine/report.js';
import type { FunctionName, NoSymbol, SiteCounts } from '../study/blame/functions.js';
import { sum } from '../support/arrays.js';
import { formatCount, formatSize } from '../support/units.js';

/** The first row has the headings. */
export interface BlameTable {
  title: string;
  rows: string[][];
  /** How many of the first columns are text. */
  textColumns: number;
}

type Counted = { faults: FaultCounts; writeBacks: WriteCounts };

function byFaults<T extends Counted>(
  title: string,
  headings: string[],
  items: T[],
  describe: (item: T) => string[],
): BlameTable {
  const weight = ({ faults }: T): number => faults.total + faults.invalid;
  const rows = items
    .toSorted((a, b) => weight(b) - weight(a))
    .map((item) => [
      ...describe(item),
      ...[item.faults.minor, item.faults.major, item.faults.invalid, item.writeBacks.total].map(formatCount),
    ]);
  return {
    title,
    rows: [[...headings, 'Minor', 'Major', 'Invalid', 'Write-backs'], ...rows],
    textColumns: headings.length,
  };
}

/** Its column must not be clipped, as the number comes last. */
export const LINE_HEADING = 'Line';

const NO_SYMBOL_WORDS: Record<NoSymbol, string> = {
  stripped: 'stripped file',
  unlisted: 'not in its symbols',
  unread: 'unreadable symbols',
  stub: 'PLT stub',
  madeAtRunTime: 'made at run time',
  recorder: "valgrind's code",
  noSymbols: 'trace has no symbols',
  noMappings: 'trace has no mappings',
  noFetch: 'nothing fetched yet',
};

const nameOf = ({ name, noSymbol }: FunctionName): string => name ?? `(${noSymbol && NO_SYMBOL_WORDS[noSymbol]})`;

/** A row for each function and caller, with the line that counts most. Columns that would be empty are left out. */
function functionTable(
  title: string,
  heading: string,
  sites: SiteCounts[],
  columns: Record<string, (site: SiteCounts) => number>,
): BlameTable {
  const counts = Object.values(columns);
  const weight = (...some: SiteCounts[]): number => sum(some.flatMap((site) => counts.map((count) => count(site))));
  const groups = new Map<string, SiteCounts[]>();
  for (const site of sites.filter((one) => weight(one) > 0).sort((a, b) => weight(b) - weight(a))) {
    const key = JSON.stringify([site, site.caller].map((place) => place && [nameOf(place), place.file]));
    if (!groups.get(key)?.push(site)) groups.set(key, [site]);
  }
  const rows = [...groups.values()]
    .sort((a, b) => weight(...b) - weight(...a))
    .map((group) => {
      const [{ caller, ...own }] = group;
      const callerName = caller ? (caller.name ?? `${caller.file} ${nameOf(caller)}`) : '';
      const figures = counts.map((count) => formatCount(sum(group.map(count))));
      return [nameOf(own), own.file, callerName, (caller ?? own).line ?? '', ...figures];
    });
  const headings = [heading, 'In', 'Called by', LINE_HEADING, ...Object.keys(columns)];
  const used = headings.map((_, column) => column).filter((column) => rows.some((row) => row[column] !== ''));
  return {
    title,
    rows: [headings, ...rows].map((row) => used.map((column) => row[column])),
    textColumns: used.length - counts.length,
  };
}

export function functionTables(sites: SiteCounts[]): BlameTable[] {
  return [
    functionTable('Functions that fault most', 'Function', sites, {
      Minor: ({ faults }) => faults.minor,
      Major: ({ faults }) => faults.major,
    }),
    functionTable('Functions whose stores cause the most write-backs', 'Stores of', sites, {
      'Write-backs': ({ writeBacks }) => writeBacks,
    }),
    functionTable('Functions that miss most in the TLB', 'Accesses of', sites, {
      'TLB misses': ({ tlbMisses }) => tlbMisses ?? 0,
    }),
  ].filter(({ rows }) => rows.length > 1);
}

export function tenantTables(tenants: Report['tenants']): BlameTable[] {
  if (!tenants) return [];
  const names = tenants.map(({ name }, index) => `${index} ${name}`);
  const counts = tenants.map(({ accesses, faults, writeBacks }, index) => [
    names[index],
    ...[accesses, faults.minor, faults.major, writeBacks.total].map(formatCount),
  ]);
  const evictions = tenants.map(({ evicted }, index) => [names[index], ...evicted.map(formatCount)]);
  return [
    { title: 'Tenants', rows: [['Tenant', 'Accesses', 'Minor', 'Major', 'Write-backs'], ...counts], textColumns: 1 },
    {
      title: 'Whose faults evicted whose pages',
      rows: [['Evicted by faults of', ...tenants.map((_, index) => `Pages of ${index}`)], ...evictions],
      textColumns: 1,
    },
  ];
}

export function blameTables({ tenants, processes, mappings, regions }: Report, sites: SiteCounts[] = []): BlameTable[] {
  const owner = (pid: number): string => (processes.length > 1 ? `${pid}: ` : '');
  const hasNames = mappings.length > 1 && mappings.some(({ name }) => name !== '[memory]');
  const hasMakers = regions.some(({ maker }) => maker !== null);
  return [
    ...tenantTables(tenants),
    processes.length > (tenants?.length ?? 1) &&
      byFaults('Processes', ['Process'], processes, ({ pid, program, killed }) => [
        [pid, program, killed && '(killed)'].filter((part) => part || part === 0).join(' '),
      ]),
    hasNames &&
      byFaults('Mappings with the most faults', ['Mapping'], mappings, ({ pid, name }) => [owner(pid) + name]),
    (regions.length > 1 || hasMakers) &&
      byFaults(
        'Anonymous mappings',
        ['Anonymous mapping', ...(hasMakers ? ['Made by'] : [])],
        regions,
        ({ pid, start, size, maker }) => [
          `${owner(pid)}${formatSize(size)} at ${start}`,
          ...(hasMakers ? [maker ?? ''] : []),
        ],
      ),
    ...functionTables(sites),
  ].filter((table) => table !== false);
}
