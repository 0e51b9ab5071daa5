import { converted, PROGRAMS, programStart } from '../inputs.mjs';
import { check, inTurn, json, mmulab, printHead, printRow, script, seconds, times, withPeak } from '../measure.mjs';
import { RACE_COLUMNS, race, raceCells } from '../peer.mjs';

const compiler = programStart('compiler');
const lackey = converted(compiler, 'lackey');
const [baseline, ours] = inTurn([script('baselines/readline-lackey.mjs', lackey), mmulab('info', lackey, '--json')], 1);
const { footprint, accesses } = JSON.parse(ours.stdout);
check(Number(baseline.stdout) === footprint, 'the two lackey parsers find different pages');
printHead('Parsing lackey text', ['readline and BigInt', 'mmulab info', 'Speed-up', 'Records a second']);
printRow(
  seconds(baseline),
  seconds(ours),
  times(baseline, ours),
  `${(accesses.total / ours.seconds / 1e6).toFixed(1)}M`,
);

printHead('Replaying oracleGeneral directly, LRU, skylake TLB', ['Trace', ...RACE_COLUMNS]);
for (const name of PROGRAMS) {
  const trace = programStart(name);
  const { frames } = json('run', trace, '--frames', '10%').config;
  const { peer, ours: direct } = race(trace, { policy: 'lru', frames, direct: true });
  printRow(name, ...raceCells(peer, direct[0]));
}

printHead('Peak memory by length', ['Format', '6M accesses', '60M accesses']);
for (const [format, file] of [
  ['mmut', compiler],
  ['lackey', lackey],
  ['oracle-general', converted(compiler, 'oracle-general')],
]) {
  const peaks = ['6M', '60M'].map((limit) =>
    withPeak(mmulab('run', file, '--format', format, '--frames', 256, '--limit', limit)),
  );
  printRow(format, ...peaks.map(({ megabytes }) => `${megabytes.toFixed(0)} MB`));
}
