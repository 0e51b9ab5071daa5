// What the playground's form holds, and how a link carries it.

/** Belady's own string, on which FIFO does worse with four frames than with three. */
const BELADY = {
  refs: '1 2 3 4 1 2 5 1 2 3 4 5',
  format: 'pages',
  frames: '3',
  policies: 'fifo, lru, opt',
  tlb: '2',
  layout: '10,10',
  pageSize: '4KiB',
  table: '',
  inTlb: '',
  memoryTime: '100ns',
  tlbTime: '1ns',
  faultTime: '8ms',
};

export type Exercise = typeof BELADY;
export type Field = keyof Exercise;
export const FIELDS = Object.keys(BELADY) as Field[];

export const EXAMPLES: Record<string, Exercise> = {
  "Belady's anomaly": BELADY,
  'Clock, with writes': { ...BELADY, refs: 'a:w b c a d:w b e a b:w c d e', policies: 'clock, enhanced-clock' },
  'The working set': {
    ...BELADY,
    refs: 'e d a c c d b c e c e a d',
    frames: '5',
    policies: 'ws:window=4, pff:interval=2',
  },
  'Addresses and a given table': {
    ...BELADY,
    refs: '0x1A2B 0x0040 0x3FFC:w 0x2010 0x1A2C',
    format: 'addresses',
    frames: '8',
    policies: 'lru',
    layout: '2,2',
    table: '0=5, 1=2:dirty, 3=7',
    inTlb: '1, 3',
  },
};

export const listsOf = ({ table, inTlb }: Exercise): { table?: string; inTlb?: string } => ({
  table: table.trim() || undefined,
  inTlb: inTlb.trim() || undefined,
});

const SHEETS = ['exercise', 'key'] as const;

export interface Place {
  exercise: Exercise;
  /** How many accesses are done; Infinity for all. */
  step: number;
  /** The index of the policy whose tables are shown. */
  shown: number;
  /** A sheet to print or share, in place of the playground. */
  sheet?: (typeof SHEETS)[number];
}

/** Every field is written, so that a link does not depend on the defaults. */
export function hashOf({ exercise, step, shown, sheet }: Place): string {
  // The sheet comes first, so that a link that is cut short does not show the answers.
  const query = new URLSearchParams({ ...(sheet && { sheet }), ...exercise });
  if (Number.isFinite(step)) query.set('step', String(step));
  if (shown > 0) query.set('shown', String(shown));
  return `#${query}`;
}

export function placeOf(hash: string): Place {
  const query = new URLSearchParams(hash.replace(/^#/, ''));
  const exercise = { ...BELADY };
  for (const field of FIELDS) exercise[field] = query.get(field) ?? BELADY[field];
  const count = (name: string, otherwise: number): number =>
    /^\d+$/.test(query.get(name) ?? '') ? Number(query.get(name)) : otherwise;
  const sheet = SHEETS.find((name) => name === query.get('sheet'));
  return { exercise, sheet, step: count('step', Number.POSITIVE_INFINITY), shown: count('shown', 0) };
}
