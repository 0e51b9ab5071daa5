// From repeated timings to figures with errors.
import { ratio, sum } from '../../support/arrays.js';
import { PARTS, type Part } from './parts.js';
import type { Samples } from './profile.js';
import type { Tape } from './tape.js';

/** A figure is lost in noise when its error is more than this share of it. */
const NOISE = 0.2;
/** Two standard errors of a median, in median deviations of normal values, times the root of their number. */
const MEDIAN_ERROR = 3.7;
const ENOUGH_FOR_DEVIATIONS = 5;

export interface Timing extends Samples {
  passNs: number;
  processorShare: number;
}

export interface Spread {
  median: number;
  min: number;
  max: number;
  /** From the scatter of the repeats or the number of samples, whichever gives more. */
  error: number;
  isNoise: boolean;
}

export interface Times {
  nsPerAccess: Spread;
  nsPerHit: Spread;
  nsPerEviction: Spread;
  nsPerTick: Spread;
  /** They add up to the median of `nsPerAccess`. */
  parts: Record<Part, { nsPerAccess: number; isNoise: boolean }>;
}

export function quantile(values: number[], share: number): number {
  const sorted = [...values].sort((a, b) => a - b);
  const place = (sorted.length - 1) * share;
  return (sorted[Math.floor(place)] + sorted[Math.ceil(place)]) / 2;
}

function spreadOf(timings: Timing[], parts: readonly Part[], count: number): Spread {
  if (count === 0) return { median: 0, min: 0, max: 0, error: 0, isNoise: false };
  const samples = timings.map((timing) => sum(parts.map((part) => timing.samples[part])));
  const sampleNs = timings.map(({ passNs, allSamples }) => ratio(passNs, allSamples) / count);
  const values = samples.map((own, index) => own * sampleNs[index]);
  const [min, median, max] = [0, 0.5, 1].map((share) => quantile(values, share));
  const deviations = values.map((value) => Math.abs(value - median));
  const scatter =
    values.length < ENOUGH_FOR_DEVIATIONS
      ? (max - min) / 2
      : (MEDIAN_ERROR * quantile(deviations, 0.5)) / Math.sqrt(values.length);
  // Counts of samples are Poisson's, and a count of none still leaves room for a few.
  const sampling = (2 * Math.sqrt(sum(samples) + 1) * quantile(sampleNs, 0.5)) / timings.length;
  const error = Math.max(scatter, sampling);
  return { median, min, max, error, isNoise: median === 0 || error > NOISE * median };
}

export function timesOf(timings: Timing[], calls: Tape['calls'], accesses: number): Times {
  const nsPerAccess = spreadOf(timings, PARTS, accesses);
  const spreads = PARTS.map((part) => spreadOf(timings, [part], calls[part] > 0 ? accesses : 0));
  // Medians do not add up by themselves. Where each is 0, the largest values give the proportions.
  const weights = spreads.map(({ median, max }) => (spreads.some((spread) => spread.median > 0) ? median : max));
  const parts = PARTS.map((part, index) => [
    part,
    { nsPerAccess: nsPerAccess.median * ratio(weights[index], sum(weights)), isNoise: spreads[index].isNoise },
  ]);
  return {
    nsPerAccess,
    nsPerHit: spreadOf(timings, ['hits'], calls.hits),
    nsPerEviction: spreadOf(timings, ['evictions'], calls.evictions),
    nsPerTick: spreadOf(timings, ['ticks'], calls.ticks),
    parts: Object.fromEntries(parts),
  };
}
