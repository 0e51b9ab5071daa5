// From repeated timings to figures with intervals.
import { ratio, sum } from '../../support/arrays.js';
import { PARTS, type Part } from './parts.js';
import type { Samples } from './profile.js';
import type { Tape } from './tape.js';

/** A figure is flagged as noise when its error is more than this share of it. */
const NOISE = 0.2;
/** Student's t for 95%, from 1 degree of freedom up. Past the table, 1.96 + 2.7 / degrees is within 1%. */
const STUDENT = [12.71, 4.3, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26];

export const FIGURES = ['nsPerAccess', 'nsPerHit', 'nsPerEviction', 'nsPerTick'] as const;
export type Figure = (typeof FIGURES)[number];

export interface Timing extends Samples {
  /** The mean time of a pass, disturbances included. */
  passNs: number;
  /** For each piece of the tape. */
  fastestNs: number[];
  processorShare: number;
}

/** A timing on each of a policy's two tapes. */
export interface Repeat {
  whole: Timing;
  evictions: Timing;
}

export interface Spread {
  median: number;
  min: number;
  max: number;
  /** Half the width of the interval in which another run should fall. */
  error: number;
  isNoise: boolean;
}

export interface Times extends Record<Figure, Spread> {
  /** They add up to the median of `nsPerAccess`. */
  parts: Record<Part, { nsPerAccess: number; error: number; isNoise: boolean }>;
}

/** `to` is the baseline's figure: the same one, or its time for an access if it never gets such a call. */
export type Ratios = Record<Figure, (Spread & { to: Figure }) | null>;

/** What the times are divided by. */
export interface Work {
  calls: Tape['calls'];
  accesses: number;
}

/** A value from one repeat, with the standard error that the number of its samples leaves. */
interface Reading {
  value: number;
  error: number;
}

export function quantile(values: number[], share: number): number {
  const sorted = [...values].sort((a, b) => a - b);
  const place = (sorted.length - 1) * share;
  return (sorted[Math.floor(place)] + sorted[Math.ceil(place)]) / 2;
}

/** The time of some kinds of call in one pass, over `count`. */
function readingOf({ samples, allSamples, passNs }: Timing, parts: readonly Part[], count: number): Reading {
  const own = sum(parts.map((part) => samples[part]));
  const sampleNs = ratio(passNs / Math.max(allSamples, 1), count);
  // Samples are binomial, and a count of none or all still leaves room for a few.
  const variance = own * Math.max(1 - ratio(own, allSamples), 0) + 1;
  return { value: own * sampleNs, error: Math.sqrt(variance) * sampleNs };
}

const PART_OF = { nsPerHit: 'hits', nsPerEviction: 'evictions', nsPerTick: 'ticks' } as const;

function partOf(repeat: Repeat, part: Part, { calls }: Work, count: number): Reading {
  return readingOf(part === 'evictions' ? repeat.evictions : repeat.whole, [part], calls[part] > 0 ? count : 0);
}

function figureOf(repeat: Repeat, figure: Figure, work: Work): Reading {
  if (figure !== 'nsPerAccess') return partOf(repeat, PART_OF[figure], work, work.calls[PART_OF[figure]]);
  return readingOf(repeat.whole, PARTS, hasFigure(work.calls, figure) ? work.accesses : 0);
}

/** Whether the policy gets any call that the figure is of. */
export const hasFigure = (calls: Tape['calls'], figure: Figure): boolean =>
  (figure === 'nsPerAccess' ? sum(Object.values(calls)) : calls[PART_OF[figure]]) > 0;

/**
 * A 95% prediction interval, which does not shrink to nothing as repeats are added. The repeats of a run share the state of
 * the machine, so the error of their median would say too little about the next run.
 */
function spreadOf(readings: Reading[], slowdown = 0): Spread {
  const values = readings.map(({ value }) => value);
  const [min, median, max] = [0, 0.5, 1].map((share) => quantile(values, share));
  const degrees = values.length - 1;
  const deviation = Math.sqrt(ratio(sum(values.map((value) => (value - median) ** 2)), degrees));
  const scatter = deviation > 0 ? (STUDENT[degrees - 1] ?? 1.96 + 2.7 / degrees) * deviation : 0;
  const sampling =
    1.96 *
    quantile(
      readings.map(({ error }) => error),
      0.5,
    );
  const error = Math.max(scatter, sampling) * Math.sqrt(1 + 1 / values.length) + slowdown * median;
  return { median, min, max, error, isNoise: error > NOISE * median };
}

const byFigure = <Value>(of: (figure: Figure) => Value): Record<Figure, Value> =>
  Object.fromEntries(FIGURES.map((figure) => [figure, of(figure)])) as Record<Figure, Value>;

/** A pass with each piece at its fastest in any repeat, since a slow spell may outlast a whole repeat. */
function fastestPassNs(timings: Timing[]): number {
  return sum(timings[0].fastestNs.map((_, piece) => Math.min(...timings.map(({ fastestNs }) => fastestNs[piece]))));
}

/** Times are those of the fastest pass. Their interval is widened by how much slower the median repeat ran. */
export function timesOf(repeats: Repeat[], work: Work): Times {
  const [wholeNs, evictionsNs] = (['whole', 'evictions'] as const).map((tape) =>
    fastestPassNs(repeats.map((repeat) => repeat[tape])),
  );
  const undisturbed = repeats.map(({ whole, evictions }) => ({
    whole: { ...whole, passNs: wholeNs },
    evictions: { ...evictions, passNs: evictionsNs },
  }));
  const spreadBy = (read: (repeat: Repeat) => Reading): Spread => {
    const readings = undisturbed.map(read);
    // The ratio of the errors is that of the passes, and unlike the values they are never 0 for want of samples.
    const slowdowns = repeats.map((repeat, index) => ratio(read(repeat).error, readings[index].error) - 1);
    return spreadOf(readings, Math.max(quantile(slowdowns, 0.5), 0));
  };
  const figures = byFigure((figure) => spreadBy((repeat) => figureOf(repeat, figure, work)));
  const spreads = PARTS.map((part) => spreadBy((repeat) => partOf(repeat, part, work, work.accesses)));
  // Medians do not add up by themselves. Where each is 0, the largest values give the proportions.
  const weights = spreads.map(({ median, max }) => (spreads.some((spread) => spread.median > 0) ? median : max));
  const parts = spreads.map(({ error, isNoise }, index) => [
    PARTS[index],
    { nsPerAccess: figures.nsPerAccess.median * ratio(weights[index], sum(weights)), error, isNoise },
  ]);
  return { ...figures, parts: Object.fromEntries(parts) };
}

/** Each pair is a policy's repeat and the baseline's that took turns with it. Both met the same disturbances, so means compare. */
export function ratiosOf(pairs: [Repeat, Repeat][], work: Work, baselineWork: Work): Ratios {
  return byFigure((figure) => {
    const to = hasFigure(baselineWork.calls, figure) ? figure : 'nsPerAccess';
    const readings = pairs.flatMap(([own, baseline]): Reading[] => {
      const [above, below] = [figureOf(own, figure, work), figureOf(baseline, to, baselineWork)];
      if (own === baseline) return [{ value: 1, error: 0 }];
      if (below.value === 0) return [];
      const value = above.value / below.value;
      return [{ value, error: Math.hypot(above.error, value * below.error) / below.value }];
    });
    return hasFigure(work.calls, figure) && readings.length > 0 ? { ...spreadOf(readings), to } : null;
  });
}
