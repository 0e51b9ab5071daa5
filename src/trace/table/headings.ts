// What the words of a header say of their columns.
import type { Role } from './roles.js';
import type { Sample } from './sample.js';
import { isOperationWord, mostly } from './values.js';

// Headings are matched in lower case, and without units, spaces or punctuation. The first that fits is the place.
const PLACES: [Role, RegExp][] = [
  [
    'address',
    /^(?:v|virt|virtual|logical|mem|memory|data|effective|linear|hex|access|byte)?addr(?:ess|esses)?(?:hex|dec|decimal)?$|^(?:va|ea)$/,
  ],
  ['page', /^(?:v|virtual)?pages?(?:number|num|no|id)?$|^vpn$/],
  ['address', /^(?:p|phys|physical)addr(?:ess)?$|^(?:io|byte|file|disk)?offset$/],
  ['sector', /^(?:lb[an]|(?:start)?sector(?:number|num|no|id)?)$/],
  ['page', /^(?:(?:obj|object|item|block|blk)(?:number|num|no|id)?|key|id)$/],
];
const PROCESS = /^(?:pid|(?:proc|process|task)(?:id|number|num|no|name)?|asid)$/;
const OTHERS: [Role, RegExp][] = [
  [
    'op',
    /^(?:op|opcode|operation|cmd|command|opname|(?:op|operation|io|access|ref|request|req)?(?:type|kind|mode)|access|action|rw|readwrite|(?:is)?(?:write|written|store|dirty|modify|modified|update)|is(?:read|load))$/,
  ],
  ['sectors', /^(?:(?:n|nr|num)?sectors|sectorcount|(?:size|length)(?:in)?sectors)$/],
  ['size', /^(?:(?:access|data|io|request|req|obj|object)?size(?:bytes)?|bytes|len|length)$/],
  ['pid', PROCESS],
];
/** Each of these has addresses of its own, whichever process uses them. */
const DEVICE = /^(?:dev|device|disk|vol|volume|lun|asu)(?:id|number|num|no|name)?$/;
/** So have these, but beside an address a file may be source code. */
const FILE = /^(?:file|inode)(?:id|number|num|no|name)?$|^blockid$/;
const OF_NO_USE = /^(?:time|timestamp|ts|cycles?|ticks?|index|seq|tid|thread|core|cpu|ip|pc|value|data|latency)$/;

export const isOfNoUse = (heading: string): boolean => OF_NO_USE.test(heading);
export const isProcess = (heading: string): boolean => PROCESS.test(heading);
export const isDevice = (heading: string): boolean => DEVICE.test(heading);
export const headingOf = (cell: string): string => cell.toLowerCase().replace(/\(.*|\[.*|[^a-z\d]/g, '');
export const isKnown = (heading: string): boolean =>
  OF_NO_USE.test(heading) || [...PLACES, ...OTHERS].some(([, pattern]) => pattern.test(heading));

export const areRowNumbers = (rows: string[][], column: number): boolean =>
  rows.length > 1 &&
  /^[01]$/.test(rows[0][column]) &&
  rows.every((row, index) => Number(row[column]) === Number(rows[0][column]) + index);

/** Words that would head operations as pages or sizes, as "page size" does, are a remark. */
export function contradicts(headings: string[], { rows }: Sample): boolean {
  const patterns = [...PLACES, ...OTHERS].filter(([role]) => role !== 'op' && role !== 'pid');
  return headings.some(
    (heading, column) =>
      patterns.some(([, pattern]) => pattern.test(heading)) &&
      mostly(rows, (row) => isOperationWord(row[column] ?? '')),
  );
}

export function rolesOf(headings: string[], { rows }: Sample): Role[] {
  const roles = headings.map((): Role => '-');
  const numbersRows = (column: number): boolean =>
    headings[column] === 'id' && headings.length > 1 && areRowNumbers(rows, column);
  const columnFor = (pattern: RegExp): number =>
    headings.findIndex((heading, column) => pattern.test(heading) && !numbersRows(column));
  const place = PLACES.find(([, pattern]) => columnFor(pattern) >= 0);
  const holdsOperations = (_: string, column: number): boolean =>
    mostly(rows, (row) => isOperationWord(row[column] ?? ''));
  const byContent = headings.findIndex(holdsOperations);
  for (const [role, pattern] of OTHERS) {
    const named = columnFor(pattern);
    // "type" may head something else, while another column says R and W.
    const column = role === 'op' && byContent >= 0 && !holdsOperations('', named) ? byContent : named;
    if (column >= 0 && (role !== 'size' || place?.[0] !== 'page')) roles[column] = role;
  }
  if (!place) return roles;
  const placeHeading = headings[columnFor(place[1])];
  const hasDevices = headings.some(isDevice);
  const namesSpace = (heading: string): boolean =>
    heading !== placeHeading &&
    (isDevice(heading) ||
      (FILE.test(heading) && !/addr|^[ev]a$/.test(placeHeading)) ||
      (hasDevices && /^host(?:name)?$/.test(heading)));
  const isShared = place[0] === 'sector' || headings.some(namesSpace);
  return roles.map((role, column) => {
    if (column === columnFor(place[1])) return place[0];
    if (namesSpace(headings[column])) return 'pid';
    return (role === 'pid' && isShared) || (role === 'sectors' && roles.includes('size')) ? '-' : role;
  });
}
