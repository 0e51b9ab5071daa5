import { converted, ZIPF_FRAMES, zipfTrace } from '../inputs.mjs';
import { check, count, execute, printHead, printRow, script, seconds } from '../measure.mjs';
import { RACE_COLUMNS, race, raceCells } from '../peer.mjs';

const { peer, ours, report } = race(zipfTrace(), {
  policy: 'lru',
  frames: ZIPF_FRAMES,
  variants: [[], ['--tlb', 'none']],
});
printHead('Zipf 0.9 over 2^20 pages, 20M accesses, 100,000 frames, LRU', [
  'TLB',
  'Faults',
  ...RACE_COLUMNS,
  "The floor's loop",
]);
for (const [index, tlb] of ['skylake', 'none'].entries()) {
  const command = script(
    'baselines/floor.mjs',
    converted(zipfTrace(), 'oracle-general'),
    ZIPF_FRAMES,
    index ? '' : 'tlb',
  );
  const floor = JSON.parse(execute(command).stdout);
  check(
    floor.faults === report.faults.total && (index || floor.misses === report.tlb.misses),
    'the floor counts otherwise',
  );
  printRow(tlb, count(floor.faults), ...raceCells(peer, ours[index]), seconds(floor));
}
