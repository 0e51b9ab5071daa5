/** Adds up the frames in use after each access. It is told only where their number may have changed, so a hit costs nothing. */
export class FrameMeter {
  private inUse = 0;
  private since = 0;
  private sum = 0;

  /** `countAt` turns a time of the loops into the number of counted accesses before it. */
  constructor(
    private readonly frames: { readonly inUse: number },
    private readonly countAt: (time: number) => number,
  ) {}

  /** The access at this time has just been served. */
  noteAccess(time: number): void {
    if (this.frames.inUse !== this.inUse) this.noteAfter(this.countAt(time));
  }

  /** The frames that are in use now hold for the accesses after so many. */
  noteAfter(count: number): void {
    this.sum = this.sumOver(count);
    this.since = count;
    this.inUse = this.frames.inUse;
  }

  sumOver(count: number): number {
    return this.sum + this.inUse * (count - this.since);
  }

  restart(count: number): void {
    this.noteAfter(count);
    this.sum = 0;
  }
}
