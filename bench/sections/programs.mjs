import { rmSync } from 'node:fs';
import path from 'node:path';
import { converted, PROGRAMS, programStart, programTrace } from '../inputs.mjs';
import { count, json, mmulab, printHead, printRow, withPeak } from '../measure.mjs';
import { peerHas, RACE_COLUMNS, race, raceCells } from '../peer.mjs';

// libCacheSim's Clock does not set the bit on load.
const POLICIES = [['lru'], ['clock:load=0', 'clock'], ['fifo']];

printHead('Program traces, a tenth of the pages in memory, skylake TLB', [
  'Trace',
  'Policy',
  'Accesses',
  'Faults',
  ...RACE_COLUMNS,
  'Peak memory',
]);
for (const trace of [...PROGRAMS.map(programTrace), ...PROGRAMS.map((name) => programStart(name))]) {
  const { frames } = json('run', trace, '--frames', '10%').config;
  const isWhole = !trace.includes('60M');
  for (const [policy, algorithm = policy] of POLICIES.slice(0, isWhole ? undefined : 1).filter((names) =>
    peerHas(names.at(-1)),
  )) {
    const { peer, ours, report } = race(trace, { policy, algorithm, frames });
    const { megabytes } = withPeak(mmulab('run', trace, '--frames', frames, '--policy', policy));
    printRow(
      path.parse(trace).name,
      policy,
      `${(report.accesses.total / 1e6).toFixed(0)}M`,
      count(report.faults.total),
      ...raceCells(peer, ours[0]),
      `${megabytes.toFixed(0)} MB`,
    );
  }
  // It takes 24 bytes an access.
  if (isWhole) rmSync(converted(trace, 'oracle-general'));
}
