import { systemNamed } from '../kernel/kernel.js';
import type { FaultCause } from '../kernel/ledger.js';
import type { Report, TraceName } from '../machine/report.js';
import { placeAndReasonOf } from '../machine/stops.js';
import { trimsMemory } from '../policies/names.js';
import { formatCount, formatSize, plural, printable } from '../support/units.js';
import { describePhase } from '../trace/phase.js';
import { describeUnfollowed } from '../trace/unfollowed.js';

export const CAUSE_WORDS: Record<FaultCause, string> = {
  zeroFill: 'zero fill',
  reclaim: 'reclaimed from standby',
  cached: 'already in memory',
  copyOnWrite: 'copy on write',
  swapIn: 'read from swap',
  fileIn: 'read from a file',
  unmapped: 'unmapped',
  protection: 'protection',
  nonCanonical: 'non-canonical',
};

export const TIME_PARTS = [
  ['accessNs', 'accesses'],
  ['tlbNs', 'TLB'],
  ['walkNs', 'walks'],
  ['handlerNs', 'handler'],
  ['readNs', 'reads'],
  ['writeNs', 'write-backs'],
] as const;

/** A reduced trace cannot tell the time of translation. */
export const timePartsOf = ({ time }: Report): (typeof TIME_PARTS)[number][] =>
  TIME_PARTS.filter(([key]) => time[key] !== null);
export { knownTimeOf } from '../machine/model-time.js';

/** The machine in one line, with whatever is not the default. */
export function describeMachine({ config, trace }: Report): string {
  const { frames, pageSize } = config;
  return [
    `${plural(frames, 'frame')} of ${formatSize(pageSize)} (${formatSize(frames * pageSize)})`,
    config.policy,
    !trace?.reduced &&
      (config.tlb === 'none'
        ? 'no TLB'
        : /^[a-z][\w-]+$/i.test(config.tlb)
          ? `${config.tlb} TLB`
          : `TLB ${config.tlb}`),
    config.arch !== 'auto' && `${config.arch} tables`,
    systemNamed(config.os).label,
    config.pageCache === 'warm' && 'warm page cache',
    config.zramRatio && `zram at ${config.zramRatio}:1`,
    (config.thp ?? 'never') !== 'never' && `huge pages ${config.thp === 'always' ? 'always' : 'where advised'}`,
    config.cores > 1 && `${config.cores} cores`,
    config.nested && `a guest on ${formatSize(config.nested)} pages`,
    (config.tlbPrefetch ?? 'none') !== 'none' && `${config.tlbPrefetch} prefetching`,
    config.standby > 0 && `${formatCount(config.standby)} on standby`,
    config.local && `local quotas ${config.local.join(',')}`,
    config.referenceBit !== 'ideal' && `${config.referenceBit} reference bit`,
    config.backing !== 'auto' && `${config.backing} backing`,
    config.warmup > 0 && `counted after ${plural(config.warmup, 'access', 'accesses')}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** What a reader must know of recordings that are not whole. */
export function describeCuts(traces: (TraceName | undefined)[]): string[] {
  const notes = traces.flatMap((trace) => {
    const { cut, skipped = 0, phase, unfollowed } = trace?.recorded ?? {};
    const name = printable(trace?.name ?? '');
    const reduced = trace?.reduced;
    return [
      reduced
        ? [
            `${name} is reduced to ${plural(reduced.kept, 'access', 'accesses')}. It is good from ${formatCount(reduced.minFrames)} frames up, and says nothing of the TLB.`,
          ]
        : [],
      phase === undefined ? [] : [`Only ${describePhase(phase)} is counted in ${name}; what came before is warm-up.`],
      cut ? [`${name} was cut before its program ended, so the whole program may need more.`] : [],
      skipped > 0 ? [`${name} leaves out its program's first ${plural(skipped, 'access', 'accesses')}.`] : [],
      unfollowed ? [`${describeUnfollowed(`The program of ${name}`, unfollowed)}.`] : [],
    ].flat();
  });
  return [...new Set(notes)];
}

/** Why the counts are not those of a whole program, if they are not. */
export function describeStop({ stopped, trace, config }: Report): string[] {
  if (!stopped) return describeCuts([trace]);
  const counted =
    stopped.access <= config.warmup
      ? 'That is within the warm-up, so nothing was counted'
      : 'The counts are those up to there';
  return [...describeCuts([trace]), `Stopped at ${placeAndReasonOf(stopped, config)}. ${counted}.`];
}

export const describeFailures = (failed: { job: string; error: string }[]): string[] =>
  failed.map(({ job, error }) => `No result for ${job}: ${error}`);

export function listOf(parts: [number, string][]): string {
  return parts
    .filter(([count]) => count > 0)
    .map(([count, words]) => `${formatCount(count)} ${words}`)
    .join(', ');
}

/** Said only of a policy whose memory has no fixed size. */
export function meanFramesSuffix({ config, meanFrames }: Report): string {
  return trimsMemory(config.policy) && meanFrames !== null ? `; ${meanFrames.toFixed(1)} frames on average` : '';
}
