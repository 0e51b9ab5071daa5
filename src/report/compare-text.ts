import type { Comparison } from '../study/sweep/analysis.js';
import type { Layout, Panel } from '../study/sweep/layout.js';
import { printable } from '../support/units.js';
import { comparisonContent, type Section } from './compare-content.js';
import { inBands, indent, paragraphs, wrapText } from './table.js';

/** Bands end between machines where they can, so that rivals stay side by side. */
function bandsOf(rows: string[][], { columns }: Panel, width: number): string[][] {
  const cut = (from: number, to: number): string[][] =>
    inBands(
      rows.map(([name, ...cells]) => [name, ...cells.slice(from, to)]),
      width,
      'r',
      '  ',
    );
  const ends = columns.flatMap(({ machine }, index) => (machine === columns[index + 1]?.machine ? [] : index + 1));
  let first = 0;
  return ends.flatMap((end, index) => {
    if (index + 1 < ends.length && cut(first, ends[index + 1]).length === 1) return [];
    const bands = cut(first, end);
    first = end;
    return bands;
  });
}

const wrapped = (texts: string[], width: number): string[] => texts.flatMap((text) => wrapText(printable(text), width));

function paragraphsOf(section: Section, width: number): string[][] {
  if (section.kind === 'list') {
    const items = section.lines.flatMap((line) => {
      const [first, ...rest] = wrapped([line], width - 4);
      return indent([first, ...indent(rest)]);
    });
    return [[`${section.title}:`, ...items]];
  }
  const [first, ...rest] =
    section.kind === 'results'
      ? bandsOf([...section.header, ...section.body], section.panel, width)
      : inBands(section.rows, width, `${'l'.repeat(section.textColumns ?? 0)}r`, '  ', section.textColumns);
  return [[...wrapped([section.title], width), ...first], ...rest];
}

export function renderComparison(comparison: Comparison, layout: Layout, width: number): string {
  const { about, results, legend, notes, findings } = comparisonContent(comparison, layout);
  return paragraphs(
    wrapped(about, width),
    ...results.flatMap((section) => paragraphsOf(section, width)),
    wrapped([...legend, ...notes], width),
    ...findings.flatMap((section) => paragraphsOf(section, width)),
  );
}
