import { POLICIES } from './index.js';
import type { PolicyDefinition } from './policy.js';

/** Other names in common use. Those that differ only in hyphens would work anyway, and are here to be listed. */
const ALIASES: Record<string, readonly string[]> = {
  lifo: ['filo'],
  random: ['rand'],
  opt: ['optimal', 'belady', 'min'],
  'second-chance': ['secondchance'],
  aging: ['ageing'],
  ws: ['working-set'],
  pff: ['page-fault-frequency'],
  'lru-k': ['lru-2'],
  slru: ['segmented-lru'],
  '2q': ['twoq'],
  'clock-pro': ['clockpro'],
  s3fifo: ['s3-fifo'],
  'w-tinylfu': ['wtinylfu', 'window-tinylfu'],
};

export const aliasesOf = (name: string): readonly string[] => ALIASES[name] ?? [];

const lettersOf = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

export function policyNamed(given: string): PolicyDefinition | undefined {
  const letters = lettersOf(given);
  return POLICIES.find(({ name }) => [name, ...aliasesOf(name)].some((known) => lettersOf(known) === letters));
}

/** Whether the policy of a report gives up pages while frames are free, so that its memory has no fixed size. */
export const trimsMemory = (label: string): boolean => policyNamed(label.split(':')[0])?.trims ?? false;

/** Respells `NAME[:key=value]...`, so that a policy is one entry of a list under any of its names. Paths stay as they are. */
export function withMainName(spec: string): string {
  const [name, ...items] = spec.split(':');
  return [policyNamed(name)?.name ?? name, ...items].join(':');
}
