import { type Entries, HUGE_PAGES } from '../hardware/entries.js';
import { HUGE_TAG } from '../hardware/tlb.js';
import { withRoom } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';
import { BLOCK } from '../trace/landmarks.js';
import {
  ALL_RIGHTS,
  type Codes,
  FETCH,
  KIND_BITS,
  MAY_FETCH,
  MAY_READ,
  MAY_WRITE,
  READ,
  WRITE,
} from '../trace/model.js';

/** The most accesses between `begin` and `end`. */
export const STRETCH = 1 << 14;
/** Stamps have 31 bits, so the table starts afresh well before they run out. */
const STAMP_SPAN = 2 ** 30;
const NO_CODES = new Uint16Array(0);
const NO_GAPS = new Uint8Array(0);

/**
 * The fast path. A code is *armed* when that access is known to change nothing but recency, and replaying it
 * is then one load and one store of a time stamp. The MMU tells it when that ends.
 * A stamp is positive when armed, negative when disarmed (its size is still the last use), and 0 when unused.
 *
 * Given a batch's landmarks, it visits only those. Stamps are then exact at the end of each block, and may be
 * early within one; `stampSkipped` makes them exact when a decision depends on it.
 */
export class HitTable {
  /** False while the table is empty, so that replay without it never touches its memory. */
  inUse = false;
  private stamps = new Int32Array(this.pages.capacity << KIND_BITS);
  /** Every code whose stamp is not 0. */
  private stamped = new Int32Array(64);
  private stampedCount = 0;
  /** Codes that were used since the last `settle`; kept only if `keepsOrder`. */
  private readonly recent = new Int32Array(STRETCH);
  private recentCount = 0;
  /** A bit for each stamp after `settledAt`, which sorts the recent codes without comparing them. */
  private readonly stampBits = new Int32Array(STRETCH >> 5);
  private settledAt = 0;
  /** The time of stamp 0. */
  private epoch = 0;

  private codes: Codes = NO_CODES;
  /** The stamp that place 0 of `codes` would get. */
  private firstStamp = 0;
  /** The next access to replay. */
  private place = 0;
  /** Accesses from here to `place` were passed over; it equals `place` when stamps are exact. */
  private skippedFrom = 0;
  /** Every access before this place is visited, landmark or not. */
  private denseUntil = 0;
  private gaps: Uint8Array = NO_GAPS;
  private nextGap = 0;
  private landmark = -1;
  /** By huge tag: the part whose stamp last showed that it was in use. */
  private readonly busyParts = new Map<number, number>();

  constructor(
    private readonly pages: KeyTable,
    private readonly entries: Entries,
    private readonly keepsOrder: boolean,
  ) {
    pages.onGrowth((capacity) => {
      const stamps = new Int32Array(capacity << KIND_BITS);
      for (const code of this.stamped.subarray(0, this.stampedCount)) stamps[code] = this.stamps[code];
      this.stamps = stamps;
    });
  }

  /** Must be called for each new batch. */
  useLandmarks(gaps: Uint8Array | undefined): void {
    this.gaps = gaps ?? NO_GAPS;
    this.nextGap = 0;
    this.landmark = -1;
  }

  hasStampsUntil(time: number): boolean {
    return !this.inUse || time - this.epoch < STAMP_SPAN;
  }

  /** Starts a stretch at `from`, whose time is `time`. All earlier hits must have been settled. */
  begin(codes: Codes, from: number, time: number): void {
    if (!this.inUse) this.epoch = time - 1;
    this.inUse = true;
    this.codes = codes;
    this.firstStamp = (time - this.epoch - from) | 0;
    this.place = this.skippedFrom = from | 0;
    this.settledAt = this.keepsOrder ? this.firstStamp + this.place - 1 : 0;
    // Landmarks tell nothing of a block that is entered in its middle.
    this.denseUntil = this.gaps.length === 0 ? codes.length : (from + BLOCK - 1) & -BLOCK;
  }

  /** Replays hits, and returns the place of the first access that is not one, or `to`. */
  run(to: number): number {
    if (this.place < this.denseUntil) {
      const end = Math.min(to, this.denseUntil) | 0;
      this.place = this.stampAll(this.place, end);
      this.skippedFrom = this.place;
      if (this.place < end || end === to) return this.place;
    }
    this.place = this.stampLandmarks(to);
    this.skippedFrom = Math.max(this.skippedFrom, this.place & -BLOCK);
    return this.place;
  }

  /** Passes the access that `run` stopped at, once the slow path has served it. */
  readonly pass = (armed: boolean): void => {
    const code = this.codes[this.place];
    const stamp = this.firstStamp + this.place;
    if (!armed) this.visitRestOfBlock();
    const previous = this.stamps[code];
    if (previous === 0) {
      this.stamped = withRoom(this.stamped, this.stampedCount + 1);
      this.stamped[this.stampedCount++] = code;
    }
    if (this.keepsOrder && Math.abs(previous) <= this.settledAt) this.recent[this.recentCount++] = code;
    this.stamps[code] = armed ? stamp : -stamp;
    this.moveOn();
  };

  /** Passes a fault, which the policy and the TLB have been told of already. */
  passFault(armed: boolean): void {
    const { recentCount } = this;
    this.pass(armed);
    if (!this.keepsOrder) return;
    this.recentCount = recentCount;
    this.settledAt = this.firstStamp + this.place - 1;
  }

  translationChanged(tag: number, kinds: number): void {
    if (tag < HUGE_TAG) this.disarm(tag, kinds);
    else this.disarmParts(tag - HUGE_TAG, kinds);
  }

  private disarmParts(head: Page, kinds: number): void {
    for (const part of this.entries.partsOf(head)) this.disarm(part, kinds);
  }

  private disarm(page: Page, kinds: number): void {
    const { stamps } = this;
    const blockStamp = this.firstStamp + (this.place & -BLOCK);
    for (let code = page << KIND_BITS, left = kinds; left !== 0; code++, left >>= 1) {
      if (!(left & 1) || stamps[code] <= 0) continue;
      // Its next use in this block need not be a landmark.
      if (stamps[code] >= blockStamp) this.visitRestOfBlock();
      stamps[code] = -stamps[code];
    }
  }

  /** Of the page's last use by any of `kinds` that this table saw; 0 if it saw none. */
  lastStamp(page: Page, kinds: number): number {
    const { stamps } = this;
    const first = page << KIND_BITS;
    const read = kinds & MAY_READ ? Math.abs(stamps[first + READ]) : 0;
    const write = kinds & MAY_WRITE ? Math.abs(stamps[first + WRITE]) : 0;
    return Math.max(read, write, kinds & MAY_FETCH ? Math.abs(stamps[first + FETCH]) : 0);
  }

  /** The same for a tag. For a huge page, any stamp above `enough` will do, and is seldom far to seek. */
  lastStampOfTag(tag: number, kinds: number, enough = Number.POSITIVE_INFINITY): number {
    return tag < HUGE_TAG ? this.lastStamp(tag, kinds) : this.lastStampOfParts(tag, kinds, enough);
  }

  private lastStampOfParts(tag: number, kinds: number, enough: number): number {
    const parts = this.entries.partsOf(tag - HUGE_TAG);
    let [latest, index] = [0, this.busyParts.get(tag) ?? 0];
    for (let left = HUGE_PAGES; left > 0; left--, index = (index + 1) % HUGE_PAGES) {
      latest = Math.max(latest, this.lastStamp(parts[index], kinds));
      if (latest > enough) break;
    }
    this.busyParts.set(tag, index);
    return latest;
  }

  /** Whether the stamp of a last use is certain to be the true one. */
  isExact(stamp: number): boolean {
    return this.skippedFrom === this.place || stamp < this.firstStamp + (this.place & -BLOCK);
  }

  /** Whether the page is certain not to have been used since the last `settle`. */
  isIdle(page: Page): boolean {
    const blockStamp = this.firstStamp + (this.place & -BLOCK);
    return this.lastStamp(page, ALL_RIGHTS) < Math.max(Math.min(this.settledAt + 1, blockStamp), 1);
  }

  stampSkipped(): void {
    if (this.skippedFrom < this.place) this.stampAll(this.skippedFrom, this.place);
    this.skippedFrom = this.place;
  }

  /** Hands over each page that was used since the last call, in order of last use. */
  readonly settle = (receiver: { touch(page: Page, time: number): void }): void => {
    if (!this.keepsOrder || !this.inUse) return;
    this.stampSkipped();
    const { recent, recentCount, stamps, stampBits, codes, firstStamp } = this;
    const oldest = this.settledAt + 1;
    for (let i = 0; i < recentCount; i++) {
      const age = Math.abs(stamps[recent[i]]) - oldest;
      stampBits[age >> 5] |= 1 << age;
    }
    for (let word = 0, left = recentCount; left > 0; word++) {
      for (let bits = stampBits[word]; bits !== 0; bits &= bits - 1, left--) {
        const stamp = oldest + (word << 5) + 31 - Math.clz32(bits & -bits);
        receiver.touch(codes[stamp - firstStamp] >> KIND_BITS, this.epoch + stamp);
      }
      stampBits[word] = 0;
    }
    this.settledAt = firstStamp + this.place - 1;
    this.recentCount = 0;
  };

  /** Forgets everything, so the policy and the TLB must have taken what they need. */
  allTranslationsChanged(): void {
    for (let i = 0; i < this.stampedCount; i++) this.stamps[this.stamped[i]] = 0;
    this.stampedCount = 0;
    this.inUse = false;
  }

  private moveOn(): void {
    if (this.skippedFrom === this.place++ || (this.place & (BLOCK - 1)) === 0) this.skippedFrom = this.place;
  }

  private visitRestOfBlock(): void {
    this.stampSkipped();
    this.denseUntil = Math.max(this.denseUntil, (this.place | (BLOCK - 1)) + 1);
  }

  private stampAll(from: number, to: number): number {
    const { codes, stamps, settledAt, recent, firstStamp } = this;
    let { recentCount } = this;
    let at = from;
    for (; at < to; at++) {
      const code = codes[at];
      const stamp = stamps[code];
      if (!(stamp > settledAt)) {
        if (!(stamp > 0)) break;
        recent[recentCount++] = code;
      }
      stamps[code] = (firstStamp + at) | 0;
    }
    this.recentCount = recentCount;
    return at | 0;
  }

  private stampLandmarks(to: number): number {
    const { codes, stamps, settledAt, recent, firstStamp, gaps, place } = this;
    let { recentCount, nextGap, landmark } = this;
    while (landmark < place && nextGap < gaps.length) landmark += gaps[nextGap++];
    if (landmark < place) landmark = codes.length;
    while (landmark < to) {
      const code = codes[landmark];
      const stamp = stamps[code];
      if (!(stamp > settledAt)) {
        if (!(stamp > 0)) break;
        recent[recentCount++] = code;
      }
      stamps[code] = (firstStamp + landmark) | 0;
      landmark = nextGap < gaps.length ? (landmark + gaps[nextGap++]) | 0 : codes.length;
    }
    this.recentCount = recentCount;
    this.nextGap = nextGap;
    this.landmark = landmark;
    return Math.min(landmark, to) | 0;
  }
}
