import type { Trace } from '../trace/model.js';
import { NATIVE_PAGING } from '../trace/native/layout.js';

/** Records and accesses need not be as many, so only the end of the work may say 1. */
const NEARLY_ALL = 0.99;

/**
 * @internal The same trace, whose progress goes by accesses where their number is known.
 * Bytes are a poor guide: one read of a `.mmut` file can hold millions of accesses.
 */
export function withShareRead(trace: Trace, limit = Number.POSITIVE_INFINITY): Trace {
  const stored = trace.file ? trace.ready?.(NATIVE_PAGING)?.survey?.accesses : undefined;
  let done = 0;
  async function* counted<Batch>(
    batches: AsyncIterable<Batch>,
    sizeOf: (batch: Batch) => number,
  ): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      done += sizeOf(batch);
      yield batch;
    }
  }
  return {
    ...trace,
    records: () => counted(trace.records(), ({ count }) => count),
    ready(paging) {
      const found = trace.ready?.(paging);
      return found && { ...found, batches: counted(found.batches, ({ codes }) => codes.length) };
    },
    progress() {
      const share = stored ? done / stored : trace.progress?.();
      if (share === undefined && limit === Number.POSITIVE_INFINITY) return undefined;
      return Math.min(Math.max(share ?? 0, done / limit), NEARLY_ALL);
    },
  };
}
