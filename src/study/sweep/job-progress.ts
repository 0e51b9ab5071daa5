const REPORT_EVERY_MS = 100;

/** A replay writes its share here, from whichever thread it is on. */
export type ShareCell = Float32Array<SharedArrayBuffer>;

/** Tells how far replays have got while they run, as a number of jobs with a fraction. */
export class JobProgress {
  private readonly running = new Set<ShareCell>();
  private finished = 0;
  private timer?: NodeJS.Timeout;
  private failure?: { error: unknown };

  constructor(private listener?: (jobs: number) => void) {}

  async track<T>(job: (share: ShareCell) => Promise<T>): Promise<T> {
    const share = new Float32Array(new SharedArrayBuffer(Float32Array.BYTES_PER_ELEMENT));
    this.running.add(share);
    this.timer ??= setInterval(() => this.tell(), REPORT_EVERY_MS).unref();
    const result = await job(share).finally(() => this.running.delete(share));
    this.finished++;
    this.tell();
    if (this.failure) throw this.failure.error;
    return result;
  }

  /** For jobs that another's replay has answered. */
  addFinished(jobs: number): void {
    this.finished += jobs;
    this.tell();
    if (this.failure) throw this.failure.error;
  }

  close(): void {
    clearInterval(this.timer);
    this.listener = undefined;
  }

  /** A timer has nobody to throw to, so the listener's error waits for a job to end. */
  private tell(): void {
    if (this.failure) return;
    try {
      this.listener?.([...this.running].reduce((jobs, share) => jobs + share[0], this.finished));
    } catch (error) {
      this.failure = { error };
    }
  }
}
