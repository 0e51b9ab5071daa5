import { MmulabError } from '../support/errors.js';
import { clipped, plural, printable } from '../support/units.js';
import type { Warn } from './model.js';

const QUOTE_LENGTH = 60;

export function quote(text: string): string {
  return `"${printable(clipped(text, QUOTE_LENGTH))}"`;
}

const WORDING = {
  foreign: ['line that is not a record', 'lines that are not records'],
  torn: ['record that other output tore apart', 'records that other output tore apart'],
  other: ['record that is no access', 'records that are no accesses'],
  damaged: ['damaged record', 'damaged records'],
} as const;
type Reason = keyof typeof WORDING;

/** Counts what a reader leaves out, for one warning of each kind at the end. */
export class Skipped {
  private readonly tallies = new Map<Reason, { count: number; first: string }>();

  constructor(
    private readonly name: string,
    private readonly skipBad: boolean,
  ) {}

  /** `describe` gives the place and the content; it is called only for the first. */
  add(reason: Reason, describe: () => string): void {
    const tally = this.tallies.get(reason);
    if (tally) tally.count++;
    else this.tallies.set(reason, { count: 1, first: describe() });
  }

  /** `advice` takes the place of the offer of `--skip-bad`, where skipping would give wrong counts. */
  damaged(describe: () => string, advice = 'Mend it, or pass --skip-bad to go on'): void {
    if (!this.skipBad) throw new MmulabError(`${this.name}, ${describe()}. ${advice}`);
    this.add('damaged', describe);
  }

  report(warn: Warn): void {
    for (const [reason, { count, first }] of this.tallies) {
      const [one, many] = WORDING[reason];
      warn(`${this.name}: skipped ${plural(count, one, many)}; ${count === 1 ? 'it' : 'the first'} is ${first}`);
    }
    this.tallies.clear();
  }
}
