import { NONE } from '../../support/arrays.js';
import type { TransferEvent } from '../../trace/model.js';
import { NO_DATA } from '../data-pages.js';
import { DIRTY, REFERENCED } from '../frame-table.js';
import type { Parts } from '../parts.js';
import type { Caller } from '../system.js';

/** shmem_get_folio, for `read` and `write` on a file that lives in memory. Reading a hole takes no page. */
export function transferInMemory(
  {
    config,
    spaces,
    dataPages,
    frames,
    memory,
    ledger,
  }: Parts<'config' | 'spaces' | 'dataPages' | 'frames' | 'memory' | 'ledger'>,
  { type, file, offset, length }: TransferEvent,
  { pid, time }: Caller,
): void {
  const store = spaces.fileStore(file);
  const account = spaces.accountOfFile(pid, file);
  const pageSize = 2 ** config.pageBits;
  const isWrite = type === 'writeFile';
  for (let index = Math.floor(Number(offset) / pageSize); index * pageSize < offset + length; index++) {
    const dataPage = isWrite ? spaces.dataPageAt(store, index) : spaces.knownDataPageAt(store, index);
    if (dataPage === NO_DATA) continue;
    let frame = dataPages.frameOf(dataPage);
    if (frame === NONE) {
      const isInSwap = dataPages.swapSlotOf(dataPage) !== NONE;
      if (!isInSwap && !isWrite) continue;
      if (isInSwap) ledger.transfers.swapReadsByCalls++;
      frame = memory.loadUnmapped(dataPage, NONE, account, 0, time);
    }
    frames.setFlag(frame, isWrite ? DIRTY | REFERENCED : REFERENCED);
    if (!memory.isOnStandby(frame)) memory.tell(frame, time);
  }
}
