// What `curve` says. The text and the page both lay this out, so they cannot differ.
import { trimsMemory } from '../policies/names.js';
import { basisOf, targetOf } from '../study/curve/basis.js';
import { type CurvePoint, type CurveResult, spreadSizes } from '../study/curve/curve.js';
import { formatCount, formatPercent, formatSize, formatTime, plural, printable } from '../support/units.js';
import { describeCuts } from './words.js';

const ROWS = 12;
/** A list up to this long was probably asked for, so all of it is shown. */
const SHORT_LIST = 32;
const KNEE_MEANING =
  'The knee is the size that gets the most out of each frame: there, the number of accesses between faults, divided by the number of frames, is highest. It need not be the sharpest bend of the curve.';

export interface CurveContent {
  /** What was replayed. */
  about: string[];
  /** One for each policy. The first row is the header. */
  tables: { title: string; rows: string[][] }[];
  findings: string[];
}

export const allCurves = ({ policy, points, curves }: CurveResult): CurveResult['curves'] => [
  { policy, points },
  ...curves,
];

/** About `count` of the points, and the one at the knee. */
export function thinned(points: CurvePoint[], count: number, { knee }: CurveResult): CurvePoint[] {
  const places = new Set(spreadSizes(points.length, count));
  return points.filter(({ frames }, index) => places.has(index + 1) || frames === knee.frames);
}

const inWords = (frames: number, bytes: number): string => `${plural(frames, 'frame')} (${formatSize(bytes)})`;
const under = (policy: string): string => `Under ${policy === 'lru' ? 'LRU' : printable(policy)}`;
const among = (everySize: boolean): string => (everySize ? '' : ', of the sizes replayed');

function describeTarget(target: CurveResult['target'], { policy, everySize }: CurveResult['basis']): string[] {
  if (!target) return [];
  const [rate, lowest] = [target.faultRate, target.lowestFaultRate].map(formatPercent);
  if (target.frames !== null)
    return [
      `${under(policy)}, a fault rate of ${rate} needs ${inWords(target.frames, target.bytes ?? 0)}${among(everySize)}.`,
    ];
  return [
    everySize
      ? `No memory gives a fault rate of ${rate}: first touches alone make it ${lowest}.`
      : `${under(policy)}, no size that was replayed gives a fault rate of ${rate}; the largest has ${lowest}.`,
  ];
}

/** What the curve answers: its knee, where evictions end, and any target, for the basis and for each other policy. */
function describeSizes(result: CurveResult): string[] {
  const { target, knee, noEvictions, basis, accesses, pageSize } = result;
  const others = allCurves(result).filter(({ policy }) => policy !== basis.policy);
  return [
    `${under(basis.policy)}, the knee is at ${inWords(knee.frames, knee.bytes)}${among(basis.everySize)}.`,
    KNEE_MEANING,
    `Evictions end at ${inWords(noEvictions.frames, noEvictions.bytes)}${others.some(({ policy }) => trimsMemory(policy)) ? ', except under a policy that gives up pages while frames are free' : ''}.`,
    ...describeTarget(target, basis),
    ...others.flatMap(({ policy, points }) => {
      const own = target && targetOf(basisOf(undefined, points), accesses, target.faultRate, pageSize);
      return describeTarget(own, { policy, everySize: false });
    }),
    ...(result.swap === null
      ? ['This assumes that there is swap. Most containers have none: `mmulab size` finds the limit for those.']
      : []),
  ];
}

function tableOf(
  { policy, points }: CurveResult['curves'][number],
  result: CurveResult,
): CurveContent['tables'][number] {
  const { accesses, pageSize, knee, basis } = result;
  const rows = (points.length <= SHORT_LIST ? points : thinned(points, ROWS, result)).map(
    ({ frames, faults, major, writeBacks, timeNs }) => [
      `${policy === basis.policy && frames === knee.frames ? 'knee ' : ''}${formatCount(frames)}`,
      formatSize(frames * pageSize),
      formatCount(faults),
      formatPercent(faults / accesses),
      formatCount(major),
      formatCount(writeBacks),
      formatTime(timeNs),
    ],
  );
  return {
    title: policy,
    rows: [['Frames', 'Memory', 'Faults', 'Fault rate', 'Major', 'Write-backs', 'Time'], ...rows],
  };
}

function describeWorkingSet({ window, points }: CurveResult['workingSet']): string[] {
  if (points.length === 0) return [];
  const sets = points.map(({ pages }) => pages).sort((a, b) => a - b);
  const [median, peak] = [sets[sets.length >> 1], sets[sets.length - 1]];
  return [
    `Working set over ${plural(window, 'access', 'accesses')}: a median of ${plural(median, 'page')}, and ${formatCount(peak)} at most.`,
  ];
}

export function curveContent(result: CurveResult): CurveContent {
  const { trace, accesses, footprint, workingSet } = result;
  const curves = allCurves(result);
  return {
    about: [
      `${printable(trace.name)}: ${plural(accesses, 'access', 'accesses')}, ${plural(footprint, 'page')}.`,
      ...(curves.some(({ points }) => points.length > SHORT_LIST) ? ['--csv and --json give every size.'] : []),
      ...describeCuts([trace]),
    ],
    tables: curves.map((curve) => tableOf(curve, result)),
    findings: [...describeWorkingSet(workingSet), ...describeSizes(result)],
  };
}
