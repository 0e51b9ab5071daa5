import { messageOf } from '../../../support/errors.js';
import { EXAMPLES, hashOf, type Place, placeOf } from '../exercise.js';
import { type Solution, solve, WIDEN_LAYOUT } from '../solution.js';
import { sentenceOf, startTables, tablesOf } from '../walk-page.js';
import { timeSection } from './access-time.js';
import { addressSections } from './address.js';
import { element, stateSections } from './dom.js';
import { exerciseForm, inFormWords } from './exercise-form.js';
import { curveSection } from './fault-curve.js';
import { gridLegend, gridSection, revealCurrent } from './grid.js';
import { pageLink } from './link.js';
import { sheetView } from './sheet-view.js';
import { stepper } from './stepper.js';

const TITLES = { playground: 'Paging playground', exercise: 'Paging exercise', key: 'Paging exercise: answer key' };
const ALL = Number.POSITIVE_INFINITY;
const link = pageLink();
let place = placeOf(location.hash);
let solution: Solution | undefined;

const form = exerciseForm((field, value) => {
  place = { ...place, exercise: { ...place.exercise, [field]: value } };
  link.keep(hashOf(place));
  void workOut();
});
const position = stepper(0, (step) => move({ step: step === solution?.runs[0].steps.length ? ALL : step }));
const chooser = element('select', { id: 'shown', onchange: () => move({ shown: chooser.selectedIndex }) });
const problem = element('p', { id: 'problem', role: 'alert' });
const notes = element('p', { className: 'note' });
const grids = element('div', { className: 'grids' });
const legend = element('p', { className: 'note' });
const sentence = element('p', { id: 'sentence', ariaLive: 'polite' });
const address = element('div', { id: 'address', className: 'grid small' });
const tables = element('div', { className: 'grid small' });
const totals = element('div', { className: 'grid' });
const command = element('code', {});
const sheetButton = (sheet: Place['sheet'], name: string): HTMLElement =>
  element(
    'button',
    { onclick: () => link.open(hashOf({ exercise: place.exercise, sheet, step: ALL, shown: 0 })) },
    name,
  );
const results = element(
  'div',
  {},
  position.controls,
  grids,
  legend,
  element('label', { className: 'part' }, 'This access, under ', chooser),
  sentence,
  address,
  tables,
  element(
    'details',
    { id: 'answers' },
    element('summary', { className: 'part' }, 'The whole string'),
    totals,
    element('p', { className: 'note' }, 'The same counts on the command line:'),
    command,
  ),
  element('h2', { className: 'part' }, 'For a class'),
  element(
    'p',
    {},
    "The exercise sheet has the question and blank tables. Use your browser's Back button to return here for the answer key.",
  ),
  element(
    'p',
    {},
    "The sheet's link is no secret: changing one word in it shows the key. Share it for practice, and print graded work.",
  ),
  element(
    'div',
    { className: 'controls' },
    sheetButton('exercise', 'Exercise sheet'),
    sheetButton('key', 'Answer key'),
  ),
);
const heading = element('h1', {});
const main = element('main', {});

function move(change: Partial<Place>): void {
  if (place.sheet) return;
  place = { ...place, ...change };
  link.keep(hashOf(place));
  draw();
}

function draw(): void {
  if (!solution) return;
  const { runs, settings } = solution;
  const run = runs[place.shown] ?? runs[0];
  const { steps, snapshots, translations, start, report } = run;
  const { frames, tlb } = report.config;
  const done = Math.min(place.step, steps.length);
  const tablesAfter = (count: number) =>
    count > 0 ? tablesOf(steps[count - 1], snapshots[count - 1], run.showsBits) : startTables(start, frames);
  position.show(done, steps.length);
  chooser.selectedIndex = runs.indexOf(run);
  grids.replaceChildren(...runs.map(({ grid }) => gridSection(grid, done)));
  legend.textContent = gridLegend(runs.map(({ grid }) => grid));
  sentence.textContent =
    done > 0 ? sentenceOf(steps[done - 1], tlb !== 'none') : 'Nothing has run yet. Press Forward, or the right arrow.';
  if (steps[done - 1]?.fault === 'invalid') sentence.append(` ${inFormWords(WIDEN_LAYOUT)}.`);
  address.replaceChildren(
    ...(done > 0
      ? addressSections(translations[done - 1], settings, (start.frameNumbers?.at(-1) ?? frames - 1) + 1)
      : []),
  );
  tables.replaceChildren(...stateSections(tablesAfter(done), tablesAfter(done - 1)));
  totals.replaceChildren(curveSection(solution), timeSection(solution, run));
  command.textContent = run.command;
  revealCurrent();
}

async function workOut(): Promise<void> {
  try {
    solution = await solve(place.exercise);
    problem.textContent = '';
  } catch (error) {
    solution = undefined;
    problem.textContent = inFormWords(messageOf(error));
  }
  if (place.sheet) {
    if (solution) main.replaceChildren(...sheetView(place.exercise, solution, place.sheet === 'key'));
    return;
  }
  results.hidden = !solution;
  notes.textContent = solution?.notes.map(inFormWords).join('. ') ?? '';
  chooser.replaceChildren(...(solution?.runs ?? []).map(({ report }) => element('option', {}, report.config.policy)));
  draw();
}

const playground = [
  element(
    'p',
    {},
    "Change anything, then step with the buttons or the arrow keys. The page's link holds it all, answers too. To set an exercise, see “For a class” below.",
  ),
  element(
    'div',
    { className: 'controls examples' },
    'Examples:',
    ...Object.entries(EXAMPLES).map(([name, exercise]) =>
      element('a', { href: hashOf({ exercise, step: ALL, shown: 0 }) }, name),
    ),
  ),
  form.node,
  problem,
  notes,
  results,
];

function openLink(): void {
  const before = place.sheet;
  place = placeOf(location.hash);
  solution = undefined;
  document.title = TITLES[place.sheet ?? 'playground'];
  heading.textContent = document.title;
  main.className = place.sheet ? 'sheet' : '';
  if (place.sheet) main.replaceChildren(problem);
  else if (!main.contains(results)) main.replaceChildren(...playground);
  if (place.sheet && place.sheet !== before) scrollTo(0, 0);
  form.fill(place.exercise);
  // Whoever is part of the way through may still be working the totals out.
  results.querySelector('#answers')?.toggleAttribute('open', place.step === ALL);
  void workOut();
}

document.body.append(heading, main);
window.addEventListener('hashchange', openLink);
openLink();
