import { END_OF_MEMORY } from '../address-spaces.js';
import type { Kernel } from '../kernel.js';

/** After an unmap, frees the page tables that no mapping reaches into any more, as Linux's free_pgtables does. */
export function freeTables({ spaces, mmu }: Kernel, pid: number, start: bigint, end: bigint): void {
  const space = spaces.spaceOf(pid);
  // Linux refuses a move onto a mapping's own addresses, but a trace can have one.
  if (space.overlapping(start, end).length > 0) return;
  const [floor = 0n, ceiling = END_OF_MEMORY] = space.boundsAround(start, end);
  const down = (address: bigint): bigint => address >> spaces.pageShift;
  const up = (address: bigint): bigint => down(address - 1n) + 1n;
  if (mmu.tables.prune(pid, [down(start), up(end)], [up(floor), down(ceiling)])) mmu.cores.forgetTablesOf(pid);
}
