import type { Target } from '../format.js';
import { FETCH, MODIFY, type RecordBatch, type Trace, WRITE } from '../model.js';

/** Notes what a trace holds as it is read, to say afterwards what a target format could not keep. */
export class Losses {
  private kinds = 0;
  private hasSizes = false;
  private lacksSizes = false;
  private hasMappings = false;
  private hasProcesses = false;
  private hasForks = false;
  private hasThreads = false;
  private hasTransfers = false;
  private hasFileCalls = false;
  private hasKernelMemory = false;

  constructor(private readonly trace: Trace) {}

  async *watch(): AsyncGenerator<RecordBatch> {
    for await (const batch of this.trace.records()) {
      this.note(batch);
      yield batch;
    }
  }

  describe({ unit, keeps }: Pick<Target, 'unit' | 'keeps'>, fetchesDropped: boolean): string[] {
    const has = (kind: number): boolean => (this.kinds & (1 << kind)) !== 0;
    const hasAddresses = this.trace.unit === 'address';
    return [
      !keeps.kinds && (has(WRITE) || has(MODIFY)) && 'which accesses are writes',
      !keeps.fetches && has(FETCH) && !fetchesDropped && 'fetches (they become reads)',
      keeps.kinds && !keeps.modifies && has(MODIFY) && 'modifies (they become writes)',
      hasAddresses && unit === 'page' && 'offsets within pages (it is right for this page size only)',
      hasAddresses &&
        unit !== 'page' &&
        !keeps.sizes &&
        this.hasSizes &&
        'sizes (records are split at the ends of pages of this size)',
      unit === 'address' && keeps.sizes && (this.lacksSizes || !hasAddresses) && 'unknown sizes (they become 1)',
      !hasAddresses && unit === 'address' && 'page numbers (they become addresses at this page size)',
      this.trace.labels.length > 0 && !keeps.labels && 'page names (they become numbers)',
      this.trace.recorded?.()?.phase !== undefined && 'where its phase begins (what came before will be counted)',
      this.trace.recorded?.()?.unfollowed !== undefined && 'the note of what the recorder could not follow',
      this.hasMappings && 'mappings',
      this.hasProcesses && !keeps.pids && 'processes (their pages merge)',
      this.hasThreads && 'threads',
      this.hasTransfers && 'reads and writes of files',
      this.hasFileCalls && 'other calls on files, such as fsync',
      this.hasKernelMemory && "the kernel's memory for pipes and threads",
      this.hasForks && 'forks and exits',
    ].filter((loss) => typeof loss === 'string');
  }

  private note({ kind, size, count, events }: RecordBatch): void {
    let { kinds, hasSizes, lacksSizes } = this;
    for (let i = 0; i < count; i++) {
      kinds |= 1 << kind[i];
      if (size[i] > 0) hasSizes = true;
      else lacksSizes = true;
    }
    this.kinds = kinds;
    this.hasSizes = hasSizes;
    this.lacksSizes = lacksSizes;
    for (const { event } of events) {
      if (event.type === 'switch') this.hasProcesses ||= event.pid !== 0;
      else if ('start' in event) this.hasMappings = true;
      else if (event.type === 'thread') this.hasThreads = true;
      else if ('fileSize' in event) this.hasTransfers = true;
      else if ('file' in event) this.hasFileCalls = true;
      else if (event.type === 'kernelMemory') this.hasKernelMemory = true;
      else if (event.type !== 'phase' && event.type !== 'tenant') this.hasForks = true;
    }
  }
}
