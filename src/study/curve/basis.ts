import type { CurveResult, Scan } from './curve.js';

/** The sizes that the target and the knee are chosen from, with their faults. */
interface Basis {
  count: number;
  framesAt(index: number): number;
  faultsAt(index: number): number;
}

/** The accesses between faults, for each frame. */
export const worthOf = (frames: number, faults: number, accesses: number): number => (accesses / faults - 1) / frames;

/** The size that is worth the most. */
export function kneeOf({ count, framesAt, faultsAt }: Basis, accesses: number): number {
  const worthAt = (index: number): number => worthOf(framesAt(index), faultsAt(index), accesses);
  let best = 0;
  for (let index = 1; index < count; index++) if (worthAt(index) > worthAt(best)) best = index;
  return framesAt(best);
}

export function targetOf(
  { count, framesAt, faultsAt }: Basis,
  accesses: number,
  faultRate: number,
  pageSize: number,
): CurveResult['target'] {
  let index = 0;
  while (index < count && faultsAt(index) / accesses > faultRate * (1 + 1e-12)) index++;
  const frames = index < count ? framesAt(index) : null;
  return { faultRate, frames, bytes: frames && frames * pageSize, lowestFaultRate: faultsAt(count - 1) / accesses };
}

export function basisOf(lru: Scan['lru'], points: CurveResult['points'], least = 1): Basis {
  const known = lru?.faults.subarray(Math.min(least, lru.faults.length) - 1);
  if (known) return { count: known.length, framesAt: (index) => least + index, faultsAt: (index) => known[index] };
  return { count: points.length, framesAt: (index) => points[index].frames, faultsAt: (index) => points[index].faults };
}
