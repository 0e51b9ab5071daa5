import type { FrameBits, KernelView, Policy } from '../policies/policy.js';
import type { Parts } from './parts.js';
import type { Pool } from './pool.js';
import { ResizedPolicy } from './resizing/resized-policy.js';
import { inVirtualTime } from './virtual-time.js';

/** Makes a pool's policy, and what it may ask of its frames. */
export function policyFor(
  { config, frames, memory, ledger, future }: Parts<'config' | 'frames' | 'memory' | 'ledger' | 'future'>,
  pool: Pool,
  kernel: KernelView,
): Policy {
  const bits: FrameBits = {
    count: pool.size,
    // A sweep may pass over empty frames, which are neither referenced nor dirty.
    isReferenced: (index) => pool.frameAt(index) >= 0 && frames.isReferenced(pool.frameAt(index)),
    clearReferenced: (index) => pool.frameAt(index) >= 0 && frames.clearReferenced(pool.frameAt(index)),
    isDirty: (index) => pool.frameAt(index) >= 0 && memory.isDirty(pool.frameAt(index)),
    isFile: (index) => pool.frameAt(index) >= 0 && memory.isFile(pool.frameAt(index)),
    clean: (index) => memory.clean(pool.residentAt(index)),
    evict(index) {
      if (memory.victims.isEvictable(pool.residentAt(index))) memory.evict(pool.frameAt(index));
      else memory.victims.refuse(pool, index);
    },
    nextUse(index) {
      const frame = pool.residentAt(index);
      if (!future) throw new Error("nextUse works only with needs: 'future'");
      return future.nextUseOf(frame);
    },
    faultCost: () => config.askCosts().fault + config.askCosts().read,
    writeCost: () => config.askCosts().write,
    kernel,
  };
  if (config.trims) return inVirtualTime(config.createPolicy(bits), pool);
  if (!memory.overhead || config.isLinuxOwn) return config.createPolicy(bits);
  return new ResizedPolicy(bits, () => pool.room, config.createPolicy, ledger);
}
