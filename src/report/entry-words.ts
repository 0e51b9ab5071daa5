import type { WalkedEntry } from '../inspect/translations.js';

/** The bits that a textbook's entry has, by their names in the x86 entry that stands in for it. */
const TEXTBOOK_BITS: Record<string, string | undefined> = { P: 'valid', A: 'referenced', D: 'dirty' };

/** Whether the table is an exercise's own, which belongs to no processor. */
export const isTextbookLayout = (arch: string): boolean => /^(?:levels|flat|hashed)/.test(arch);

/** What an entry points to, and its bits: by the manual's names for a processor, and otherwise in a textbook's words. */
export function meaningOf({ pointsTo, value, bits, stage }: WalkedEntry, arch: string): string {
  if (pointsTo === 'chain') return 'first frame of the chain';
  if (value === '0x0') return 'not present';
  if (stage === 'host' || !isTextbookLayout(arch)) return `${pointsTo}: ${bits.join(' ')}`;
  const words = bits.filter((bit) => pointsTo !== 'table' || bit === 'P').flatMap((bit) => TEXTBOOK_BITS[bit] ?? []);
  return `${pointsTo}: ${words.join(', ') || 'not valid'}`;
}
