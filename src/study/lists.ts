import type { RunOptions } from '../machine/options.js';
import { modulePathOf } from '../policies/custom.js';
import { POLICIES } from '../policies/index.js';
import { policyNamed, withMainName } from '../policies/names.js';
import type { PolicyDefinition } from '../policies/policy.js';
import { MmulabError } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { parseNanoseconds, readSize } from '../support/units.js';

/** Text as on the command line, or an array, which is like a repeated flag. */
export type List = string | number | readonly (string | number)[];
export type PolicyList = string | PolicyDefinition | readonly (string | PolicyDefinition)[];
/** The policies that were given as objects, by the names that jobs know them by. */
export type Definitions = ReadonlyMap<string, PolicyDefinition>;

const RANGE = /^(.+?)(?:\.\.|-)(.+?)(?::([x*+]?)(.+))?$/;

/** `key=FROM..TO`, with its step if it has one. A step has no `=`, which tells it from the next option. */
const SWEPT_OPTION = /(?<=:[^:=]+=)[\d.]+%?\.\.[\d.]+%?(?::[^:=]+)?(?=:|$)/;

type Unit = 'count' | 'decimal' | 'size' | 'time';

function expandRange(option: string, item: string, unit: Unit): string[] {
  const doubles = unit === 'size';
  const [, from, to, operator, by] = RANGE.exec(item) ?? [];
  if (from === undefined) return [item];
  const suffix = to.endsWith('%') ? '%' : '';
  const numberIn = (text: string): number =>
    suffix || /^[\d.]+$/.test(text) ? Number(text.replace('%', '')) : doubles ? Number(readSize(text)) : Number.NaN;
  const isTime = unit === 'time';
  const multiplies = by === undefined ? doubles : operator === 'x' || operator === '*';
  const amountIn = isTime ? (text: string): number => parseNanoseconds(option, text) : numberIn;
  const [first, last] = [amountIn(from), amountIn(to)];
  const step = multiplies ? numberIn(by ?? '2') : amountIn(by ?? (isTime ? from : '1'));
  if (!((multiplies ? first > 0 : first >= 0) && last >= first && step > (multiplies ? 1 : 0))) {
    const examples = isTime ? '1ms..8ms, 0..1ms:100us or 1us..1ms:x2' : '1..8, 10..100:10 or 16..1024:x2';
    throw new MmulabError(`${option} cannot read the range "${item}"; write ${examples}`);
  }
  const count = Math.floor((multiplies ? Math.log(last / first) / Math.log(step) : (last - first) / step) + 1e-9) + 1;
  checkLimit(`values in ${option} ${item}`, count, LIMITS.jobs);
  return Array.from({ length: count }, (_, index) => {
    const value = multiplies ? first * step ** index : first + step * index;
    if (isTime) return `${Number(value.toFixed(6))}ns`;
    return `${suffix || unit === 'decimal' ? Number(value.toPrecision(12)) : Math.round(value)}${suffix}`;
  });
}

export function splitList(option: string, text: string): string[] {
  const items = text.split(',').map((item) => item.trim());
  if (items.includes('')) throw new MmulabError(`${option} has an empty item in "${text}"`);
  return [...new Set(items)];
}

/** TLBs split by commas. A TLB's own levels have commas too, so a named level joins the TLB before it if it can. */
export function splitTlbs(text: string): string[] {
  const tlbs: string[] = [];
  for (const item of text.split(',').map((part) => part.trim())) {
    const previous = tlbs.at(-1) ?? '';
    const name = /^(?:i|d|l2)=/.exec(item)?.[0];
    const fits =
      name !== undefined &&
      !previous.includes(name) &&
      !previous.includes('l2=') &&
      (name === 'l2=' ? /^(?:\d|\w+=)/ : /^[id]=/).test(previous);
    if (fits) tlbs[tlbs.length - 1] += `,${item}`;
    else tlbs.push(item);
  }
  return [...new Set(tlbs)];
}

/** Items and ranges, split by commas. Without a step, a range of sizes doubles, one of times adds its start, and any other one. */
export function expandList(option: string, text: string, unit: Unit): string[] {
  return [...new Set(splitList(option, text).flatMap((item) => expandRange(option, item, unit)))];
}

/** A policy for each combination of the ranges among its options. */
function expandOptions(spec: string): string[] {
  const start = modulePathOf(spec)?.length ?? 0;
  const found = SWEPT_OPTION.exec(spec.slice(start));
  if (!found) return [spec];
  const [range] = found;
  const [before, after] = [spec.slice(0, start + found.index), spec.slice(start + found.index + range.length)];
  const values = expandRange(`--policy ${before.slice(0, -1)}`, range, 'decimal');
  const endings = expandOptions(after);
  checkLimit(`policies in --policy ${spec}`, values.length * endings.length, LIMITS.jobs);
  return values.flatMap((value) => endings.map((ending) => before + value + ending));
}

export function policiesOf(text: string): string[] {
  return [
    ...new Set(
      splitList('--policy', text).flatMap((spec) =>
        spec === 'all' ? POLICIES.map(({ name }) => name) : expandOptions(withMainName(spec)),
      ),
    ),
  ];
}

export function itemsOf<Item>(flag: string, list: Item | readonly Item[]): Item[] {
  const items = [list].flat() as Item[];
  if (items.length === 0) throw new MmulabError(`${flag} has an empty list; give a value, or leave it out`);
  return items;
}

export function policiesIn(flag: string, list: PolicyList): string[] {
  const items = itemsOf<string | PolicyDefinition>(flag, list);
  return [...new Set(items.flatMap((item) => (typeof item === 'string' ? policiesOf(item) : item.name)))];
}

/** Results tell policies apart by name, so a definition must have one of its own. */
export function definitionsIn(...lists: (PolicyList | undefined)[]): Definitions {
  const definitions = new Map<string, PolicyDefinition>();
  for (const item of lists.flat()) {
    if (item === undefined || typeof item === 'string') continue;
    if (policyNamed(item.name.split(':')[0]))
      throw new MmulabError(`policy ${item.name} has the name of a built-in one; give it another`);
    if ((definitions.get(item.name) ?? item) !== item)
      throw new MmulabError(`two policies are named ${item.name}; give each a name of its own`);
    definitions.set(item.name, item);
  }
  return definitions;
}

/** Each memory size as the option that gives it; `fallback` is a value of `--frames`. */
export function memorySizesOf(
  { frames, memory, local }: { frames?: List; memory?: List; local?: List },
  fallback: string,
): Pick<RunOptions, 'frames' | 'memory'>[] {
  const expand = (flag: string, list: List, unit: Unit): string[] => expandList(flag, itemsOf(flag, list).join(), unit);
  // With both, each size keeps both, for the settings to refuse.
  if (memory !== undefined)
    return expand('--memory', memory, 'size').map((size) => ({ frames: frames?.toString(), memory: size }));
  if (frames === undefined && local !== undefined) return [{}];
  return expand('--frames', frames ?? fallback, 'count').map((size) => ({ frames: size }));
}
