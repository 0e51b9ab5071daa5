import { MmulabError } from './errors.js';
import { formatCount } from './units.js';

/** Everything that is refused for its size. docs/limits.md gives the figures that a user can meet. */
export const LIMITS = {
  frames: 2 ** 27,
  pages: 2 ** 27,
  cores: 1024,
  processId: 2 ** 31 - 1,
  tenants: 2 ** 10,
  tlbEntries: 2 ** 20,
  tableBytes: 2 ** 30,
  lineBytes: 2 ** 20,
  nameLength: 4096,
  labels: 2 ** 22,
  chunkAccesses: 2 ** 20,
  transferBytes: 2 ** 31,
  chunkEvents: 2 ** 14,
  blockBytes: 2 ** 26,
  lookAheadAccesses: 2 ** 32 - 2,
  steps: 100_000,
  stepCells: 2_000_000,
  pageRows: 100_000,
  curvePoints: 2 ** 22,
  jobs: 100_000,
  workers: 256,
} as const;

export function checkLimit(what: string, value: number, limit: number): void {
  if (value > limit) throw new MmulabError(`${what}: ${formatCount(value)} is over the limit of ${formatCount(limit)}`);
}
