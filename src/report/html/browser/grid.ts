import { plural } from '../../../support/units.js';
import type { FrameGrid, GridColumn } from '../frame-grid.js';
import { element, scroller } from './dom.js';

/** A longer trace is shown a stretch at a time. */
const MOST_COLUMNS = 200;
const MARKS = { hit: '', fault: 'F', invalid: '!' };
const SIGNS = {
  '*': '* is dirty',
  '+': '+ is referenced',
  '›': '› is the hand, where the next search for a victim starts',
  '(': '(p) is on standby',
  '!': '! is an invalid access',
};

/** Explains only the signs that the grids use. */
export function gridLegend(grids: FrameGrid[]): string {
  const text = grids
    .flatMap(({ columns }) => columns.map(({ cells, outcome }) => cells.join('') + MARKS[outcome]))
    .join('');
  const signs = Object.entries(SIGNS).flatMap(([sign, meaning]) => (text.includes(sign) ? [meaning] : []));
  return `${['Orange was loaded by a fault (F)', 'blue is a hit', ...signs].join('; ')}.`;
}

/** The grid after `done` accesses. Later columns show only their page, so that a student can work them out. */
export function gridSection({ policy, frames, columns }: FrameGrid, done: number): HTMLElement {
  const first = Math.floor(Math.max(done - 1, 0) / MOST_COLUMNS) * MOST_COLUMNS;
  const shown = columns.slice(first, first + MOST_COLUMNS);
  const row = (name: string, cell: (column: GridColumn) => [text: string, className?: string]): HTMLElement =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, name),
      ...shown.map((column, index) => {
        const [text, className = ''] = first + index < done ? cell(column) : [''];
        return element('td', { className }, text);
      }),
    );
  const table = element(
    'table',
    { className: 'frame-grid' },
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, 'Page'),
      ...shown.map(({ page }, index) =>
        element('th', { scope: 'col', className: first + index + 1 === done ? 'now' : '' }, page),
      ),
    ),
    ...frames.map((frame, index) =>
      row(`Frame ${frame}`, ({ cells, used, outcome }) => [cells[index], used === index ? `held ${outcome}` : 'held']),
    ),
    row('Fault', ({ outcome }) => [MARKS[outcome]]),
    row('Evicted', ({ victims }) => [victims]),
    row('Total', ({ faultsSoFar }) => [String(faultsSoFar)]),
  );
  const invalid = columns.slice(0, done).filter(({ outcome }) => outcome === 'invalid').length;
  const title = `${policy}: ${plural(columns[done - 1]?.faultsSoFar ?? 0, 'fault')} in ${plural(done, 'access', 'accesses')}${invalid > 0 ? `, ${invalid} invalid` : ''}`;
  return element('section', {}, element('h2', {}, title), scroller(title, table));
}

/** Scrolls each grid sideways to the current access, and leaves the page where it is. */
export function revealCurrent(): void {
  for (const cell of Array.from(document.querySelectorAll<HTMLElement>('.frame-grid .now'))) {
    const box = cell.closest('.scroll');
    if (box) box.scrollLeft = cell.offsetLeft + 2 * cell.offsetWidth - box.clientWidth;
  }
}
