import type { KernelConfig } from '../kernel/config.js';
import type { PolicyChoice } from '../policies/choice.js';
import type { FrameBits, Policy } from '../policies/policy.js';
import { equip, type Parts } from '../policies/structures/toolkit.js';
import type { Settings } from './settings.js';

/** Makes a simulation's instances of its policy: one for each pool, and more if page tables or zram change a pool's room. */
export function policyMaker(
  { settings, policy, policyParts }: { settings: Settings; policy: PolicyChoice; policyParts?: Parts },
  shortcuts?: { createPolicy(choice: PolicyChoice, bits: FrameBits, parts?: Parts): Policy },
): KernelConfig['createPolicy'] {
  const mayBeRebuilt = !policy.isLinuxOwn && (settings.chargesTables || settings.zramRatio !== undefined);
  // The shortcuts would keep every instance's structures, and read them ahead by the wrong numbers.
  if (shortcuts && !mayBeRebuilt) return (bits) => shortcuts.createPolicy(policy, bits, policyParts);
  return (bits) => policy.create(equip(bits, policyParts));
}
