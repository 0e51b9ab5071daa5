// A trace as the floor sees it: the uses of data pages, taken from a replay in which nothing is evicted.
// Whatever that replay pays for, every policy pays for too.
import { FILE, IMAGE } from '../../kernel/data-pages.js';
import { UNMAPPED } from '../../kernel/ledger.js';
import type { Simulation } from '../../machine/simulation.js';
import type { Frames, Policy } from '../../policies/policy.js';
import { NONE, withRoom } from '../../support/arrays.js';

// A use's mark starts with where its page would come from, had it been evicted since its last use.
/** The use faults under every policy, or is no access. */
export const PAID = 0;
export const FROM_ZEROS = 1;
export const FROM_SWAP = 2;
export const FROM_FILE = 3;
export const SOURCE = 3;
export const WRITES = 4;
/** The page is written back to a file, and not to swap. */
export const TO_FILE = 8;
/** No access: the page is freed here, or the trace is over. */
export const ENDS = 16;
/** With `ENDS`: what it last wrote is written back under every policy. */
export const FLUSHED = 32;

/** Pages are numbered below `pageCount`, and a number is used again after its page ends. */
export interface Uses {
  pages: Int32Array;
  marks: Uint8Array;
  pageCount: number;
}

const [FIRST_USE, FIRST_WRITE, LAST_WRITE, LAST_USE] = [0, 1, 2, 3];
const TIMES = 4;

/**
 * Stands in for the policy of that replay. Within a window of at most `frames` pages, it keeps only the first and last
 * use and write of each. Leaving uses out can only lower a floor, and these would not change OPT's choices.
 */
export class UseRecorder {
  private pages = new Int32Array(0);
  private marks = new Uint8Array(0);
  private count = 0;
  /** By page: its times in the open window, and its mark for the next use. */
  private times = new Float64Array(0);
  private nextMarks = new Uint8Array(0);
  private readonly window: number[] = [];
  private readonly resident = new Set<number>();
  private readonly paidTimes = new Set<number>();
  private latestTime = NONE;
  private isFlushing = false;
  private simulation?: Simulation;

  /** Until `keptWhole` uses are kept, a window has one page, so a short trace loses nothing that matters. */
  constructor(
    private readonly frames: number,
    private readonly keptWhole: number,
  ) {}

  createPolicy({ count, kernel }: Frames): Policy {
    this.times = new Float64Array(count * TIMES).fill(NONE);
    this.nextMarks = new Uint8Array(count);
    return {
      load: (page, dataPage, time) => {
        const origin = this.simulation?.kernel.dataPages.originOf(dataPage);
        this.nextMarks[page] = origin === FILE ? FROM_FILE | TO_FILE : origin === IMAGE ? FROM_FILE : FROM_ZEROS;
        this.resident.add(page);
        this.use(page, time, kernel.isWrite(time));
      },
      touch: (page, time) => this.use(page, time, kernel.isWrite(time)),
      remove: (page) => this.end(page),
      victim() {
        throw new Error('the replay for a floor ran out of frames');
      },
    };
  }

  follow(simulation: Simulation): void {
    this.simulation = simulation;
    simulation.kernel.ledger.observers.push({
      fault: (_page, _kind, cause) => {
        if (cause < UNMAPPED) this.paidTimes.add(this.latestTime);
      },
      writeBack: () => {
        this.isFlushing = true;
      },
    });
  }

  finish(): Uses {
    for (const page of this.resident) this.end(page);
    const { pages, marks, count, nextMarks } = this;
    return { pages: pages.subarray(0, count), marks: marks.subarray(0, count), pageCount: nextMarks.length };
  }

  private use(page: number, time: number, writes: boolean): void {
    const { times } = this;
    const at = page * TIMES;
    if (times[at + FIRST_USE] === NONE) {
      if (this.window.length === this.frames || this.count < this.keptWhole) this.closeWindow();
      this.window.push(page);
      times[at + FIRST_USE] = time;
    }
    times[at + LAST_USE] = this.latestTime = time;
    if (!writes) return;
    if (times[at + FIRST_WRITE] === NONE) times[at + FIRST_WRITE] = time;
    times[at + LAST_WRITE] = time;
  }

  private end(page: number): void {
    this.closeWindow();
    this.add(page, this.isFlushing ? ENDS | FLUSHED : ENDS);
    this.resident.delete(page);
    this.isFlushing = false;
  }

  private closeWindow(): void {
    const { times, nextMarks } = this;
    const places: number[] = [];
    for (const page of this.window.splice(0))
      for (let at = page * TIMES; at < (page + 1) * TIMES; at++) if (times[at] !== NONE) places.push(at);
    places.sort((a, b) => times[a] - times[b]);
    for (const [index, place] of places.entries()) {
      const [page, time] = [Math.floor(place / TIMES), times[place]];
      if (time === times[places[index - 1]]) continue;
      const writes = time === times[page * TIMES + FIRST_WRITE] || time === times[page * TIMES + LAST_WRITE];
      this.add(page, (this.paidTimes.has(time) ? nextMarks[page] & TO_FILE : nextMarks[page]) | (writes ? WRITES : 0));
      if (writes && !(nextMarks[page] & TO_FILE)) nextMarks[page] = FROM_SWAP;
    }
    for (const place of places) times[place] = NONE;
    this.paidTimes.clear();
  }

  private add(page: number, mark: number): void {
    this.pages = withRoom(this.pages, this.count + 1);
    this.marks = withRoom(this.marks, this.count + 1);
    this.pages[this.count] = page;
    this.marks[this.count++] = mark;
  }
}
