import type { PolicyDefinition } from '../policies/policy.js';
import { checkPolicy as problemsOf } from '../study/check-policy.js';
import { checkValue, POLICY } from './option-types.js';

/** Runs a policy through small seeded traces. Resolves to what went wrong; an empty list is a pass. */
export async function checkPolicy(policy: string | PolicyDefinition = 'lru'): Promise<string[]> {
  checkValue('checkPolicy()', policy, POLICY);
  return problemsOf(policy);
}
