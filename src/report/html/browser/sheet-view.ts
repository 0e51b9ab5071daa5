import type { Exercise } from '../exercise.js';
import { sheetOf } from '../sheet.js';
import type { Solution } from '../solution.js';
import { element, tableSection } from './dom.js';
import { signsIn } from './grid.js';

/** The exercise, or its key. The exercise has no answer in it, shown or hidden, and no way to one. */
export function sheetView(exercise: Exercise, solution: Solution, isKey: boolean): HTMLElement[] {
  const { facts, given, tables } = sheetOf(exercise, solution, isKey);
  const legend = isKey
    ? ['F is a fault', ...signsIn(solution.runs.map(({ grid }) => grid))].join('; ')
    : 'Fill in the tables. Show the frames as they are after each access, and mark each fault with F';
  return [
    element('div', { className: 'controls' }, element('button', { onclick: () => print() }, 'Print')),
    ...facts.map((fact) => element('p', {}, fact)),
    ...given.map((table) => element('div', { className: 'given' }, tableSection(table))),
    element('p', { className: 'note' }, `${legend}.`),
    ...tables.map((table) => tableSection(table)),
  ];
}
