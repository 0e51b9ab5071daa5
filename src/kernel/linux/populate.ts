import { checkLimit, LIMITS } from '../../support/limits.js';
import { formatHex } from '../../support/units.js';
import { smaller } from '../../support/wide.js';
import { MAY_WRITE, type MapEvent, READ, WRITE } from '../../trace/model.js';
import { FaultHandler } from '../fault-handler.js';
import type { Kernel } from '../kernel.js';

/** MAP_POPULATE: each page of a new mapping faults at once. It yields after each. */
export function* populate(
  kernel: Kernel,
  pid: number,
  { start, size, rights, shared, offset, fileSize }: MapEvent,
  time: number,
): Generator<void> {
  const { pages, spaces, future } = kernel;
  const handler = new FaultHandler(kernel);
  const kind = rights & MAY_WRITE && !shared ? WRITE : READ;
  const length = fileSize === undefined ? size : smaller(fileSize - offset, size);
  checkLimit(`pages to populate at ${formatHex(start)}`, Number(length >> spaces.pageShift), LIMITS.pages);
  if (future) future.isPaused = true;
  for (let number = start >> spaces.pageShift; number << spaces.pageShift < start + length; number++)
    yield handler.populate(pages.internNumber(pid, number), kind, time);
  if (future) future.isPaused = false;
}
