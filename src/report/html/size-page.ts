import type { SizeResult } from '../../study/size/size.js';
import { formatSize, formatTime } from '../../support/units.js';
import { SWAP_WORDS, sizeNotes, sizeRows, sizeTitle } from '../size-text.js';
import type { ChartPage } from './model.js';

const MIB = 2 ** 20;

export function sizePage(result: SizeResult, command: string): ChartPage {
  const { answers, baseNs, slowdown } = result;
  const tried = answers.flatMap(({ swap, points }) =>
    points.flatMap(({ bytes, addedNs }) =>
      addedNs === null
        ? []
        : {
            series: SWAP_WORDS[swap],
            x: bytes / MIB,
            y: addedNs / 1e9,
            tip: `${formatSize(bytes)} with ${SWAP_WORDS[swap]} adds ${formatTime(addedNs)}`,
          },
    ),
  );
  const allowed = [Math.min, Math.max].map((end) => ({
    series: 'allowed',
    x: end(...tried.map(({ x }) => x)),
    y: (slowdown * baseNs) / 1e9,
    tip: `${formatTime(slowdown * baseNs)} is allowed`,
  }));
  return {
    title: sizeTitle(result),
    notes: sizeNotes(result),
    command,
    figures: [
      {
        kind: 'lines',
        title: 'Added time against the limit',
        note: 'To the left of each line, the program is killed or spends its time paging.',
        x: { label: 'Limit (MiB)' },
        y: { label: 'Added time (s)' },
        data: [...tried, ...allowed],
      },
    ],
    tables: [{ title: 'The limit to set', rows: sizeRows(result) }],
  };
}
