// The machine options that a sweep takes as lists. Each has a CSV column, and a place in tables.
import { COST_KEYS, type Costs, costsGiven } from '../../machine/cost.js';
import type { Option, Swept } from '../../machine/option-table.js';
import { type MachineOptions, type NameWith, OPTIONS } from '../../machine/options.js';

export type DimensionKey = NameWith<{ sweep: object }>;
/** `part` is one key of `--cost`. */
export type Dimension = Swept & Pick<Option, 'needs'> & { key: DimensionKey; flag: string; part?: keyof Costs };
export type ColumnName = Exclude<DimensionKey, 'cost'> | `${keyof Costs}CostNs`;

export const DIMENSIONS: readonly Dimension[] = OPTIONS.flatMap(({ name, flag, needs, sweep }) =>
  sweep ? { ...sweep, key: name as DimensionKey, flag, needs } : [],
).sort((a, b) => a.place - b.place);

/** As results show them, with one for each key of `--cost`. */
export const SHOWN_DIMENSIONS: readonly Dimension[] = DIMENSIONS.flatMap((dimension) =>
  dimension.list === 'costs' ? COST_KEYS.map((part) => ({ ...dimension, part })) : dimension,
);

/** Every result names these, whether or not they vary. */
export const isAlwaysNamed = ({ key }: Dimension): boolean => key === 'pageSize' || key === 'tlb' || key === 'device';

export const nameOf = ({ flag, part }: Dimension): string => (part ? `${part} cost` : flag.slice('--'.length));

/** In JSON and CSV. */
export const columnOf = ({ key, part }: Dimension): ColumnName => (part ? `${part}CostNs` : (key as ColumnName));

/** As it was given, but a cost is in nanoseconds. */
export function givenFor({ key, part }: Dimension, options: MachineOptions): MachineOptions[DimensionKey] {
  return part ? options.cost && costsGiven(options.cost).get(part) : options[key];
}

export function varyingIn(jobs: { options: MachineOptions }[]): Dimension[] {
  return SHOWN_DIMENSIONS.filter((dimension) => {
    const first = jobs[0]?.options;
    const differs = ({ options }: (typeof jobs)[number]): boolean =>
      options[dimension.key] !== first[dimension.key] && givenFor(dimension, options) !== givenFor(dimension, first);
    return jobs.some(differs);
  });
}
