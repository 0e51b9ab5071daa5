import { plural } from '../../../support/units.js';
import { type FrameGrid, type GridColumn, OUTCOME_MARKS } from '../frame-grid.js';
import { element, scroller } from './dom.js';

/** A longer trace is shown a stretch at a time. */
const MOST_COLUMNS = 200;
const SIGNS = {
  '*': '* is dirty',
  '+': '+ is referenced',
  '›': '› is the hand, where the next search for a victim starts',
  '(': '(p) is on standby',
  '!': '! is an invalid access',
};

/** Explains only the signs that the grids use. */
export function signsIn(grids: FrameGrid[]): string[] {
  const text = grids
    .flatMap(({ columns }) => columns.map(({ cells, outcome }) => cells.join('') + OUTCOME_MARKS[outcome]))
    .join('');
  return Object.entries(SIGNS).flatMap(([sign, meaning]) => (text.includes(sign) ? [meaning] : []));
}

export function gridLegend(grids: FrameGrid[]): string {
  const window = grids.some(({ columns }) => columns[0]?.window)
    ? ["underlined accesses are in the working set's window"]
    : [];
  return `${['Orange was loaded by a fault (F)', 'blue is a hit', ...window, ...signsIn(grids)].join('; ')}.`;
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
  const windowStart = done - (columns[done - 1]?.window?.columns ?? 0);
  const markOf = (at: number): string => (at + 1 === done ? 'now' : at >= windowStart && at < done ? 'window' : '');
  const table = element(
    'table',
    { className: 'frame-grid' },
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, 'Page'),
      ...shown.map(({ page }, index) => element('th', { scope: 'col', className: markOf(first + index) }, page)),
    ),
    ...frames.map((frame, index) =>
      row(`Frame ${frame}`, ({ cells, used, outcome }) => [cells[index], used === index ? `held ${outcome}` : 'held']),
    ),
    row('Fault', ({ outcome }) => [OUTCOME_MARKS[outcome]]),
    row('Evicted', ({ victims }) => [victims]),
    ...(columns[0]?.window ? [row('Set size', ({ window }) => [String(window?.pages)])] : []),
    row('Total', ({ faultsSoFar }) => [String(faultsSoFar)]),
  );
  const invalid = columns.slice(0, done).filter(({ outcome }) => outcome === 'invalid').length;
  const title = `${policy}: ${plural(columns[done - 1]?.faultsSoFar ?? 0, 'fault')} in ${plural(done, 'access', 'accesses')}${invalid > 0 ? `, ${invalid} invalid` : ''}`;
  const box = scroller(title, table);
  box.onscroll = () => sayWhatIsHidden(box);
  return element('section', {}, element('h2', {}, title), box, element('p', { className: 'note cue' }));
}

/** The row names stay put, so nothing else shows that columns have slid under them. */
function sayWhatIsHidden(box: Element): void {
  const [names, ...columns] = Array.from(box.querySelectorAll('tr:first-child th'), (cell) =>
    cell.getBoundingClientRect(),
  );
  const { right } = box.getBoundingClientRect();
  const earlier = columns.filter((column) => column.left < names.right - 1).length;
  const later = columns.filter((column) => column.right > right + 1).length;
  const sides = [earlier > 0 && `← ${earlier} earlier`, later > 0 && `${later} later →`].filter(Boolean);
  box.nextElementSibling?.replaceChildren(
    sides.length > 0 ? `Scroll sideways for more accesses: ${sides.join(', ')}` : '',
  );
}

/** Scrolls each grid sideways to the current access, and leaves the page where it is. */
export function revealCurrent(): void {
  for (const cell of Array.from(document.querySelectorAll<HTMLElement>('.frame-grid .now'))) {
    const box = cell.closest('.scroll');
    if (box) box.scrollLeft = cell.offsetLeft + 2 * cell.offsetWidth - box.clientWidth;
  }
  for (const grid of Array.from(document.querySelectorAll('.frame-grid'))) sayWhatIsHidden(grid.parentElement ?? grid);
}
