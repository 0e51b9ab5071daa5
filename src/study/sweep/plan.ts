import { ignoresTags } from '../../hardware/geometry.js';
import type { CostOptions } from '../../machine/cost.js';
import { geometryOf } from '../../machine/hardware-settings.js';
import { appliesTo, type RunOptions } from '../../machine/options.js';
import { resolveSettings } from '../../machine/settings.js';
import { MmulabError } from '../../support/errors.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import { type Dimension, givenFor, isAlwaysNamed, SHOWN_DIMENSIONS } from './dimensions.js';

export const SWEEP_DEFAULTS = { policy: 'fifo,clock,lru,opt', frames: '5%,10%,25%,50%' };

/** One replay of a sweep. Its options are plain data, for a worker thread or a file. */
export interface Job {
  trace: string;
  options: RunOptions & { policy: string };
  /** It is there for `--bound`, and is not one of the sweep's runs. */
  findsFloor?: boolean;
}

export interface Axes {
  traces: string[];
  policies: string[];
  sizes: Pick<RunOptions, 'frames' | 'memory'>[];
  /** The machine options that were given, in the order of `DIMENSIONS`. */
  machine: { dimension: Dimension; values: (string | CostOptions)[] }[];
}

/** An option is left out where it has no meaning. If it has none anywhere it stays, for the settings to refuse. */
function machinesOf(base: RunOptions, lists: Axes['machine']): RunOptions[] {
  let machines = [base];
  for (const { dimension, values } of lists) {
    checkLimit('jobs in a sweep', machines.length * values.length, LIMITS.jobs);
    machines = machines.flatMap((machine) => values.map((value) => ({ ...machine, [dimension.key]: value })));
  }
  for (const { dimension } of lists) {
    if (!machines.some((machine) => appliesTo(dimension, machine))) continue;
    machines = machines.map((machine) =>
      appliesTo(dimension, machine) ? machine : { ...machine, [dimension.key]: undefined },
    );
  }
  return [...new Map(machines.map((machine) => [JSON.stringify(machine), machine])).values()];
}

/** Every combination, in an order that depends on nothing else. A mistake in any of them is refused before work starts. */
export function planJobs(base: RunOptions, { traces, policies, sizes, machine: lists }: Axes): Job[] {
  const machines = machinesOf(base, lists);
  checkLimit('jobs in a sweep', traces.length * machines.length * policies.length * sizes.length, LIMITS.jobs);
  for (const machine of machines) for (const size of sizes) resolveSettings({ ...machine, ...size });
  return traces.flatMap((trace) =>
    machines.flatMap((machine) =>
      policies.flatMap((policy) => sizes.map((size) => ({ trace, options: { ...machine, ...size, policy } }))),
    ),
  );
}

/** Equal for jobs that turn a trace into the same accesses. Without `--page-size`, the size follows `--arch`. */
export function pagingKeyOf({ options }: Job): string {
  const geometry = geometryOf(options);
  return `${geometry.pageBits} ${ignoresTags(geometry)}`;
}

export function describeJob({ trace, options }: Job, varying: Dimension[] = []): string {
  const { policy, frames, memory } = options;
  const named = SHOWN_DIMENSIONS.filter((dimension) => isAlwaysNamed(dimension) || varying.includes(dimension));
  const given = [
    ...Object.entries({ '--policy': policy, '--frames': frames, '--memory': memory }),
    ...named.map((dimension) => {
      const value = givenFor(dimension, options);
      return [dimension.flag, dimension.part ? `${dimension.part}=${value}ns` : value];
    }),
  ];
  return [trace, ...given.filter(([, value]) => value !== undefined).flat()].join(' ');
}

/** Reads `I/N`, and returns a test of a job's place. Jobs are dealt out in turn, which evens the parts. */
export function parseShard(text: string): (index: number) => boolean {
  const [part, parts] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(part >= 1 && part <= parts))
    throw new MmulabError(`--shard takes I/N with I from 1 to N, such as 2/8, not "${text}"`);
  return (index) => index % parts === part - 1;
}
