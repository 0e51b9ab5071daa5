import { anomaliesOf, type Solution } from '../solution.js';
import { element, tableSection } from './dom.js';

const COLOURS = ['#0072b2', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000'];
const DASHES = ['', '7 4', '2 4', '10 3 2 3', '4 4', '1 6'];
const ANOMALY = '#d55e00';
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [380, 240, 44, 16, 16, 40];

function shape(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): Element {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

const strokeOf = (index: number): Record<string, string | number> => ({
  fill: 'none',
  stroke: COLOURS[index],
  'stroke-dasharray': DASHES[index],
  'stroke-width': 2.5,
});

function chartOf(curves: number[][]): Element {
  const count = curves[0].length;
  const most = Math.max(1, ...curves.flat());
  const tick = [1, 2, 5, 10, 20, 50].find((size) => most / size <= 6) ?? most;
  const stride = count <= 16 ? 1 : count <= 32 ? 2 : 5;
  const ticks = Math.ceil(most / tick);
  const x = (frames: number): number => LEFT + ((frames - 1) / (count - 1)) * (WIDTH - LEFT - RIGHT);
  const y = (faults: number): number => HEIGHT - BOTTOM - (faults / (ticks * tick)) * (HEIGHT - TOP - BOTTOM);
  const text = (words: string | number, left: number, top: number, more = {}): Element =>
    shape('text', { x: left, y: top, 'text-anchor': 'middle', 'font-size': 13, ...more }, String(words));
  return shape(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: 'curve', role: 'img', 'aria-label': 'Faults against frames' },
    ...Array.from({ length: ticks + 1 }, (_, index) => index * tick).flatMap((faults) => [
      shape('path', { d: `M${LEFT} ${y(faults)}H${WIDTH - RIGHT}`, stroke: '#ddd' }),
      text(faults, LEFT - 8, y(faults) + 4, { 'text-anchor': 'end' }),
    ]),
    ...curves[0].flatMap((_, index) =>
      (index + 1) % stride === 0 ? text(index + 1, x(index + 1), HEIGHT - BOTTOM + 16) : [],
    ),
    text('Frames', (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 6),
    text('Faults', -y((ticks * tick) / 2), 12, { transform: 'rotate(-90)' }),
    ...curves.flatMap((faults, index) => [
      shape('polyline', { ...strokeOf(index), points: faults.map((n, at) => `${x(at + 1)},${y(n)}`).join(' ') }),
      ...anomaliesOf(faults).map((frames) =>
        shape('circle', { ...strokeOf(0), cx: x(frames), cy: y(faults[frames - 1]), r: 8, stroke: ANOMALY }),
      ),
    ]),
  );
}

export function curveSection({ runs, curvesAreWhole }: Solution): HTMLElement {
  const curves = runs.map(({ faultsByFrames }) => faultsByFrames);
  const names = runs.map(({ report }) => report.config.policy);
  const anomalies = curves.flatMap((faults, index) =>
    anomaliesOf(faults).map(
      (frames) =>
        `Belady's anomaly (ringed): ${names[index]} has ${faults[frames - 1]} faults with ${frames} frames, and only ${faults[frames - 2]} with ${frames - 1}.`,
    ),
  );
  const verdict = curvesAreWhole
    ? "No Belady's anomaly here: one more frame never adds a fault."
    : `No Belady's anomaly up to ${curves[0].length} frames, where the curve ends.`;
  const keyOf = (name: string, index: number): HTMLElement =>
    element(
      'span',
      {},
      shape('svg', { width: 32, height: 10 }, shape('path', { ...strokeOf(index), d: 'M0 5H28' })),
      name,
    );
  return element(
    'section',
    { id: 'curve' },
    element('h2', {}, 'Faults against frames, from an empty memory'),
    element('div', { className: 'controls' }, ...names.map(keyOf)),
    chartOf(curves),
    ...(anomalies.length > 0 ? anomalies : [verdict]).map((words) => element('p', {}, words)),
    tableSection({
      title: 'Faults',
      rows: [
        ['Frames', ...curves[0].map((_, index) => String(index + 1))],
        ...curves.map((faults, index) => [names[index], ...faults.map(String)]),
      ],
    }),
  );
}
