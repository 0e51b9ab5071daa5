import { chooseBuiltIn } from '../policies/choice.js';
import { scaleToBytes } from '../trace/accesses.js';
import { KIND_BITS, KIND_MASK, type Unit } from '../trace/model.js';
import type { Rights } from '../trace/reduce.js';
import { resolveSettings } from './settings.js';
import { Simulation } from './simulation.js';

/** Follows a trace's mappings in a machine that makes no access, and so names no page of its own. */
export function followRights(unit: Unit): Rights {
  const settings = resolveSettings({ tlb: 'none' });
  const { ids, calls, kernel } = new Simulation({ settings, frames: 1, policy: chooseBuiltIn('fifo'), isPlain: true });
  return {
    adopt: (batch) => ids.adopt(batch),
    apply(event) {
      const scaled = { ...event };
      if (unit === 'page') scaleToBytes(scaled, kernel.spaces.pageShift);
      Array.from(calls.apply(scaled, 0));
    },
    allow: (code) => ((kernel.spaces.mappingOf(code >> KIND_BITS)?.rights ?? 0) & (1 << (code & KIND_MASK))) !== 0,
  };
}
