// Why a textbook policy chose its victim, told from what its frames held when the fault came.
import type { PolicyChoice } from '../policies/choice.js';

/** A page that the policy could have chosen. */
export interface Candidate {
  page: string;
  referenced: boolean;
  dirty: boolean;
  /** The policy's own note, such as a count. */
  note: string | null;
  /** Accesses, counted from 1; unknown for a page that no access brought in. */
  loadedAt?: number;
  usedAt?: number;
}

export interface Choice {
  victim: Candidate;
  others: Candidate[];
  /** The pages that lost their reference bits, starting at the hand, and those that were written back. */
  cleared: string[];
  written: string[];
}

type Reason = (choice: Choice, options: PolicyChoice['options']) => string;

const inWords = (items: string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items[0];
export const pagesOf = (pages: string[]): string => `${pages.length > 1 ? 'pages' : 'page'} ${inWords(pages)}`;
const bitsOf = (pages: string[]): string => `the reference ${pages.length > 1 ? 'bits' : 'bit'} of ${pagesOf(pages)}`;
const at = (access?: number): string => (access === undefined ? '' : `, at access ${access}`);
const numberIn = ({ note }: Candidate): string => note?.replace(/\D/g, '') ?? '';

/** Names the pages that the policy's note does not tell from the victim. */
function tieOf({ victim, others }: Choice, rule: string): string {
  const equals = others.filter(({ note }) => note === victim.note).map(({ page }) => page);
  return equals.length === 0 ? '' : `; it ties with ${pagesOf(equals)}, and ${rule}`;
}

const TIE_RULES: Record<string, string> = {
  oldest: 'was loaded first',
  lru: 'was used least recently',
  frame: 'is in the lowest frame',
};

const leastRecent: Reason = ({ victim }) => `it was used least recently${at(victim.usedAt)}`;

const byUses =
  (extreme: string): Reason =>
  (choice, { tie }) =>
    `it has the ${extreme} uses since it was loaded, ${numberIn(choice.victim)}${tieOf(choice, TIE_RULES[tie])}`;

const clock: Reason = ({ victim, cleared }) =>
  cleared.length === 0
    ? 'the hand was on it, and its reference bit was clear'
    : `the hand cleared ${bitsOf(cleared)}, and ${victim.referenced ? 'came round to it again' : "then found this page's bit clear"}`;

function handWork(cleared: string[], written: string[]): string {
  const deeds = [
    ...(cleared.length > 0 ? [`cleared ${bitsOf(cleared)}`] : []),
    ...(written.length > 0 ? [`wrote ${pagesOf(written)} back`] : []),
  ];
  return deeds.length === 0 ? '' : `the hand ${deeds.join(', and ')}; then `;
}

const enhancedClock: Reason = ({ victim, cleared, written }, { classes }) => {
  const work = handWork(cleared, classes === 4 ? [] : written);
  return classes === 4 && victim.dirty
    ? `the hand found no page that was both unreferenced and clean; ${work}this was the first unreferenced page`
    : `${work}it was the first page from the hand that was both unreferenced and clean`;
};

const REASONS: Record<string, Reason | undefined> = {
  fifo: ({ victim }) => `it was loaded first${at(victim.loadedAt)}`,
  lifo: ({ victim }) => `it was loaded last${at(victim.loadedAt)}`,
  lru: leastRecent,
  'lru-counter': leastRecent,
  mru: ({ victim }) => `it was used most recently${at(victim.usedAt)}`,
  opt: (choice, { tie }) =>
    numberIn(choice.victim) === ''
      ? `it is never used again${tieOf(choice, TIE_RULES[tie])}`
      : `its next use is farthest away, at access ${numberIn(choice.victim)}`,
  random: () => 'it was drawn at random',
  lfu: byUses('fewest'),
  mfu: byUses('most'),
  clock,
  'second-chance': ({ cleared }) =>
    cleared.length === 0
      ? 'it was first in the queue, and its reference bit was clear'
      : `a second chance cleared ${bitsOf(cleared)}, which went to the back of the queue; then it was first, with its bit clear`,
  'enhanced-clock': enhancedClock,
  nru: ({ victim }) =>
    `it is the first page from the hand in the lowest class that has any, ${victim.referenced ? 'referenced' : 'unreferenced'} and ${victim.dirty ? 'dirty' : 'clean'}`,
  nfu: (choice) => `it has the lowest counter, ${numberIn(choice.victim)}${tieOf(choice, TIE_RULES.oldest)}`,
  // A page shows a counter of 0 until its first tick, and is spared until then, so 0 needs the whole rule.
  aging: (choice) =>
    [choice.victim, ...choice.others].some((page) => Number(numberIn(page)) === 0)
      ? `its counter is ${choice.victim.note}; the lowest goes, or the oldest among equals, and pages loaded since the last tick go last`
      : `it has the lowest counter, ${choice.victim.note}${tieOf(choice, TIE_RULES.oldest)}`,
  wsclock: ({ victim, cleared, written }) => {
    const work = handWork(
      cleared,
      written.filter((page) => page !== victim.page),
    );
    return victim.dirty
      ? `${work}a dirty page had to go, as no clean one was outside the working set`
      : `${work}it was the first clean page outside the working set or, if there was none, the clean page unused longest`;
  },
};

/** Gives a clause that can follow "The policy evicts page 3:". Undefined for a policy that has no such words. */
export function explainerOf({ label, isCustom, options }: PolicyChoice): ((choice: Choice) => string) | undefined {
  const reason = isCustom ? undefined : REASONS[label.split(':')[0]];
  return reason && ((choice) => (choice.others.length === 0 ? 'it is the only choice' : reason(choice, options)));
}
