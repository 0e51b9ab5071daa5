import { twoQueues } from './2q.js';
import { aging } from './aging.js';
import { arc } from './arc.js';
import { car } from './car.js';
import { cflru } from './cflru.js';
import { clock } from './clock.js';
import { clockPro } from './clock-pro.js';
import { enhancedClock } from './enhanced-clock.js';
import { fifo } from './fifo.js';
import { fl1 } from './fl1.js';
import { fl2 } from './fl2.js';
import { landlord } from './landlord.js';
import { lfu } from './lfu.js';
import { lifo } from './lifo.js';
import { linuxLru } from './linux-lru.js';
import { lirs } from './lirs.js';
import { lru } from './lru.js';
import { lruCounter } from './lru-counter.js';
import { lruK } from './lru-k.js';
import { lruWsr } from './lru-wsr.js';
import { mfu } from './mfu.js';
import { mglru } from './mglru.js';
import { mru } from './mru.js';
import { nfu } from './nfu.js';
import { nru } from './nru.js';
import { opt } from './opt.js';
import { pff } from './pff.js';
import type { PolicyDefinition } from './policy.js';
import { random } from './random.js';
import { s3fifo } from './s3fifo.js';
import { secondChance } from './second-chance.js';
import { sieve } from './sieve.js';
import { slru } from './slru.js';
import { wTinyLfu } from './w-tinylfu.js';
import { weightedOpt } from './weighted-opt.js';
import { windows } from './windows.js';
import { ws } from './ws.js';
import { wsclock } from './wsclock.js';

export const POLICIES: readonly PolicyDefinition[] = [
  fifo,
  lifo,
  lru,
  lruCounter,
  mru,
  random,
  lfu,
  mfu,
  opt,
  clock,
  secondChance,
  enhancedClock,
  fl1,
  fl2,
  nru,
  nfu,
  aging,
  wsclock,
  ws,
  pff,
  lruK,
  slru,
  twoQueues,
  arc,
  car,
  lirs,
  clockPro,
  sieve,
  s3fifo,
  wTinyLfu,
  cflru,
  lruWsr,
  landlord,
  weightedOpt,
  linuxLru,
  mglru,
  windows,
];
