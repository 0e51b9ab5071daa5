// What tells the runs of a sweep apart, and the words for it.
import type { Report } from '../../machine/report.js';
import { modulePathOf } from '../../policies/custom.js';
import { formatCount, formatSize, parseSize, plural, readSize, timeUnitOf } from '../../support/units.js';
import { type Dimension, givenFor, nameOf } from './dimensions.js';
import type { Job } from './plan.js';

export interface Run {
  job: Job;
  report: Report;
}

/** One value of a factor. */
export interface Level {
  id: string;
  /** Under the factor's name, as in a row. */
  value: string;
  /** On its own, as in a legend. */
  label: string;
  /** Its place on an axis, if it is a number. */
  position?: number;
}

export interface Factor {
  name: string;
  unit?: 'bytes' | 'frames' | 'percent' | 'nanoseconds';
  levelOf(run: Run): Level;
}

const wordLevel = (id: string, label = id): Level => ({ id, value: label, label });

/** Rounding could give two sizes one name. */
export function exactSize(bytes: number): string {
  const short = formatSize(bytes);
  if (Number(readSize(short.replaceAll(',', ''))) === bytes) return short;
  return bytes % 1024 === 0 ? `${formatCount(bytes / 1024)} KiB` : `${formatCount(bytes)} B`;
}

export const TRACE: Factor = { name: 'trace', levelOf: ({ job }) => wordLevel(job.trace) };

/** A module goes by its policy's name, unless another policy has that name too. */
export function policyNamesOf(runs: Run[]): Map<string, string> {
  const names = new Map(
    runs.map(({ job: { options }, report }) => [
      options.policy,
      modulePathOf(options.policy) === undefined ? options.policy : report.config.policy,
    ]),
  );
  const all = [...names.values()];
  return new Map([...names].map(([spec, name]) => [spec, all.indexOf(name) === all.lastIndexOf(name) ? name : spec]));
}

export function policyFactor(names: Map<string, string>): Factor {
  return { name: 'policy', levelOf: ({ job: { options } }) => wordLevel(options.policy, names.get(options.policy)) };
}

export const memoryOf = ({ options: { memory } }: Job): number | undefined =>
  memory === undefined ? undefined : parseSize('--memory', memory);

const MEMORY: Factor = {
  name: 'memory',
  unit: 'bytes',
  levelOf({ job }) {
    const bytes = memoryOf(job) ?? 0;
    return { id: String(bytes), value: exactSize(bytes), label: `${exactSize(bytes)} of memory`, position: bytes };
  },
};

const FRAMES: Factor = {
  name: 'frames',
  unit: 'frames',
  levelOf({ report }) {
    const { frames } = report.config;
    return { id: String(frames), value: formatCount(frames), label: plural(frames, 'frame'), position: frames };
  },
};

const FRAMES_ASKED: Factor = {
  name: 'frames',
  unit: 'percent',
  levelOf({ job }) {
    const asked = String(job.options.frames ?? 'local');
    return asked.endsWith('%')
      ? { ...wordLevel(asked), label: `${asked} of the footprint`, position: Number.parseFloat(asked) }
      : { ...wordLevel(asked), label: `${asked} frames` };
  },
};

/** Bytes if those were given. Otherwise frames, unless a share comes to different counts in these runs. */
export function sizeFactor(runs: Run[]): Factor {
  if (runs.some(({ job }) => job.options.memory !== undefined)) return MEMORY;
  const counts = new Map(runs.map(({ job, report }) => [job.options.frames, report.config.frames]));
  return runs.every(({ job, report }) => counts.get(job.options.frames) === report.config.frames)
    ? FRAMES
    : FRAMES_ASKED;
}

/** Undefined if the job runs without the option. */
export function levelIn(dimension: Dimension, { options }: Job): Level | undefined {
  const given = givenFor(dimension, options);
  if (given === undefined) return undefined;
  if (dimension.part) {
    const { name, size } = timeUnitOf(Number(given));
    const time = `${Number((Number(given) / size).toPrecision(12))} ${name}`;
    return { id: time, value: time, label: `${nameOf(dimension)} ${time}`, position: Number(given) };
  }
  const text = String(given);
  const { list, label = `${nameOf(dimension)} #` } = dimension;
  const bytes = list === 'size' ? readSize(text) : undefined;
  const value = bytes === undefined ? text : exactSize(Number(bytes));
  const number = ['size', 'count', 'decimal'].includes(list ?? '') ? Number(bytes ?? text) : Number.NaN;
  return {
    id: value,
    value,
    label: label.replace('#', () => value),
    position: Number.isNaN(number) ? undefined : number,
  };
}

/** An option that some runs lack is one factor with the option that it needs, or their table would be mostly gaps. */
export function machineFactors(varying: Dimension[], runs: Run[]): Factor[] {
  const leaderOf = (dimension: Dimension): Dimension | undefined =>
    runs.some(({ job }) => job.options[dimension.key] === undefined)
      ? varying.find(({ key }) => key === dimension.needs?.option)
      : undefined;
  return varying
    .filter((dimension) => !leaderOf(dimension))
    .map((dimension) => {
      const followers = varying.filter((other) => leaderOf(other) === dimension);
      return {
        name: nameOf(dimension),
        unit: dimension.part ? 'nanoseconds' : dimension.list === 'size' ? 'bytes' : undefined,
        levelOf({ job }) {
          const own = levelIn(dimension, job) ?? wordLevel('-');
          if (followers.length === 0) return own;
          const more = followers.flatMap((follower) => levelIn(follower, job)?.label ?? []);
          return { ...wordLevel([own.value, ...more].join(', ')), label: [own.label, ...more].join(', ') };
        },
      };
    });
}
