// Scripts in which each event could cost as much as all that came before it.
const PAGE = 4096;
const [NEAR, FAR] = [2 ** 28, 2 ** 40];
const repeated = (times, linesOf) => Array.from({ length: times }, (_, index) => linesOf(index)).flat();

export const GROWTH_SCRIPTS = [
  {
    name: 'file-mappings',
    title: 'Unmapping one-page mappings of one file',
    size: 16_000,
    options: ['--memory', '1GiB'],
    linesOf: (mappings) => [
      ...repeated(mappings, (index) => [
        `map ${NEAR + 2 * index * PAGE} ${PAGE} r file data ${index * PAGE}`,
        `read ${NEAR + 2 * index * PAGE}`,
      ]),
      ...repeated(mappings, (index) => `unmap ${NEAR + 2 * index * PAGE} ${PAGE}`),
    ],
  },
  {
    name: 'empty-mappings',
    title: 'Mapping and unmapping 1 GiB, beside as many resident pages',
    size: 20_000,
    options: ['--memory', '1GiB'],
    linesOf: (rounds) => [
      `map ${NEAR} ${rounds * PAGE} rw anon`,
      `write ${NEAR} ${rounds * PAGE}`,
      ...repeated(rounds, () => [`map ${FAR} 1GiB rw anon`, `unmap ${FAR} 1GiB`]),
    ],
  },
  {
    name: 'children',
    title: 'Live children that write and exit',
    size: 20_000,
    options: ['--memory', '1GiB'],
    linesOf: (children) => [
      `map ${NEAR} ${4 * PAGE} rw anon`,
      `write ${NEAR} ${4 * PAGE}`,
      ...repeated(children, (index) => `fork ${index + 1}`),
      ...repeated(children, (index) => [`switch ${index + 1}`, `write ${NEAR}`, 'exit']),
    ],
  },
];
