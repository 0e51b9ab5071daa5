// The lists in `--cost`.
import { COST_KEYS, type CostOptions, type Costs } from '../../machine/cost.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import { parseNanoseconds, parseSettings } from '../../support/units.js';
import { expandList, itemsOf, type List } from '../lists.js';

/** As for one replay, but a key may have several times. */
export type CostLists = string | { [Key in keyof Costs]?: List };

/** A time with no key before it joins the list of the last key. */
function listsIn(text: string): [string, List][] {
  return text.split(/,(?=[^,]*=)/).flatMap((item) => [...parseSettings('--cost', [item], COST_KEYS)]);
}

function timesIn(key: string, list: List): (string | number)[] {
  const what = `--cost ${key}`;
  const times = itemsOf<string | number>(what, list).flatMap<string | number>((item) =>
    typeof item === 'string' ? expandList(what, item, 'time') : item,
  );
  return [
    ...new Map(times.map((time) => [typeof time === 'string' ? parseNanoseconds(what, time) : time, time])).values(),
  ];
}

/** Every combination, with the first key varying slowest. Text without a list stays as it is, for the keys of saved jobs. */
export function costsIn(given: CostLists): (string | CostOptions)[] {
  const entries = typeof given === 'string' ? listsIn(given) : Object.entries(given);
  if (typeof given === 'string' && entries.every(([, list]) => !/,|\.\.|-/.test(String(list)))) return [given];
  let costs: CostOptions[] = [{}];
  for (const [key, list] of new Map(entries.filter(([, list]) => list !== undefined))) {
    const times = timesIn(key, list);
    checkLimit('jobs in a sweep', costs.length * times.length, LIMITS.jobs);
    costs = costs.flatMap((cost) => times.map((time) => ({ ...cost, [key]: time })));
  }
  return costs;
}
