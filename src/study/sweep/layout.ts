// Lays the runs of a sweep out by whatever varies. Text and pages draw the same layout.
import { groupBy } from '../../support/arrays.js';
import { type Bound, boundsIn, contestOf } from './bounds.js';
import { type Dimension, SHOWN_DIMENSIONS, varyingIn } from './dimensions.js';
import {
  type Factor,
  type Level,
  levelIn,
  machineFactors,
  policyFactor,
  policyNamesOf,
  type Run,
  sizeFactor,
  TRACE,
} from './factors.js';
import type { Job } from './plan.js';
import type { Result } from './run.js';

/** More lines than this cannot be told apart in a chart, so further factors get a panel for each value. */
const MOST_COLUMNS = 12;

export interface Column {
  /** A label for each factor of the columns. */
  heading: string[];
  policy: string;
  /** Columns of one machine differ only in policy, and so are rivals. */
  machine: string;
  machineLabel: string;
  /** One for each row. */
  cells: (Run | undefined)[];
}

/** The runs of one table or chart. */
export interface Panel {
  title: string;
  rowFactor: Factor;
  rowsAreSizes: boolean;
  rows: Level[];
  columns: Column[];
}

export interface Layout {
  runs: Run[];
  varying: Dimension[];
  /** By each value of `--policy`. */
  policyNames: Map<string, string>;
  /** What all runs share, and no heading says. */
  fixed: string[];
  panels: Panel[];
  boundOf(job: Job): Bound | undefined;
}

const idOf = (factors: Factor[], run: Run): string => JSON.stringify(factors.map((factor) => factor.levelOf(run).id));
const labelsOf = (factors: Factor[], run: Run): string[] => factors.map((factor) => factor.levelOf(run).label);
const splitBy = (factors: Factor[], runs: Run[]): Run[][] => [...groupBy(runs, (run) => idOf(factors, run)).values()];

function rowsOf(factor: Factor, runs: Run[]): Level[] {
  const rows = splitBy([factor], runs).map(([run]) => factor.levelOf(run));
  const areNumbers = rows.every(({ position }) => position !== undefined);
  return areNumbers ? rows.sort((a, b) => (a.position ?? 0) - (b.position ?? 0)) : rows;
}

function columnsOf(factors: Factor[], policy: Factor, rowFactor: Factor, rows: Level[], runs: Run[]): Column[] {
  const machine = factors.filter((factor) => factor !== policy);
  return splitBy(machine, runs)
    .flatMap((rivals) => splitBy([policy], rivals))
    .map((own) => {
      const byRow = new Map(own.map((run) => [rowFactor.levelOf(run).id, run]));
      return {
        heading: labelsOf(factors, own[0]),
        policy: own[0].job.options.policy,
        machine: idOf(machine, own[0]),
        machineLabel: labelsOf(machine, own[0]).join(', '),
        cells: rows.map(({ id }) => byRow.get(id)),
      };
    });
}

/** `jobs` are those of the whole sweep, of which a shard has the results of only some. */
export function layOut(results: Result[], jobs: Job[] = results.map(({ job }) => job)): Layout {
  const runs = results.filter((result) => 'report' in result).filter(({ job }) => !job.findsFloor);
  const bounds = new Map(boundsIn(results).map(({ run, bound }) => [contestOf(run.job), bound]));
  const boundOf = (job: Job): Bound | undefined => (bounds.size > 0 ? bounds.get(contestOf(job)) : undefined);
  const [varying, policyNames] = [varyingIn(jobs), policyNamesOf(runs)];
  if (runs.length === 0) return { runs, varying, policyNames, fixed: [], panels: [], boundOf };
  const differs = (of: (job: Job) => unknown): boolean => jobs.some((job) => of(job) !== of(jobs[0]));
  const policy = policyFactor(policyNames);
  const machine = machineFactors(varying, runs);
  // Undefined leaves the rows to the sizes, whose factor depends on each panel's runs.
  const leading = differs(({ options }) => options.memory ?? options.frames)
    ? undefined
    : (machine.shift() ?? (differs(({ trace }) => trace) ? TRACE : undefined));

  const across = machine.length === 0 || differs(({ options }) => options.policy) ? [policy] : [];
  const fits = (factors: Factor[]): boolean => factors.length === 1 || splitBy(factors, runs).length <= MOST_COLUMNS;
  while (machine.length > 0 && fits([...machine.slice(-1), ...across])) across.unshift(...machine.splice(-1));
  const apart = leading === TRACE ? machine : [TRACE, ...machine];

  const panels = splitBy(apart, runs).map((own): Panel => {
    const rowFactor = leading ?? sizeFactor(own);
    const rows = rowsOf(rowFactor, own);
    return {
      title: labelsOf(apart, own[0]).join(', ') || 'each trace',
      rowFactor,
      rowsAreSizes: leading === undefined,
      rows,
      columns: columnsOf(across, policy, rowFactor, rows, own),
    };
  });
  const shared = [...(leading ? [sizeFactor(runs)] : []), ...(across.includes(policy) ? [] : [policy])];
  const given = SHOWN_DIMENSIONS.filter((dimension) => !varying.includes(dimension)).flatMap(
    (dimension) => levelIn(dimension, jobs[0])?.label ?? [],
  );
  const fixed = leading || varying.length > 0 ? [...labelsOf(shared, runs[0]), ...given] : [];
  return { runs, varying, policyNames, fixed, panels, boundOf };
}
