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
import { stepper } from './stepper.js';

const TITLE = 'Paging playground';
const ALL = Number.POSITIVE_INFINITY;
let place = placeOf(location.hash);
let solution: Solution | undefined;

const form = exerciseForm((field, value) => {
  place = { ...place, exercise: { ...place.exercise, [field]: value } };
  saveLink();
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
);

function saveLink(): void {
  history.replaceState(null, '', hashOf(place));
}

function move(change: Partial<Place>): void {
  place = { ...place, ...change };
  saveLink();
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
  address.replaceChildren(...(done > 0 ? addressSections(translations[done - 1], settings, frames) : []));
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
  results.hidden = !solution;
  notes.textContent = solution?.notes.map(inFormWords).join('. ') ?? '';
  chooser.replaceChildren(...(solution?.runs ?? []).map(({ report }) => element('option', {}, report.config.policy)));
  draw();
}

function openLink(): void {
  place = placeOf(location.hash);
  form.fill(place.exercise);
  // A link to the start is an exercise, so its answers begin folded.
  results.querySelector('#answers')?.toggleAttribute('open', place.step > 0);
  void workOut();
}

document.title = TITLE;
document.body.append(
  element('h1', {}, TITLE),
  element(
    'p',
    {},
    "Change anything, then step with the buttons or the arrow keys. The page's link holds it all: copy it to share.",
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
);
window.addEventListener('hashchange', openLink);
openLink();
