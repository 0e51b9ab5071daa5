// Reads the lists that a sweep is asked for.
import type { RunOptions } from '../../machine/options.js';
import {
  expandList,
  itemsOf,
  type List,
  memorySizesOf,
  type PolicyList,
  policiesIn,
  splitList,
  splitTlbs,
} from '../lists.js';
import { type CostLists, costsIn } from './costs.js';
import { DIMENSIONS, type Dimension, type DimensionKey } from './dimensions.js';
import { type Axes, SWEEP_DEFAULTS } from './plan.js';

type Lists = Partial<
  Record<Exclude<DimensionKey, 'cost'> | 'frames' | 'memory', List> &
    Record<'policy' | 'baseline', PolicyList> & { cost: CostLists }
>;
export type SweepRequest = Omit<RunOptions, keyof Lists> & Lists & { bound?: boolean };

function valuesOf({ flag, list }: Dimension, given: List | CostLists): Axes['machine'][number]['values'] {
  if (list === 'costs') return costsIn(given as CostLists);
  const values = itemsOf(flag, given as List)
    .map(String)
    .flatMap((text) => {
      if (list === 'whole') return text;
      if (list === 'tlb') return splitTlbs(text);
      return list ? expandList(flag, text, list) : splitList(flag, text);
    });
  return [...new Set(values)];
}

export function listsIn(request: SweepRequest): Omit<Axes, 'traces'> & { baselines: string[] } {
  const baselines = request.baseline === undefined ? [] : policiesIn('--baseline', request.baseline);
  const policies = policiesIn('--policy', request.policy ?? SWEEP_DEFAULTS.policy);
  return {
    baselines,
    policies: [...new Set([...policies, ...baselines])],
    sizes: memorySizesOf(request, SWEEP_DEFAULTS.frames),
    machine: DIMENSIONS.flatMap((dimension) => {
      const given = request[dimension.key];
      return given === undefined ? [] : { dimension, values: valuesOf(dimension, given) };
    }),
  };
}
