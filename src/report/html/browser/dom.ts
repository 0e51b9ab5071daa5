import type { Heading, Table } from '../model.js';

/** Strings become text nodes, so nothing from a trace is ever parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Reads the page's data, and shows its heading. */
export function openPage<Page extends Heading>(): Page {
  const page: Page = JSON.parse(document.getElementById('data')?.textContent ?? '');
  document.title = page.title;
  document.body.append(
    element('h1', {}, page.title),
    ...page.notes.map((note) => element('p', {}, note)),
    element('code', {}, page.command),
  );
  return page;
}

/** A box that scrolls sideways. Browsers give it the keyboard's focus when it has more to show. */
export function scroller(name: string, content: HTMLElement): HTMLElement {
  return element('div', { className: 'scroll', role: 'group', ariaLabel: name }, content);
}

export function tableSection(
  { title, rows: [header, ...rows], textColumns = 1, note }: Table,
  isChanged?: (row: string[]) => boolean,
): HTMLElement {
  const line = (tag: 'th' | 'td', cells: string[], className = ''): HTMLElement =>
    element(
      'tr',
      { className },
      ...cells.map((cell, column) => element(tag, { className: column < textColumns ? 'text' : '' }, cell)),
    );
  const table = element(
    'table',
    {},
    line('th', header),
    ...rows.map((row) => line('td', row, isChanged?.(row) ? 'changed' : '')),
  );
  const body = rows.length > 0 ? scroller(title, table) : element('p', { className: 'note' }, 'empty');
  return element('section', {}, element('h2', {}, title), body, note ? element('p', { className: 'note' }, note) : '');
}

/** The machine's tables, with the rows marked that were not in `earlier`. */
export function stateSections(tables: Table[], earlier?: Table[]): HTMLElement[] {
  return tables.map((table, which) => {
    const before = new Set(earlier?.[which].rows.map(String));
    return tableSection(table, (row) => !before.has(String(row)) && !row.includes('free'));
  });
}
