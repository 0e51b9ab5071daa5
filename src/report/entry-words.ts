import type { WalkedEntry } from '../inspect/translations.js';

/** The bits that a textbook's entry has, by their names in the x86 entry that stands in for it. */
const TEXTBOOK_BITS: Record<string, string | undefined> = { P: 'valid', A: 'referenced', D: 'dirty' };

/** The flags of x86, RISC-V and Arm, by their manuals' names. */
const FLAG_WORDS: Record<string, string> = {
  P: 'present',
  V: 'valid',
  RW: 'writable',
  R: 'readable',
  W: 'writable',
  X: 'executable',
  US: 'user',
  U: 'user',
  A: 'accessed',
  D: 'dirty',
  PS: 'large page',
  NX: 'not executable',
  TYPE: 'table or page (not a block)',
  AP1: 'user',
  AP2: 'read-only',
  SH0: 'inner shareable (with SH1)',
  SH1: 'shareable',
  AF: 'accessed',
  nG: 'not global',
  DBM: 'a write clears AP2',
  PXN: 'kernel cannot execute',
  UXN: 'user cannot execute',
};

/** Whether the table is an exercise's own, which belongs to no processor. */
export const isTextbookLayout = (arch: string): boolean => /^(?:levels|flat|hashed)/.test(arch);

const hasProcessorFlags = (stage: WalkedEntry['stage'], arch: string): boolean =>
  stage === 'host' || !isTextbookLayout(arch);

/** What an entry points to, and its bits: by the manual's names for a processor, and otherwise in a textbook's words. */
export function meaningOf({ pointsTo, value, bits, stage }: WalkedEntry, arch: string): string {
  if (pointsTo === 'chain') return 'first frame of the chain';
  if (value === '0x0') return 'not present';
  if (hasProcessorFlags(stage, arch)) return `${pointsTo}: ${bits.join(' ')}`;
  const words = bits.filter((bit) => pointsTo !== 'table' || bit === 'P').flatMap((bit) => TEXTBOOK_BITS[bit] ?? []);
  return `${pointsTo}: ${words.join(', ') || 'not valid'}`;
}

/** One line that explains the flags that `meaningOf` shows for these entries; empty if it shows none. */
export function flagLegend(entries: WalkedEntry[], arch: string): string {
  const shown = new Set(entries.flatMap(({ stage, bits }) => (hasProcessorFlags(stage, arch) ? bits : [])));
  const pairs = Object.entries(FLAG_WORDS).filter(([flag]) => shown.has(flag));
  return pairs.length > 0 ? `Flags: ${pairs.map((pair) => pair.join(' = ')).join(', ')}` : '';
}
