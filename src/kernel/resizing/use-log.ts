import type { DataPage, PoolIndex } from '../../support/ids.js';

// These bound the work of a retelling.
const MOST_HITS = 64;
const MOST_TICKS = 32;
const NEVER = 0;

export interface Listener {
  load(index: PoolIndex, time: number): void;
  hit(index: PoolIndex, time: number): void;
  tick(time: number, wasReferenced: (index: PoolIndex) => boolean): void;
}

/**
 * Enough of each resident page's past to tell a new policy of it: its load, its last hit, how many it has had, and
 * which of the latest ticks found it referenced.
 */
export class UseLog {
  private readonly pages: Int32Array;
  private readonly hits: Uint8Array;
  /** By event: twice the index for its load, and one more for its last hit. Events can share a time, but not a turn. */
  private readonly times: Float64Array;
  private readonly turns: Float64Array;
  /** By index: the last tick that found it referenced, and a bit for that one and for each before it. */
  private readonly lastSeenAt: Float64Array;
  private readonly sightings: Uint32Array;
  private readonly latestTicks: { number: number; time: number; turn: number }[] = [];
  private ticks = 0;
  private lastTurn = NEVER;

  constructor(indices: number) {
    this.pages = new Int32Array(indices);
    this.hits = new Uint8Array(indices);
    this.lastSeenAt = new Float64Array(indices);
    this.sightings = new Uint32Array(indices);
    this.times = new Float64Array(2 * indices);
    this.turns = new Float64Array(2 * indices);
  }

  pageIn(index: PoolIndex): number {
    return this.pages[index];
  }

  noteLoad(index: PoolIndex, page: DataPage, time: number): void {
    this.pages[index] = page;
    this.hits[index] = this.sightings[index] = 0;
    this.note(2 * index, time);
  }

  noteHit(index: PoolIndex, time: number): void {
    if (this.hits[index] < MOST_HITS) this.hits[index]++;
    this.note(2 * index + 1, time);
  }

  noteTick(time: number): void {
    if (this.latestTicks.push({ number: ++this.ticks, time, turn: ++this.lastTurn }) > MOST_TICKS)
      this.latestTicks.shift();
  }

  /** During a tick. */
  noteReferenced(index: PoolIndex): void {
    const gap = this.ticks - this.lastSeenAt[index];
    this.sightings[index] = (gap < MOST_TICKS ? this.sightings[index] << gap : 0) | 1;
    this.lastSeenAt[index] = this.ticks;
  }

  noteGone(index: PoolIndex): void {
    this.turns[2 * index] = this.turns[2 * index + 1] = NEVER;
  }

  /** In order. All of a page's hits come at the time of its last, and a page that goes meanwhile gets no more. */
  retell({ load, hit, tick }: Listener): void {
    const { turns, times, hits } = this;
    const events: number[] = [];
    for (let event = 0; event < turns.length; event++) if (turns[event] !== NEVER) events.push(event);
    const ticks = [...this.latestTicks];
    const tickUntil = (turn: number): void => {
      for (; ticks.length > 0 && ticks[0].turn < turn; ticks.shift())
        tick(ticks[0].time, (index) => this.wasReferencedAt(ticks[0].number, index));
    };
    for (const event of events.sort((a, b) => turns[a] - turns[b])) {
      tickUntil(turns[event]);
      const index = event >> 1;
      if (event % 2 === 0) load(index, times[event]);
      else for (let left = hits[index]; left > 0 && turns[event] !== NEVER; left--) hit(index, times[event]);
    }
    tickUntil(Number.POSITIVE_INFINITY);
  }

  private wasReferencedAt(tick: number, index: PoolIndex): boolean {
    const age = this.lastSeenAt[index] - tick;
    return age >= 0 && ((this.sightings[index] >>> age) & 1) === 1;
  }

  private note(event: number, time: number): void {
    this.times[event] = time;
    this.turns[event] = ++this.lastTurn;
  }
}
