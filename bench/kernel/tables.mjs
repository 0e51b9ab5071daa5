// Comparisons as Markdown.
import { count, printHead, printRow } from '../measure.mjs';
import { SECTIONS } from './compare.mjs';

const UNKNOWN = '–';

const percent = (ratio) => (ratio === undefined ? UNKNOWN : `${(ratio * 100).toFixed(1)}%`);

const known = (value) => (value === undefined ? UNKNOWN : count(Math.round(value)));

const allOf = (values) =>
  values
    .toSorted((a, b) => a - b)
    .map(count)
    .join('; ') || UNKNOWN;

/** An error too small to show has no sign. */
const signed = (ratio) => `${ratio > 0 ? '+' : ''}${percent(ratio)}`.replace(/^.0\.0%/, '0.0%');

const cellsOf = ({ real, modelled, error }) => [allOf(real), known(modelled), signed(error)];

function printCounts({ section, repeats, cases }) {
  const { title, measures } = SECTIONS[section];
  const hasLimits = cases.some(({ limitKiB }) => limitKiB);
  const columns = Object.values(measures).flatMap((measure) => [`${measure.title}: Linux`, 'Model', 'Error']);
  printHead(title, ['Case', ...(hasLimits ? ['Limit'] : []), ...columns]);
  for (const { name, limitKiB, runs, measures } of cases) {
    printRow(
      runs.length < repeats ? `${name} (${runs.length} of ${repeats} runs)` : name,
      ...(hasLimits ? [`${limitKiB / 1024} MiB`] : []),
      ...Object.values(measures).flatMap(cellsOf),
    );
  }
}

function printLimits({ section, cases, summary }) {
  const { title, answers } = SECTIONS[section];
  printHead(title, ['Program', 'Linux', ...Object.values(answers).flatMap((answer) => [answer.title, 'Excess'])]);
  for (const { name, leastKiB, answers } of cases) {
    printRow(
      name,
      count(leastKiB),
      ...Object.values(answers).flatMap(({ kiB, excess }) => [known(kiB), signed(excess)]),
    );
  }
  printHead('How far those are from Linux', ['Answer', 'Median of real programs', 'Worst', 'Too low for']);
  for (const [key, { ofRealPrograms, tooLow }] of Object.entries(summary)) {
    if (cases.every(({ answers }) => answers[key].kiB === undefined)) continue;
    printRow(
      answers[key].title,
      percent(ofRealPrograms?.median),
      percent(ofRealPrograms?.worst),
      tooLow.join(', ') || 'none',
    );
  }
}

const isOfCounts = ({ section }) => 'measures' in SECTIONS[section];

export const printCases = (comparison) => (isOfCounts(comparison) ? printCounts : printLimits)(comparison);

export function printSummary(comparisons) {
  const ofCounts = comparisons.filter(isOfCounts);
  if (ofCounts.length === 0) return;
  const figures = ['Cases', 'Median error', 'Worst', "Linux's median spread", 'Worst'];
  printHead('Summary of counts', ['Section', 'Programs', 'Measure', ...figures]);
  for (const { section, summary } of ofCounts) {
    for (const { programs, measure, error, spread } of summary) {
      const ratios = [error?.median, error?.worst, spread?.median, spread?.worst].map(percent);
      printRow(section, programs, SECTIONS[section].measures[measure].title, (error ?? spread)?.cases ?? 0, ...ratios);
    }
  }
}
