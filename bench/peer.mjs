// What mmulab is timed against: libCacheSim's cachesim if CACHESIM names it, or else a Map-based LRU.
import path from 'node:path';
import { converted } from './inputs.mjs';
import { check, inTurnWithProcessor, mmulab, script, seconds, times } from './measure.mjs';

const CACHESIM = process.env.CACHESIM && path.resolve(process.env.CACHESIM);
export const PEER = CACHESIM ? 'cachesim' : 'Map-based LRU';
export const peerHas = (algorithm) => Boolean(CACHESIM) || algorithm === 'lru';

/** Each cell has the figure by the clock, and then in processor time, as mmulab may use two cores. */
export const RACE_COLUMNS = [PEER, 'mmulab', 'Speed-up'].map((name) => `${name} (processor)`);
export const raceCells = (peer, ours) => [
  ...[peer, ours].map((result) => `${seconds(result)} (${seconds(result.processor)})`),
  `${times(peer, ours)} (${times(peer.processor, ours.processor)})`,
];

function peerCommand(references, algorithm, frames) {
  if (!CACHESIM) return script('baselines/map-lru.mjs', references, frames);
  return [
    CACHESIM,
    references,
    'oracleGeneral',
    algorithm,
    String(frames),
    '--ignore-obj-size',
    '1',
    '--num-thread',
    '1',
  ];
}

/**
 * Times the peer and each variant of `mmulab run` on the same references, and checks the faults. cachesim prints only
 * a ratio with four decimals; `tolerance` widens that for policies whose details differ between implementations.
 */
export function race(
  trace,
  { policy, algorithm = policy, frames, tolerance = 0, variants = [[]], direct = false, repeats },
) {
  const references = converted(trace, 'oracle-general');
  const source = direct ? [references, '--format', 'oracle-general'] : [trace];
  const commands = variants.map((flags) =>
    mmulab('run', ...source, '--policy', policy, '--frames', frames, '--json', ...flags),
  );
  const [peer, ...ours] = inTurnWithProcessor([peerCommand(references, algorithm, frames), ...commands], repeats);
  const peerRate = Number(/miss ratio ([\d.]+)/.exec(peer.stdout)[1]);
  const reports = ours.map(({ stdout }) => JSON.parse(stdout));
  for (const { faultRate } of reports) {
    const allowed = (CACHESIM ? 0.00005 : 0) + tolerance;
    check(
      Math.abs(faultRate - peerRate) <= allowed,
      `${policy} on ${trace}: fault rate ${faultRate}, but ${PEER} has ${peerRate}`,
    );
  }
  return { peer, peerRate, ours, report: reports[0] };
}
