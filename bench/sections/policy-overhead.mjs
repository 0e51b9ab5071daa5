// Whether `mmulab bench` puts known work in the right column, and whether its figures repeat.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { DATA, json, printHead, printRow } from '../measure.mjs';

const BURN_TOLERANCE = 0.2;
const RUN_TOLERANCE = 0.15;
const REPEATED = ['fifo', 'clock', 'lru', 'arc'];
const TRACE = ['demo:sort', '--limit', '300k', '--frames', 8];
const FIGURES = { nsPerAccess: 'an access', nsPerHit: 'a hit', nsPerEviction: 'an eviction', nsPerTick: 'a tick' };
// Each loop is long enough that the queue's own work is small beside it.
const BURNS = [
  ['touch', 'nsPerHit', 100],
  ['victim', 'nsPerEviction', 2000],
  ['tick', 'nsPerTick', 20_000],
];

/** Each turn needs the one before, so turns cannot overlap. */
function burn(state, turns) {
  let value = state[0];
  for (let turn = 0; turn < turns; turn++) value = (Math.imul(value, value) + 12345) ^ turn;
  state[0] = value;
}

const BURNER = `${burn}
export default {
  name: 'burn',
  options: { touch: { default: 0 }, victim: { default: 0 }, tick: { default: 0 } },
  create(frames, { touch, victim, tick }) {
    const [queue, state] = [frames.list(), new Int32Array(1)];
    return {
      load: (frame) => queue.push(frame),
      remove: (frame) => queue.remove(frame),
      touch: () => burn(state, touch),
      victim: () => (burn(state, victim), queue.shift()),
      tick: () => burn(state, tick),
      tickInterval: 1000,
    };
  },
};
`;

function nanosecondsATurn() {
  const [state, turns] = [new Int32Array(1), 1_000_000];
  const timings = Array.from({ length: 200 }, () => {
    const started = performance.now();
    burn(state, turns);
    return ((performance.now() - started) * 1e6) / turns;
  });
  return timings.sort((a, b) => a - b)[timings.length >> 2];
}

const shown = ({ median, error }) => `${Number(median.toPrecision(3))} ±${Number(error.toPrecision(2))}`;

function verdict(difference, tolerance) {
  const isWithin = Math.abs(difference) <= tolerance;
  if (!isWithin) process.exitCode = 1;
  return `${(100 * difference).toFixed(0)}%${isWithin ? '' : ', too far'}`;
}

/** `spreadOf` gives a figure of one result, or null if it has none. */
function printAgreement(title, runs, policies, spreadOf) {
  printHead(title, ['Policy', 'Figure', 'First', 'Second', 'Third', 'Most over least', 'Intervals hold the others']);
  for (const policy of policies) {
    for (const [figure, name] of Object.entries(FIGURES)) {
      const spreads = runs.map(({ results }) =>
        spreadOf(
          results.find((result) => result.policy === policy),
          figure,
        ),
      );
      if (spreads.every((spread) => !spread?.error)) continue;
      const medians = spreads.map(({ median }) => median);
      const hold = spreads.every(({ median, error }) => medians.every((other) => Math.abs(other - median) <= error));
      if (!hold) process.exitCode = 1;
      const apart = verdict(Math.max(...medians) / Math.min(...medians) - 1, RUN_TOLERANCE);
      printRow(policy, name, ...spreads.map(shown), apart, hold ? 'yes' : 'no');
    }
  }
}

writeFileSync(path.join(DATA, 'burn.mjs'), BURNER);
const turnNs = nanosecondsATurn();
const burners = BURNS.map(([method, , turns]) => `./burn.mjs:${method}=${turns}`);
const { results } = json('bench', ...TRACE, '--policy', burners.join(), '--repeats', 3);
printHead('A known loop in one method, in ns', ['Method', 'Loop alone', 'A hit', 'An eviction', 'A tick', 'Off by']);
for (const [index, [method, figure, turns]] of BURNS.entries()) {
  const row = results[index];
  const columns = BURNS.map(([, column]) => shown(row[column]));
  printRow(
    method,
    (turns * turnNs).toFixed(0),
    ...columns,
    verdict(row[figure].median / (turns * turnNs) - 1, BURN_TOLERANCE),
  );
}

const runs = [1, 2, 3].map(() => json('bench', 'demo:database', '--frames', '10%'));
const [{ baseline }] = runs;
printAgreement('Three runs, in ns', runs, REPEATED, (result, figure) => result[figure]);
const others = REPEATED.filter((policy) => policy !== baseline);
printAgreement(`Three runs, as ratios to ${baseline}`, runs, others, ({ ratios }, figure) => ratios[figure]);
const shares = runs.map(({ machine }) => `${Math.round(100 * machine.othersShare)}%`);
console.log(`\nOther programs used ${shares.join(', ')} of the machine.`);
