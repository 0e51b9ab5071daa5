// What a TLB knows a translation by. A translation covers the smaller of the guest's page and the host's.
import type { Page } from '../support/ids.js';
import { KeyTable } from '../support/key-table.js';
import { type Entries, HUGE_BITS } from './entries.js';
import { HUGE_TAG, type Tlb } from './tlb.js';

export interface Tags {
  /** Gives each tag the number that picks its set. */
  readonly keys: KeyTable;
  /** Whether a page has several tags, by the offset in it. */
  readonly arePartial: boolean;
  /** For the running access. */
  of(page: Page): number;
  /** All that the page has had. */
  allOf(page: Page): number[];
  /** Drops all that the page's entry stands behind. */
  dropFrom(tlb: Tlb, page: Page): void;
}

export const entryTagOf = (entries: Entries, page: Page): number =>
  entries.isHuge(page) ? entries.headOf(page) + HUGE_TAG : page;

/** One tag for each entry, or for each part of a huge page if the host has no pages that large. */
class PageTags implements Tags {
  readonly arePartial = false;

  constructor(
    readonly keys: KeyTable,
    private readonly entries: Entries,
    private readonly coverHugePages: boolean,
  ) {}

  of(page: Page): number {
    return this.coverHugePages ? entryTagOf(this.entries, page) : page;
  }

  allOf(page: Page): number[] {
    return [this.of(page)];
  }

  dropFrom(tlb: Tlb, page: Page): void {
    if (this.coverHugePages) tlb.invalidate(this.of(page));
    else this.entries.partsOf(this.entries.headOf(page)).forEach(tlb.invalidate);
  }
}

/** One tag for each of the host's pages within a larger page of the guest. */
class SubpageTags implements Tags {
  readonly keys = new KeyTable();
  readonly arePartial = true;
  private readonly tagsByPage = new Map<Page, number[]>();

  constructor(
    private readonly pages: KeyTable,
    private readonly extraBits: number,
    private readonly subpageOfAccess: () => number,
  ) {}

  of(page: Page): number {
    const known = this.keys.count;
    const number = (this.pages.numberOf(page) << BigInt(this.extraBits)) + BigInt(this.subpageOfAccess());
    const tag = this.keys.internNumber(this.pages.owner[page], number);
    if (tag === known && !this.tagsByPage.get(page)?.push(tag)) this.tagsByPage.set(page, [tag]);
    return tag;
  }

  allOf(page: Page): number[] {
    return this.tagsByPage.get(page) ?? [];
  }

  dropFrom(tlb: Tlb, page: Page): void {
    for (const tag of this.allOf(page)) tlb.invalidate(tag);
  }
}

export function tagsFor(
  { pageBits, hostPageBits = Number.POSITIVE_INFINITY }: { pageBits: number; hostPageBits?: number },
  pages: KeyTable,
  entries: Entries,
  offsetOfAccess: () => number,
): Tags {
  return hostPageBits < pageBits
    ? new SubpageTags(pages, pageBits - hostPageBits, () => offsetOfAccess() >>> hostPageBits)
    : new PageTags(pages, entries, hostPageBits >= pageBits + HUGE_BITS);
}
