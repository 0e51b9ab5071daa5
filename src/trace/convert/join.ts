import { MmulabError } from '../../support/errors.js';
import type { RecordBatch, Recorded, Trace } from '../model.js';

function kindOf({ unit, labels }: Trace): string {
  return unit === 'address' ? 'addresses' : labels.length > 0 ? 'page names' : 'page numbers';
}

export function checkSameKind(first: Trace, other: Trace): void {
  if (kindOf(first) === kindOf(other)) return;
  throw new MmulabError(
    `${first.name} holds ${kindOf(first)} and ${other.name} holds ${kindOf(other)}, so they cannot be joined`,
  );
}

/** Several traces as one, in order. Each is opened when its turn comes, and starts in process 0. */
export async function joinTraces(names: string[], open: (name: string) => Promise<Trace>): Promise<Trace> {
  const first = await open(names[0]);
  if (names.length === 1) return first;
  const labels: string[] = [];
  const numberByLabel = new Map<string, number>();
  let current = first;
  let finished = 0;
  let running = 0;
  const parts: (Recorded | undefined)[] = [];

  // Each file numbers its names afresh.
  function renumber(batch: RecordBatch): void {
    for (let i = 0; i < batch.count; i++) {
      const label = current.labels[batch.low[i]];
      if (!numberByLabel.has(label)) numberByLabel.set(label, labels.push(label) - 1);
      batch.low[i] = numberByLabel.get(label) ?? 0;
    }
  }

  async function* records(): AsyncGenerator<RecordBatch> {
    for (const name of names) {
      if (finished > 0) current = await open(name);
      if (finished > 0 && current.recorded?.()?.phase !== undefined)
        throw new MmulabError(`${name} starts with the warm-up of its phase, so it cannot follow another trace`);
      let isFirstBatch = true;
      let count = 0;
      for await (const batch of current.records()) {
        if (batch.count > 0) checkSameKind(first, current);
        if (isFirstBatch && running !== 0) batch.events.unshift({ at: 0, event: { type: 'switch', pid: 0 } });
        for (const { event } of batch.events) if (event.type === 'switch') running = event.pid;
        if (current.labels.length > 0) renumber(batch);
        isFirstBatch = false;
        count += batch.count;
        yield batch;
      }
      if (count === 0) throw new MmulabError(`${current.name} has no accesses`);
      parts.push(current.recorded?.());
      await current.close();
      finished++;
    }
  }

  return {
    name: names.join(' + '),
    format: first.format,
    unit: first.unit,
    labels,
    records,
    recorded() {
      const known = first.recorded?.();
      const unfollowed = [...new Set(parts.flatMap((part) => part?.unfollowed ?? []))];
      return (
        known && {
          ...known,
          cut: known.cut || parts.some((part) => part?.cut),
          ...(unfollowed.length > 0 && { unfollowed }),
        }
      );
    },
    progress: () => Math.min(1, (finished + (current.progress?.() ?? 0)) / names.length),
    close: () => current.close(),
  };
}
