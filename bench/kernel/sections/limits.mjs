// The least limit that a program needs with no swap, beside what `size` and /usr/bin/time say.
import { summarize } from '../errors.mjs';
import { leastLimits } from '../least.mjs';
import { size } from '../model.mjs';
import { HOLDERS, REAL } from '../programs.mjs';

const ANSWERS = {
  advised: { title: '`size`', kiB: ({ report }) => report && report.answers[0].bytes / 1024 },
  survives: { title: 'Its `survivesBytes`', kiB: ({ report }) => report && report.answers[0].survivesBytes / 1024 },
  // What it prints as %M is the ru_maxrss of wait4.
  time: { title: '/usr/bin/time', kiB: ({ unlimited }) => unlimited.peakResidentBytes / 1024 },
};

const eachAnswer = (make) => Object.fromEntries(Object.keys(ANSWERS).map((key) => [key, make(key)]));

function judge(program, { leastKiB, unlimited }, realOnly) {
  const report = realOnly ? undefined : size(program);
  const answers = eachAnswer((key) => {
    const kiB = ANSWERS[key].kiB({ report, unlimited });
    return { kiB, excess: kiB === undefined ? undefined : kiB / leastKiB - 1 };
  });
  return { name: program, program, leastKiB, answers, report };
}

async function compare(programs, { realOnly, ...options }) {
  const found = await leastLimits(programs, options);
  const cases = programs.flatMap((program, at) => (found[at].leastKiB ? [judge(program, found[at], realOnly)] : []));
  const summary = eachAnswer((key) => ({
    ofRealPrograms: summarize(cases.filter(({ program }) => program in REAL).map(({ answers }) => answers[key].excess)),
    tooLow: cases.filter(({ answers }) => answers[key].excess < 0).map(({ name }) => name),
  }));
  return { cases, summary };
}

export const limits = {
  title: 'The least limit with no swap, in KiB',
  programs: Object.keys({ ...REAL, ...HOLDERS }),
  answers: ANSWERS,
  compare,
};
