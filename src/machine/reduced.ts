// What a replay of a reduced trace may be asked, and what it can tell.
import type { PolicyChoice } from '../policies/choice.js';
import type { Policy } from '../policies/policy.js';
import { MmulabError } from '../support/errors.js';
import { formatCount, plural } from '../support/units.js';
import { needsFullTrace } from '../trace/reduced.js';
import { OPTIONS } from './options.js';
import type { Report, TraceName } from './report.js';
import type { Settings } from './settings.js';

type Sizes = { frames: number; standby: number; local?: number[] | null };

export const smallestPool = ({ frames, standby, local }: Sizes): number =>
  local ? Math.min(...local) : frames - standby;

export const isExactWhenReduced = ({ policy, os, writeBack, zramRatio }: Report['config']): boolean =>
  /^(?:lru|lru-counter|opt)(?::|$)/.test(policy) && os === 'textbook' && writeBack === 'eviction' && !zramRatio;

export function checkFramesOfReduced({ name, reduced }: TraceName, sizes: Sizes, option: string): void {
  if (!reduced || smallestPool(sizes) >= reduced.minFrames) return;
  const given = `${option} gives the policy ${plural(smallestPool(sizes), 'frame')}`;
  throw new MmulabError(
    `${name} is reduced, and good from ${formatCount(reduced.minFrames)} frames up, but ${given}; give it more, or make the trace with --min-frames ${smallestPool(sizes)}`,
  );
}

export function checkMachineOfReduced({ name, reduced }: TraceName, settings: Settings, policy?: PolicyChoice): void {
  if (!reduced) return;
  const changed = settings.changed.filter((option) => option !== 'tlb' || settings.tlbLevels.length > 0);
  const hardware = OPTIONS.find(({ group, name }) => group === 'Hardware' && changed.includes(name));
  if (hardware) throw needsFullTrace(name, `it cannot tell what ${hardware.flag} changes`);
  if (policy?.needsFullTrace) throw needsFullTrace(name, `it lacks hits that policy ${policy.label} depends on`);
}

/** The same policy, told the original number of each access in place of its number among those that were kept. */
export function onOriginalClock(choice: PolicyChoice, originalTime: (time: number) => number): PolicyChoice {
  const create: PolicyChoice['create'] = (frames): Policy => {
    const policy = choice.create(frames);
    const untimed = (
      ['remove', 'forget', 'leastRecent', 'tick', 'describe', 'hand', 'status', 'read', 'wasActive'] as const
    ).map((method) => [method, policy[method]?.bind(policy)]);
    return {
      ...Object.fromEntries(untimed),
      tickInterval: policy.tickInterval,
      load: (frame, page, time) => policy.load(frame, page, originalTime(time)),
      touch: policy.touch && ((frame, time) => policy.touch?.(frame, originalTime(time))),
      victim: (page, time) => policy.victim(page, originalTime(time)),
    };
  };
  return { ...choice, create };
}

/** Puts null for all that depends on the accesses that were dropped. */
export function withoutUnknowns(report: Report): Report {
  const known = (count: number): number | null => (Number.isNaN(count) ? null : count);
  const { total, read, write, fetch } = report.accesses;
  const unknowns = {
    accesses: { total, read: known(read), write: known(write), fetch: known(fetch) },
    meanFrames: isExactWhenReduced(report.config) ? report.meanFrames : null,
    tlb: null,
    walks: null,
    time: { ...report.time, totalNs: null, perAccessNs: null, tlbNs: null, walkNs: null },
  };
  // The type stays as programs for full traces know it.
  return Object.assign(report, unknowns);
}
