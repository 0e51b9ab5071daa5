import { formatCount } from '../support/units.js';
import type { Report } from './report.js';

const STOP_WORDS = {
  invalid: 'it is invalid',
  outOfSwap: 'swap is full',
  outOfMemory: 'page tables, zram and locked pages leave no room for a page',
};

export const reasonOf = ({ reason }: NonNullable<Report['stopped']>, { swap }: Report['config']): string =>
  reason === 'outOfSwap' && swap === 0
    ? 'memory is full and there is no swap, so the program would be killed'
    : STOP_WORDS[reason];

/** Where a replay stopped and why, to follow the words "stopped at". */
export function placeAndReasonOf(stopped: NonNullable<Report['stopped']>, config: Report['config']): string {
  const { access, kind, address, pid } = stopped;
  return `access ${formatCount(access)} (${kind} of ${address} by process ${pid}): ${reasonOf(stopped, config)}`;
}
