// Between the places of a batch's accesses and those that they had before it was reduced. In a full batch they are the same.
import type { ReplayBatch } from './model.js';

type Batch = Pick<ReplayBatch, 'codes' | 'originalPlaces'>;

export const originalPlaceOf = ({ originalPlaces }: Batch, place: number): number => originalPlaces?.[place] ?? place;

export const originalLengthOf = (batch: Batch): number => originalPlaceOf(batch, batch.codes.length);

/** How many of its accesses came before an original place. */
export function keptBefore({ codes, originalPlaces }: Batch, originalPlace: number): number {
  if (!originalPlaces) return Math.min(originalPlace, codes.length);
  let first = 0;
  for (let end = codes.length; first < end; ) {
    const middle = (first + end) >> 1;
    if (originalPlaces[middle] < originalPlace) first = middle + 1;
    else end = middle;
  }
  return first;
}
