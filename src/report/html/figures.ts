// What the pages of studies share.
import { exactSize } from '../../study/sweep/factors.js';
import { formatSize } from '../../support/units.js';
import type { Axis, Figure } from './model.js';

/** A log scale helps once values span a factor of 20, and cannot show 0. */
export function axisFor(label: string, values: number[]): Axis {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return { label, log: least > 0 && most / least > 20 };
}

/** With its ticks at the values that were run, so that a point can be found in a table. */
export function axisAt(label: string, values: number[]): Axis {
  const ticks = [...new Set(values)].sort((a, b) => a - b).map((at) => ({ at, text: at.toLocaleString('en') }));
  return { ...axisFor(label, values), ticks };
}

export function pointsFigure(
  kind: 'lines' | 'dots',
  title: string,
  xLabel: string,
  yLabel: string,
  data: { series: string; x: number; y: number; tip: string }[],
): Figure {
  return {
    kind,
    title,
    x: axisFor(
      xLabel,
      data.map(({ x }) => x),
    ),
    y: axisFor(
      yLabel,
      data.map(({ y }) => y),
    ),
    data,
  };
}

/** For figures whose series are the same things, of which some may lack a few. */
export function withSharedLooks(figures: Figure[]): Figure[] {
  const series = [...new Set(figures.flatMap(({ data }) => data.map((datum) => datum.series)))];
  return figures.map((figure) => ({ ...figure, series }));
}

export const framesLabel = (pageSize: number): string => `Frames of ${formatSize(pageSize)}`;

/** `sizes` are in ascending order. They tend to double, so a log scale helps sooner. */
export function bytesAxis(label: string, sizes: number[]): Axis {
  const log = sizes[0] > 0 && sizes[sizes.length - 1] >= 8 * sizes[0];
  return { label, log, ticks: sizes.map((at) => ({ at, text: exactSize(at) })) };
}

/** Lines against the size of memory. The data's `x` is in frames, and the figure's in the unit that the user gave. */
export function sizesFigure(
  title: string,
  yLabel: string,
  data: { series: string; x: number; y: number; tip: string }[],
  { pageSize, isInBytes }: { pageSize: number; isInBytes: boolean },
): Figure {
  if (!isInBytes) return pointsFigure('lines', title, framesLabel(pageSize), yLabel, data);
  const inBytes = data.map((datum) => ({ ...datum, x: datum.x * pageSize }));
  const sizes = [...new Set(inBytes.map(({ x }) => x))].sort((a, b) => a - b);
  return { ...pointsFigure('lines', title, 'Memory', yLabel, inBytes), x: bytesAxis('Memory', sizes) };
}
