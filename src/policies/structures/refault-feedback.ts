// MGLRU's feedback: which type, and which tiers of it, come back least often after eviction.
import { ANON, FILE, MAX_SWAPPINESS } from './reclaim.js';

/** `MAX_NR_TIERS`. */
export const TIERS = 4;
/** `MIN_LRU_BATCH`. Fewer refaults than this say nothing. */
const FEW = 64;

export class RefaultFeedback {
  /** By type and tier: the counts of the oldest generation, plus half of the sum for the one before. */
  private readonly refaults = new Float64Array(2 * TIERS);
  private readonly totals = new Float64Array(2 * TIERS);

  /** A page was evicted, or was protected from that by its tier. */
  noteCandidate(type: number, tier: number): void {
    this.totals[type * TIERS + tier]++;
  }

  noteRefault(type: number, tier: number): void {
    this.refaults[type * TIERS + tier]++;
  }

  /** Follows `reset_ctrl_pos`. */
  endGeneration(type: number): void {
    for (let at = type * TIERS; at < (type + 1) * TIERS; at++) {
      this.refaults[at] = Math.floor(this.refaults[at] / 2);
      this.totals[at] = Math.floor(this.totals[at] / 2);
    }
  }

  /** The highest tier that refaults at no more than twice the rate of the first. Follows `get_tier_idx`. */
  lastTierOf(type: number): number {
    return this.lastTierBelow(type, 2, type, 1);
  }

  /** Follows `get_type_to_scan`. */
  choose(swappiness: number): [type: number, lastTier: number] {
    const gains = [swappiness, MAX_SWAPPINESS - swappiness];
    const type = this.refaultsLess(FILE * TIERS, gains[FILE], ANON * TIERS, gains[ANON]) ? FILE : ANON;
    return [type, this.lastTierBelow(type, gains[type], 1 - type, gains[1 - type])];
  }

  private lastTierBelow(type: number, gain: number, rival: number, rivalGain: number): number {
    let tier = 1;
    while (tier < TIERS && this.refaultsLess(type * TIERS + tier, gain, rival * TIERS, rivalGain)) tier++;
    return tier - 1;
  }

  /** Follows `positive_ctrl_err`. */
  private refaultsLess(one: number, gain: number, rival: number, rivalGain: number): boolean {
    const { refaults, totals } = this;
    return (
      refaults[one] < FEW ||
      refaults[one] * (totals[rival] + FEW) * rivalGain <= (refaults[rival] + 1) * totals[one] * gain
    );
  }
}
