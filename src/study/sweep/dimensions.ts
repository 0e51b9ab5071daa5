// The machine options that a sweep takes as lists. Each has a CSV column, and a place in tables.
import type { Option, Swept } from '../../machine/option-table.js';
import { type MachineOptions, type NameWith, OPTIONS } from '../../machine/options.js';

export type DimensionKey = NameWith<{ sweep: object }>;
export type Dimension = Swept & Pick<Option, 'needs'> & { key: DimensionKey; flag: string };

export const DIMENSIONS: readonly Dimension[] = OPTIONS.flatMap(({ name, flag, needs, sweep }) =>
  sweep ? { ...sweep, key: name as DimensionKey, flag, needs } : [],
).sort((a, b) => a.place - b.place);

/** Every result names these, whether or not they vary. */
export const isAlwaysNamed = ({ key }: Dimension): boolean => key === 'pageSize' || key === 'tlb' || key === 'device';

export const nameOf = ({ flag }: Dimension): string => flag.slice('--'.length);

export function varyingIn(jobs: { options: MachineOptions }[]): Dimension[] {
  return DIMENSIONS.filter(({ key }) => jobs.some(({ options }) => options[key] !== jobs[0].options[key]));
}
