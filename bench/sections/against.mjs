// AGAINST=COMMIT sets this build against that one, in place of the last release.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { buildOf } from '../earlier.mjs';
import { converted, programStart, touchesTrace, ZIPF_FRAMES, zipfTrace } from '../inputs.mjs';
import { check, DATA, execute, inTurn, mmulab, printHead, printRow, seconds } from '../measure.mjs';

const LAST_RELEASE = '421c223';
const earlier = buildOf(process.env.AGAINST ?? LAST_RELEASE);

/** An earlier build may not read this format version. Then both replay what it makes of the accesses. */
function readableByBoth(trace) {
  try {
    execute(earlier.mmulab('run', trace, '--frames', 1, '--limit', 1));
    return [trace, trace];
  } catch {
    return [earlier.mmulab, mmulab].map((build, index) => {
      const copy = path.join(DATA, `for-${earlier.commit}-${index}-${path.basename(trace)}`);
      if (!existsSync(copy)) execute(build('convert', converted(trace, 'lackey'), copy));
      return copy;
    });
  }
}

const CASES = [
  [touchesTrace(), '--memory', '64MiB', '--policy', 'lru'],
  [touchesTrace(), '--memory', '64MiB', '--os', 'linux', '--policy', 'mglru'],
  [touchesTrace(), '--memory', '64MiB', '--policy', 'clock', '--standby', 1000],
  [zipfTrace(), '--frames', ZIPF_FRAMES],
  [zipfTrace(), '--frames', ZIPF_FRAMES, '--tlb', 'none'],
  [zipfTrace(), '--frames', ZIPF_FRAMES, '--policy', 'clock', '--standby', 1000],
  [programStart('compiler'), '--frames', 256],
  [programStart('database'), '--frames', 128, '--policy', 'clock'],
];
printHead(`This build against ${earlier.commit}`, ['Trace', 'Options', earlier.commit, 'This build', 'Ratio']);
for (const [trace, ...options] of CASES) {
  const [theirs, ours] = readableByBoth(trace);
  const [then, now] = inTurn([
    earlier.mmulab('run', theirs, ...options, '--json'),
    mmulab('run', ours, ...options, '--json'),
  ]);
  const [faultsThen, faultsNow] = [then, now].map(({ stdout }) => JSON.parse(stdout).faults.total);
  check(
    faultsThen === faultsNow,
    `${earlier.commit} has ${faultsThen} faults on ${trace}, and this build ${faultsNow}`,
  );
  printRow(
    path.parse(trace).name,
    options.join(' '),
    seconds(then),
    seconds(now),
    (now.seconds / then.seconds).toFixed(2),
  );
}
