import { printable } from '../support/units.js';

export const describeUnfollowed = (program: string, unfollowed: string[]): string =>
  `${program} used what the recorder cannot follow, so counts and sizes may be wrong: ${printable(unfollowed.join('; '))}`;
