import type { Policy } from '../policies/policy.js';
import type { Pool } from './pool.js';

/** The same policy, told the time by the accesses of its own pool's processes, so that a process does not age while it waits. */
export function inVirtualTime(policy: Policy, pool: Pool): Policy {
  return {
    // The pages of a given table come before time 0.
    load: (frame, page, time) => policy.load(frame, page, Math.min(time, pool.virtualTime)),
    touch: (frame) => policy.touch?.(frame, pool.virtualTime),
    trim: (_time, isLoading) => policy.trim?.(pool.virtualTime, isLoading),
    victim: (page) => policy.victim(page, pool.virtualTime),
    remove: (frame) => policy.remove(frame),
  };
}
