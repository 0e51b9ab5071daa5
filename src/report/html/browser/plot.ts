import * as Plot from '@observablehq/plot';
import type { Axis, Chart } from '../model.js';

/** Okabe and Ito's colours, which colour-blind people can tell apart. Shapes and dashes tell series apart too. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#555555'];
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'cross', 'star', 'wye'] as const;
const DASHES = ['none', '7 3', '2 3', '9 3 2 3', '1 2'];
const FONT_SIZE = 12;
const CHARACTER_WIDTH = 7.2;
/** A line with more points than this is drawn without markers. */
const FEW_POINTS = 40;
const LONGEST_NAME = 26;

const LONGEST_IN_LEGEND = 44;

/** The middle goes, as names may differ at either end. */
function clippedTo(length: number, name: string): string {
  const kept = (length - 1) >> 1;
  return name.length > length ? `${name.slice(0, kept)}…${name.slice(kept + 1 - length)}` : name;
}

/** A bar has room for two lines, so a long name breaks after a comma. */
function linesOf(name: string, length: number): string[] {
  const cut = name.length > length ? name.lastIndexOf(', ', length - 1) : -1;
  return (cut < 0 ? [name] : [name.slice(0, cut + 1), name.slice(cut + 2)]).map((line) => clippedTo(length, line));
}

const widthOf = (labels: string[]): number => Math.max(...labels.map((label) => label.length)) * CHARACTER_WIDTH;
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const formatTick = (value: number): string => (value < 10_000 ? value.toLocaleString('en') : compact.format(value));

function ownTicks(given: NonNullable<Axis['ticks']>, log: boolean | undefined, most: number): Plot.ScaleOptions {
  const placeOf = (value: number): number => (log ? Math.log(value) : value);
  const gap = (placeOf(given[given.length - 1].at) - placeOf(given[0].at)) / (most + 1);
  const texts = new Map<number, string>();
  let last = Number.NEGATIVE_INFINITY;
  for (const { at, text } of given) {
    if (placeOf(at) - last < gap) continue;
    last = placeOf(at);
    texts.set(at, text);
  }
  // Plot's log scale blanks the labels that it finds crowded, such as 64 KiB. Far above its constant, symlog has the same shape.
  return {
    type: log ? 'symlog' : 'linear',
    constant: 1e-6,
    inset: 12,
    ticks: [...texts.keys()],
    tickFormat: (at) => texts.get(at),
  };
}

function scaleOf({ label, log, ticks: given }: Axis, values: number[], ticks: number): Plot.ScaleOptions {
  const common = {
    label: log ? `${label}, log scale` : label,
    labelArrow: 'none',
    grid: true,
    tickFormat: formatTick,
  } as const;
  if (given) return { ...common, ...ownTicks(given, log, ticks) };
  if (!log)
    return {
      ...common,
      ticks,
      zero: true,
      nice: true,
      ...(values.every(Number.isInteger) && Math.max(...values) < ticks && { ticks: Math.max(...values) }),
    };
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const decades = Array.from(
    { length: Math.ceil(Math.log10(most / least)) + 1 },
    (_, index) => 10 ** (Math.floor(Math.log10(least)) + index),
  );
  const marks = decades.flatMap((decade) => (decades.length <= 4 ? [decade, 2 * decade, 5 * decade] : decade));
  return { ...common, type: 'log', inset: 6, ticks: marks.filter((mark) => mark >= least && mark <= most) };
}

function lookOf(index: number): { colour: string; symbol: Plot.SymbolName; dash: string } {
  const lap = Math.floor(index / COLOURS.length);
  return {
    colour: COLOURS[index % COLOURS.length],
    symbol: SYMBOLS[(index + lap) % SYMBOLS.length],
    dash: DASHES[lap % DASHES.length],
  };
}

function bodyOf(chart: Chart, series: string[], width: number): Plot.PlotOptions {
  const ticks = Math.floor(width / 90);
  const fill = (datum: { series: string }): string => lookOf(series.indexOf(datum.series)).colour;
  const tip = { title: 'tip', lineWidth: 40 };
  if (chart.kind === 'bars') {
    const names = [...new Set(chart.data.map(({ name }) => name))];
    const longest = Math.max(LONGEST_NAME, Math.floor(width / 2 / CHARACTER_WIDTH));
    const labelled = chart.data.filter(({ text }) => text);
    return {
      height: 70 + 28 * names.length,
      marginLeft: widthOf(names.flatMap((name) => linesOf(name, longest))) + 10,
      marginRight: labelled.length > 0 ? widthOf(labelled.map(({ text = '' }) => text)) + 10 : 20,
      x: scaleOf(
        chart.x,
        chart.data.map(({ x }) => x),
        Math.max(ticks - 2, 2),
      ),
      y: { domain: names, label: null, tickSize: 0, tickFormat: (name) => linesOf(name, longest).join('\n') },
      marks: [
        Plot.barX(chart.data, { x: 'x', y: 'name', fill, title: 'tip', tip: true }),
        Plot.text(labelled, { x: 'x', y: 'name', text: 'text', textAnchor: 'start', dx: 4 }),
      ],
    };
  }
  if (chart.kind === 'map') {
    const { addresses } = chart;
    const rect = { x1: 'from', x2: 'to', y1: 'row', y2: ({ row }: { row: number }) => row + 1 };
    return {
      marginLeft: widthOf(addresses) + 12,
      x: {
        ...scaleOf(
          chart.x,
          chart.data.map(({ to }) => to),
          Math.max(ticks - 1, 2),
        ),
        nice: false,
        grid: false,
      },
      y: {
        label: chart.y.label,
        labelArrow: 'none',
        ticks: [...addresses.keys()].filter((row) => row % Math.ceil(addresses.length / 10) === 0),
        tickFormat: (row) => addresses[row],
      },
      marks: [
        Plot.rect(chart.data, { ...rect, fill, title: 'tip', shapeRendering: 'crispEdges' }),
        Plot.tip(chart.data, Plot.pointerY({ ...rect, ...tip })),
      ],
    };
  }
  const marks = series.flatMap((name, index) => {
    const { colour, symbol, dash } = lookOf(index);
    const own = chart.data.filter((datum) => datum.series === name).sort((a, b) => a.x - b.x);
    const marked =
      own.length <= FEW_POINTS
        ? own
        : own.filter((_, place) => place % Math.ceil(own.length / 8) === 0 && series.length > 1);
    const dots = Plot.dot(marked, { x: 'x', y: 'y', fill: colour, symbol, r: chart.kind === 'dots' ? 5 : 3 });
    const ends = own.flatMap(({ x, errorBar }) => (errorBar ? { x, low: errorBar[0], high: errorBar[1] } : []));
    const bars =
      ends.length > 0 ? [Plot.ruleX(ends, { x: 'x', y1: 'low', y2: 'high', stroke: colour, marker: 'tick' })] : [];
    return chart.kind === 'dots'
      ? [...bars, dots]
      : [Plot.line(own, { x: 'x', y: 'y', stroke: colour, strokeDasharray: dash }), ...bars, dots];
  });
  const rules = (chart.rules ?? []).flatMap((rule) => [
    Plot.ruleX([rule], { x: 'x', stroke: '#777777', strokeDasharray: '4 3' }),
    Plot.text([rule], {
      x: 'x',
      text: 'text',
      frameAnchor: 'top',
      rotate: -90,
      textAnchor: 'end',
      lineAnchor: 'bottom',
      dx: -4,
    }),
  ]);
  return {
    marginLeft: 48,
    x: scaleOf(
      chart.x,
      chart.data.map(({ x }) => x),
      ticks,
    ),
    y: scaleOf(
      chart.y,
      chart.data.map(({ y }) => y),
      6,
    ),
    marks: [...rules, ...marks, Plot.tip(chart.data, Plot.pointer({ x: 'x', y: 'y', ...tip }))],
  };
}

/** The legend is drawn as marks of the plot, so that a saved SVG has it too. */
function legendOf(
  chart: Chart,
  series: string[],
  width: number,
  marginLeft: number,
): { height: number; marks: (top: number) => Plot.Markish[] } {
  const shortened = (name: string): string => clippedTo(LONGEST_IN_LEGEND, name);
  let [x, row] = [0, 0];
  const drawn = series.filter((name) => chart.data.some((datum) => datum.series === name));
  const places = (chart.series || drawn.length > 1 ? drawn : []).map((name) => {
    const itemWidth = widthOf([shortened(name)]) + 30;
    if (x > 0 && x + itemWidth > width) [x, row] = [0, row + 1];
    x += itemWidth;
    return { name, left: x - itemWidth + 8 - marginLeft, row };
  });
  const marks = (top: number): Plot.Markish[] =>
    places.flatMap(({ name, left, row: line }) => {
      const { colour, symbol } = lookOf(series.indexOf(name));
      const at = { frameAnchor: 'top-left', dy: 10 + 18 * line - top } as const;
      return [
        Plot.dot([0], {
          ...at,
          dx: left,
          fill: colour,
          r: 5,
          symbol: chart.kind === 'bars' || chart.kind === 'map' ? 'square' : symbol,
        }),
        Plot.text([shortened(name)], { ...at, dx: left + 10, lineAnchor: 'middle', text: String }),
      ];
    });
  return { height: places.length > 0 ? 18 * (row + 1) + 4 : 0, marks };
}

const SAVED_WIDTH = 640;

/** For a file. It has attributes in place of CSS, which many programs cannot read, and none of the parts for hovering. */
export function drawSaved(chart: Chart, document?: Document): Element {
  const svg = draw(chart, SAVED_WIDTH, document);
  for (const part of svg.querySelectorAll('style, [aria-label="tip"]')) part.remove();
  for (const name of ['style', 'class']) svg.removeAttribute(name);
  svg.setAttribute('font-size', String(FONT_SIZE));
  svg.setAttribute('font-family', 'sans-serif');
  svg.setAttribute('color', 'black');
  const background = svg.ownerDocument.createElementNS(svg.namespaceURI, 'rect');
  for (const side of ['width', 'height']) background.setAttribute(side, svg.getAttribute(side) ?? '');
  background.setAttribute('fill', 'white');
  svg.prepend(background);
  return svg;
}

/** Outside a browser it needs a `document`. */
export function draw(chart: Chart, width: number, document?: Document): Element {
  const series =
    chart.series ??
    [...new Set(chart.data.map((datum) => datum.series))].sort((a, b) => Number(a === 'other') - Number(b === 'other'));
  const body = bodyOf(chart, series, width);
  const legend = legendOf(chart, series, width, body.marginLeft ?? 0);
  const marginTop = legend.height + (chart.kind === 'bars' ? 6 : 28);
  const labelAbove =
    'y' in chart
      ? [
          Plot.text([body.y?.label], {
            frameAnchor: 'top-left',
            dx: -(body.marginLeft ?? 0) + 2,
            dy: -22,
            text: String,
          }),
        ]
      : [];
  return Plot.plot({
    document,
    marginRight: 20,
    ...body,
    y: { ...body.y, label: null },
    width,
    height: (body.height ?? 330) + legend.height,
    marginTop,
    marginBottom: 44,
    x: { ...body.x, labelOffset: 38 },
    color: { type: 'identity' },
    style: { fontSize: `${FONT_SIZE}px`, background: 'white', color: 'black' },
    marks: [...legend.marks(marginTop), ...labelAbove, ...(body.marks ?? [])],
  });
}
