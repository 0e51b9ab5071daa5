// The rules on which textbooks differ, so that a student who follows the sheet arrives at the key.
import type { TlbLevelSpec } from '../../hardware/tlb-spec.js';
import type { Report } from '../../machine/report.js';
import { policyNamed } from '../../policies/names.js';
import { tickIntervalFor } from '../../policies/options.js';
import { plural } from '../../support/units.js';

type Config = Report['config'];

const accesses = (count: number | string): string => plural(Number(count), 'access', 'accesses');

/** Undefined for a policy that is not a textbook's. */
function textbookRules(
  name: string,
  { policyOptions: options, frames }: Config,
  isGiven: boolean,
): string[] | undefined {
  const interval = tickIntervalFor(Number(options.tick), frames);
  const load = `Loading a page ${options.load === 0 ? 'leaves its reference bit clear' : 'sets its reference bit'}.`;
  const start = isGiven
    ? 'the oldest given page, goes round the frames in the order in which they were filled'
    : 'frame 0';
  const hand = `The hand starts at ${start}, moves only to find a victim, and stops just past it.`;
  const tick = `A tick comes after every ${accesses(interval)}, and clears the reference bits.`;
  const full =
    'Once all frames have been used, a fault takes the one that has been free longest. If none is free, the least recently used page goes.';
  const tie = {
    oldest: 'the one that was loaded first',
    lru: 'the least recently used',
    frame: isGiven ? 'the one whose frame was filled first' : 'the one in the lowest frame',
  }[String(options.tie ?? 'oldest')];
  const equals = `Of pages with equal counts, ${tie} goes.`;
  switch (name) {
    case 'clock':
      return [load, hand];
    case 'second-chance':
      return [load];
    case 'enhanced-clock':
      return [
        load,
        hand,
        options.classes === 4
          ? 'It goes round once for a clean page whose reference bit is clear, then once for a dirty one, clearing reference bits as it passes, and repeats.'
          : 'At each page it clears the reference bit if that is set, or else writes the page back if it is dirty, or else evicts it.',
      ];
    case 'nru':
      return [load, tick, hand, 'The victim is the first page of the lowest class that the hand reaches.'];
    case 'nfu':
      return [load, tick, 'A counter starts at 0.', equals];
    case 'aging':
      return [
        load,
        tick,
        `A counter has ${plural(Number(options.bits), 'bit')} and starts at 0, but pages loaded since the last tick go last.`,
        equals,
      ];
    case 'wsclock':
      return [
        load,
        tick,
        hand,
        'A tick or the hand that finds the bit set takes that moment as the last use.',
        `A page is old once that is more than ${accesses(options.tau || 2 * interval)} ago.`,
        `One round writes back at most ${plural(Number(options.writes), 'old page')}.`,
        'If it finds no old clean page, the victim is the first that it wrote, or else the longest unused clean page, or else the page at the hand.',
      ];
    case 'lfu':
    case 'mfu':
      return ['A count starts again at 1 each time its page is loaded.', equals];
    case 'opt':
      return [`Of pages that are never used again, ${tie} goes.`];
    case 'ws':
      return [`The window is the last ${accesses(options.window)}, counting the current one.`, full];
    case 'pff':
      return [
        `A fault more than ${accesses(options.interval)} after the last fault evicts every page that was not used at that fault or since.`,
        full,
      ];
    case 'random':
      return ['Any page may be the victim, so there are many right answers.'];
    default:
      return undefined;
  }
}

/** Empty if the policy's name says it all. `isGiven` is whether memory starts from a given page table. */
export function policyRules(config: Config, isGiven: boolean): string {
  const { name = '', options = {} } = policyNamed(config.policy.split(':')[0]) ?? {};
  const rules =
    textbookRules(name, config, isGiven) ??
    Object.entries(options).map(([key, { summary }]) => `${key} is ${config.policyOptions[key]} (${summary}).`);
  return rules.length > 0 ? `Under ${config.policy}: ${rules.join(' ')}` : '';
}

const TLB_NAMES = { l1: 'The TLB', i: 'The instruction TLB', d: 'The data TLB', l2: 'The second-level TLB' };
const TLB_VICTIMS = {
  lru: 'the least recently used entry',
  fifo: 'the oldest entry',
  random: 'an entry at random',
  plru: 'the entry that a pseudo-LRU tree points to',
};

export function tlbRules({ name, entries, ways, replacement }: TlbLevelSpec): string {
  const sets = entries / ways;
  const shape =
    sets > 1 ? ` in ${sets} sets; a page's set is its number modulo ${sets}. A full set` : ', and when full';
  return `${TLB_NAMES[name]} has ${plural(entries, 'entry', 'entries')}${shape} replaces ${TLB_VICTIMS[replacement]}.`;
}
