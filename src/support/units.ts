import { MmulabError } from './errors.js';

const SIZE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
const NANOSECONDS: Record<string, number> = { ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };
const COUNT_FACTORS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

/** Reads `4096`, `0x1000`, `4k`, `4KB`, `4KiB` or `1.5M`. Every unit is binary. */
export function readSize(text: string): bigint | undefined {
  if (/^0x[0-9a-f]+$/i.test(text)) return BigInt(text);
  const match = /^(\d+)(?:\.(\d+))?\s*(?:([kmgtpe])(?:i?b)?|b)?$/i.exec(text);
  if (!match) return undefined;
  const [, whole, fraction = '', unit] = match;
  const scaled = BigInt(whole + fraction) << BigInt(unit ? 10 * ('kmgtpe'.indexOf(unit.toLowerCase()) + 1) : 0);
  const divisor = 10n ** BigInt(fraction.length);
  return scaled % divisor === 0n ? scaled / divisor : undefined;
}

export function parseSize(what: string, value: string | number): number {
  const size = readSize(String(value).trim());
  if (size === undefined) throw new MmulabError(`${what} takes a size such as 4096, 64KiB or 2MiB, not "${value}"`);
  return Number(size);
}

/** Reads a whole number. `k`, `M` and `G` are decimal here, because counts are not bytes. */
export function parseCount(what: string, value: string | number, least = 0): number {
  const match = /^(\d+(?:\.\d+)?(?:e\d+)?)([kmg]?)$/i.exec(String(value).trim().replaceAll('_', ''));
  const count = match ? Number((Number(match[1]) * COUNT_FACTORS[match[2].toLowerCase()]).toPrecision(16)) : Number.NaN;
  if (!Number.isSafeInteger(count) || count < least) {
    throw new MmulabError(`${what} takes a whole number of ${least} or more, not "${value}"`);
  }
  return count;
}

/** Reads a share between 0 and 1, written as `0.25` or `25%`. */
export function parseShare(what: string, value: string | number): number {
  const match = /^(\d*\.?\d+(?:e-?\d+)?)(%?)$/i.exec(String(value).trim());
  const share = match ? Number(match[1]) / (match[2] ? 100 : 1) : Number.NaN;
  if (!(share <= 1)) throw new MmulabError(`${what} takes a share such as 0.25 or 25%, not "${value}"`);
  return share;
}

export function parseNanoseconds(what: string, text: string): number {
  const match = /^(\d*\.?\d+)\s*([nuµμm]?s)?$/.exec(text.trim());
  if (!match || (!match[2] && Number(match[1]) !== 0)) {
    throw new MmulabError(`${what} takes a time with its unit, such as 200ns, 80us or 8ms, not "${text}"`);
  }
  return Number(match[1]) * NANOSECONDS[match[2] ?? 'ns'];
}

/** Splits `key=value` items. A key outside `keys`, or one given twice, is refused. */
export function parseSettings(what: string, items: string[], keys: readonly string[]): Map<string, string> {
  const settings = new Map<string, string>();
  for (const item of items) {
    const [, key, value] = /^\s*([^=]+?)\s*=\s*(.+?)\s*$/.exec(item) ?? [];
    if (!keys.includes(key)) {
      const known = keys.length ? `it takes ${keys.map((name) => `${name}=`).join(', ')}` : 'it takes none';
      throw new MmulabError(`${what} has no setting "${item}"; ${known}`);
    }
    if (settings.has(key)) throw new MmulabError(`${what} sets ${key} twice; give it once`);
    settings.set(key, value);
  }
  return settings;
}

// Written out because the first use of Intl costs more than a whole short run.
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : many}`;
}

/** Three significant digits, without dropping any before the point. */
export function formatNumber(value: number): string {
  return Math.abs(value) >= 100 ? formatCount(value) : String(Number(value.toPrecision(3)));
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZE_UNITS.length - 1);
  return `${formatNumber(bytes / 1024 ** power)} ${SIZE_UNITS[power]}`;
}

export function formatTime(nanoseconds: number): string {
  const { name, size } = timeUnitOf(nanoseconds);
  return `${formatNumber(nanoseconds / size)} ${name}`;
}

/** The largest unit in which a time is 1 or more. */
export function timeUnitOf(nanoseconds: number): { name: string; size: number } {
  const name = ['s', 'ms', 'µs'].find((unit) => nanoseconds >= NANOSECONDS[unit]) ?? 'ns';
  return { name, size: NANOSECONDS[name] };
}

/** Keeps enough digits that a share just short of all does not read as 100%. */
export function formatPercent(share: number): string {
  const decimals = share > 0.99 && share < 1 ? Math.min(8, Math.ceil(-Math.log10(1 - share))) : 0;
  return `${decimals ? (share * 100).toFixed(decimals) : formatNumber(share * 100)}%`;
}

export function formatHex(value: bigint | number): string {
  return `0x${value.toString(16)}`;
}

/** Replaces control characters, so that text from a trace cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => (character === '\t' ? ' ' : '?'));
}

export function clipped(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}
