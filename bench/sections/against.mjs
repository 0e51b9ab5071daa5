// AGAINST=COMMIT sets this build against that one, in place of the last release.
import path from 'node:path';
import { buildOf } from '../earlier.mjs';
import { programStart, touchesTrace, ZIPF_FRAMES, zipfTrace } from '../inputs.mjs';
import { check, inTurnWithProcessor, mmulab, printHead, printRow, seconds } from '../measure.mjs';

const LAST_RELEASE = '421c223';
const earlier = buildOf(process.env.AGAINST ?? LAST_RELEASE);

const ratio = (part, whole) => (part.seconds / whole.seconds).toFixed(2);

const CASES = [
  [touchesTrace(earlier), '--memory', '64MiB', '--policy', 'lru'],
  [touchesTrace(earlier), '--memory', '64MiB', '--os', 'linux', '--policy', 'mglru'],
  [touchesTrace(earlier), '--memory', '64MiB', '--policy', 'clock', '--standby', 1000],
  [zipfTrace(earlier), '--frames', ZIPF_FRAMES],
  [zipfTrace(earlier), '--frames', ZIPF_FRAMES, '--tlb', 'none'],
  [zipfTrace(earlier), '--frames', ZIPF_FRAMES, '--policy', 'clock', '--standby', 1000],
  [programStart('compiler', earlier), '--frames', 256],
  [programStart('database', earlier), '--frames', 128, '--policy', 'clock'],
];
printHead(`This build against ${earlier.commit}`, [
  'Trace',
  'Options',
  ...[earlier.commit, 'This build', 'Ratio'].map((name) => `${name} (processor)`),
]);
for (const [trace, ...options] of CASES) {
  const [then, now] = inTurnWithProcessor([
    earlier.mmulab('run', trace, ...options, '--json'),
    mmulab('run', trace, ...options, '--json'),
  ]);
  const [faultsThen, faultsNow] = [then, now].map(({ stdout }) => JSON.parse(stdout).faults.total);
  // The counts of the Linux model change as it comes closer to the kernel.
  check(
    faultsThen === faultsNow || (options.includes('linux') && Math.abs(faultsNow / faultsThen - 1) < 0.01),
    `${earlier.commit} has ${faultsThen} faults on ${trace}, and this build ${faultsNow}`,
  );
  printRow(
    path.parse(trace).name.slice(earlier.commit.length + 1),
    options.join(' '),
    ...[then, now].map((result) => `${seconds(result)} (${seconds(result.processor)})`),
    `${ratio(now, then)} (${ratio(now.processor, then.processor)})`,
  );
}
