import { worthOf } from '../../study/curve/basis.js';
import type { CurveResult } from '../../study/curve/curve.js';
import { formatCount, formatPercent, formatSize, formatTime, plural } from '../../support/units.js';
import { allCurves, curveContent, thinned } from '../curve-content.js';
import { describeFailures } from '../words.js';
import { sizesFigure, withSharedLooks } from './figures.js';
import type { ChartPage, Figure } from './model.js';

const MOST_POINTS = 300;

/** The measure whose peak is the knee. There is none unless a curve has that point. */
function worthFigures(result: CurveResult, isInBytes: boolean): Figure[] {
  const { accesses, pageSize, basis } = result;
  const curves = allCurves(result);
  const { points = [] } = curves.find(({ policy }) => policy === basis.policy) ?? {};
  const data = thinned(
    points.filter(({ faults }) => faults > 0),
    MOST_POINTS,
    result,
  ).map(({ frames: x, faults }) => {
    const y = worthOf(x, faults, accesses);
    return { series: basis.policy, x, y, tip: `${plural(x, 'frame')}\n${Number(y.toPrecision(3))} for each frame` };
  });
  if (data.length < 2 || !data.some(({ x }) => x === result.knee.frames)) return [];
  const figure = sizesFigure('The knee is the peak of this curve', 'Accesses between faults, for each frame', data, {
    pageSize,
    isInBytes,
  });
  // A log scale would flatten the peak.
  return 'y' in figure
    ? [{ ...figure, y: { ...figure.y, log: false }, series: curves.map(({ policy }) => policy) }]
    : [];
}

export function curvePage(result: CurveResult, command: string, isInBytes = false): ChartPage {
  const { trace, accesses, pageSize, workingSet, knee, basis } = result;
  const { about, tables, findings } = curveContent(result);
  const kneeSize = isInBytes ? formatSize(knee.bytes) : plural(knee.frames, 'frame');
  const kneeAt = isInBytes ? knee.bytes : knee.frames;
  const withKnee = (figure: Figure, text: string): Figure =>
    figure.kind === 'lines' && figure.data.some(({ x }) => x <= kneeAt) && figure.data.some(({ x }) => x >= kneeAt)
      ? { ...figure, rules: [{ x: kneeAt, text }] }
      : figure;
  const byFrames = (title: string, label: string, key: 'faults' | 'major' | 'writeBacks' | 'timeNs'): Figure[] => {
    const data = allCurves(result).flatMap(({ policy: series, points }) =>
      thinned(
        points.filter((point) => point[key] > 0),
        MOST_POINTS,
        result,
      ).map(({ frames: x, [key]: y }) => ({
        series,
        x,
        y: key === 'timeNs' ? y / 1e6 : y,
        tip: `${series}, ${plural(x, 'frame')} (${formatSize(x * pageSize)})\n${key === 'timeNs' ? formatTime(y) : `${label}: ${formatCount(y)} (${formatPercent(y / accesses)} of accesses)`}`,
      })),
    );
    return data.length === 0 ? [] : [sizesFigure(`${title}: ${trace.name}`, label, data, { pageSize, isInBytes })];
  };
  const stride = Math.ceil(workingSet.points.length / MOST_POINTS);
  const sets = workingSet.points
    .filter((_, index) => index % stride === 0)
    .map(({ access: x, pages: y }) => ({
      series: 'pages',
      x,
      y,
      tip: `${plural(y, 'page')} up to access ${formatCount(x)}`,
    }));
  const overTime: Figure = {
    kind: 'lines',
    title: 'Working set over time',
    x: { label: 'Accesses' },
    y: { label: `Pages used in ${plural(workingSet.window, 'access', 'accesses')}` },
    data: sets,
  };
  return {
    title: `Faults against memory for ${trace.name}`,
    notes: [...about, ...describeFailures(result.failed), ...findings],
    command,
    figures: [
      ...withSharedLooks([
        ...byFrames('Faults by memory size', 'Faults', 'faults'),
        ...byFrames('Major faults by memory size', 'Major faults', 'major'),
        ...byFrames('Write-backs by memory size', 'Write-backs', 'writeBacks'),
        ...byFrames('Modelled time by memory size', 'Milliseconds', 'timeNs'),
      ]).map((figure) => withKnee(figure, `knee of ${basis.policy}: ${kneeSize}`)),
      ...(sets.length > 0 ? [overTime] : []),
      // Here a label would lie on the peak.
      ...worthFigures(result, isInBytes).map((figure) => withKnee(figure, '')),
    ],
    tables,
  };
}
