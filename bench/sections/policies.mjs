import { ZIPF_FRAMES, zipfTrace } from '../inputs.mjs';
import { printHead, printRow } from '../measure.mjs';
import { PEER, peerHas, RACE_COLUMNS, race, raceCells } from '../peer.mjs';

// Ours, libCacheSim's name for it, and how far the fault rates may differ where the two differ in detail.
const SHARED = [
  ['fifo', 'fifo'],
  ['lru', 'lru'],
  ['clock:load=0', 'clock'],
  ['second-chance:load=0', 'second-chance'],
  ['random', 'random', 0.02],
  ['lfu:tie=lru', 'lfu'],
  ['opt', 'belady'],
  ['slru', 'slru', 0.02],
  ['2q', '2q', 0.01],
  ['arc', 'arc', 0.001],
  ['lirs', 'lirs', 0.01],
  ['sieve', 'sieve'],
  ['s3fifo', 's3fifo', 0.01],
];

printHead('Each policy on the Zipf trace, no TLB', ['Policy', `Fault rate, ${PEER}`, 'Fault rate', ...RACE_COLUMNS]);
for (const [policy, algorithm, tolerance] of SHARED.filter(([, name]) => peerHas(name))) {
  const { peer, peerRate, ours, report } = race(zipfTrace(), {
    policy,
    algorithm,
    tolerance,
    frames: ZIPF_FRAMES,
    variants: [['--tlb', 'none']],
  });
  printRow(policy, peerRate.toFixed(4), report.faultRate.toFixed(4), ...raceCells(peer, ours[0]));
}
