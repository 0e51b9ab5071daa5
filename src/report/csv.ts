export type Cell = string | number | boolean | null;

function quoted(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const lineOf = (cells: Cell[]): string => `${cells.map(quoted).join(',')}\n`;

/** The keys of the first row are the header. */
export function renderCsv(rows: Record<string, Cell>[]): string {
  return [Object.keys(rows[0] ?? {}), ...rows.map(Object.values)].map(lineOf).join('');
}

/** The same, a row at a time. */
export function csvRowWriter(file: { write(text: string): void }): (row: Record<string, Cell>) => void {
  let hasHeader = false;
  return (row) => {
    file.write(hasHeader ? lineOf(Object.values(row)) : renderCsv([row]));
    hasHeader = true;
  };
}
