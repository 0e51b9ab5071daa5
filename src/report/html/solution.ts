// Works an exercise out on the engine that the commands use.
import { applyGivenState, type GivenState, parseGivenState } from '../../inspect/given-state.js';
import { type Snapshot, withSnapshots } from '../../inspect/snapshots.js';
import { recordSteps, type Step } from '../../inspect/steps.js';
import { recordTranslations, type Translation } from '../../inspect/translations.js';
import { machineFor, readTypedList, type TypedList } from '../../inspect/typed-list.js';
import { buildReport } from '../../machine/build-report.js';
import type { Report } from '../../machine/report.js';
import { resolveSettings, type Settings } from '../../machine/settings.js';
import { chooseBuiltIn, type PolicyChoice } from '../../policies/choice.js';
import { MmulabError, oneOf } from '../../support/errors.js';
import { shellCommand } from '../../support/shell.js';
import { formatCount, parseCount, parseNanoseconds, plural } from '../../support/units.js';
import { READ } from '../../trace/model.js';
import { listOnOneLine, traceOfRefs } from '../../trace/refs.js';
import { type Exercise, listsOf } from './exercise.js';
import { type FrameGrid, frameGrid } from './frame-grid.js';

/** All is worked out again at each key, and must stay readable. */
const MOST = { accesses: 200, frames: 64, policies: 6 };

export interface PolicyRun {
  report: Report;
  steps: Step[];
  /** Before the first access. */
  start: Snapshot;
  snapshots: Snapshot[];
  translations: Translation[];
  /** With 1, 2, 3... frames, from an empty memory. */
  faultsByFrames: number[];
  grid: FrameGrid;
  /** Whether the policy goes by reference bits. */
  showsBits: boolean;
  command: string;
}

export interface Solution {
  runs: PolicyRun[];
  /** Whether the curves reach the size that holds every page. */
  curvesAreWhole: boolean;
  settings: Settings;
  times: { memory: number; tlb: number; fault: number };
  /** The base in which the addresses were typed. */
  radix: number;
  notes: string[];
}

function checkRoom(flag: string, count: number, things: keyof typeof MOST): void {
  if (count <= MOST[things]) return;
  throw new MmulabError(
    `${flag} has ${formatCount(count)} ${things}, and this page takes at most ${MOST[things]} ${things}; the mmulab command takes more`,
  );
}

function optionsOf(exercise: Exercise, { memory, tlb, fault }: Solution['times']): Record<string, string> {
  const layout = exercise.layout.trim();
  const nanoseconds = (time: number): string => `${Number(time.toFixed(3))}ns`;
  return {
    tlb: exercise.tlb.trim().toLowerCase(),
    ...(/^\d/.test(layout) ? { levels: layout.split(/[\s,+]+/).join() } : { arch: layout }),
    pageSize: exercise.pageSize.trim(),
    // A textbook has one time for a fault, whatever it reads and writes.
    cost: `access=${nanoseconds(memory + tlb)},entry=${nanoseconds(memory)},fault=${nanoseconds(fault)},l2tlb=0,fill=0,read=0,write=0`,
  };
}

function commandOf(name: string, options: Record<string, string | undefined>): string {
  const flags = Object.entries(options).flatMap(([key, value]) =>
    value ? [`--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`, value.replace(/\s+/g, ' ')] : [],
  );
  return shellCommand(['mmulab', name, ...flags]);
}

function watch(
  list: TypedList,
  settings: Settings,
  frames: number,
  policy: PolicyChoice,
  given?: GivenState,
): Omit<PolicyRun, 'faultsByFrames' | 'command'> {
  const { trace, batch } = list;
  const simulation = machineFor(list, settings, frames, policy, given);
  const starts: Snapshot[] = [];
  if (given) {
    const [page] = applyGivenState(simulation, trace, given);
    withSnapshots(simulation, trace, { after() {} }, starts).after(page, READ);
  }
  const steps: Step[] = [];
  const snapshots: Snapshot[] = [];
  const translations: Translation[] = [];
  const watchers = [
    withSnapshots(simulation, trace, recordSteps(simulation, trace, steps), snapshots),
    recordTranslations(simulation, trace, translations),
  ];
  simulation.replay(batch, {
    before(page, kind) {
      for (const watcher of watchers) watcher.before?.(page, kind);
    },
    after(page, kind) {
      for (const watcher of watchers) watcher.after(page, kind);
    },
  });
  const start: Snapshot = starts[0] ?? { tlb: [], table: [], swap: [] };
  const showsBits = policy.needs === 'bits';
  const grid = frameGrid(policy.label, steps, showsBits, start.frameNumbers);
  return { report: buildReport(simulation), grid, showsBits, steps, start, snapshots, translations };
}

function faultsByFrames(list: TypedList, settings: Settings, policy: PolicyChoice): number[] {
  return Array.from({ length: Math.min(list.batch.footprint + 1, MOST.frames) }, (_, index) => {
    const simulation = machineFor(list, { ...settings, tlbLevels: [] }, index + 1, policy);
    simulation.replay(list.batch);
    return buildReport(simulation).faults.total;
  });
}

/** The frame counts that have more faults than the count before: Belady's anomaly. */
export function anomaliesOf(faults: number[]): number[] {
  return faults.flatMap((count, index) => (count > faults[index - 1] ? [index + 1] : []));
}

/** The page has no mappings, so only the table's reach can make an access invalid. */
export const WIDEN_LAYOUT = 'give --levels more bits, or a name such as x86-64; hashed takes any address';

/** Errors name the command's flags. */
export async function solve(exercise: Exercise): Promise<Solution> {
  const times = {
    memory: parseNanoseconds('Memory access', exercise.memoryTime),
    tlb: exercise.tlb.trim().toLowerCase() === 'none' ? 0 : parseNanoseconds('TLB look-up', exercise.tlbTime),
    fault: parseNanoseconds('Page fault', exercise.faultTime),
  };
  const options = optionsOf(exercise, times);
  const settings = resolveSettings(options);
  const frames = parseCount('--frames', exercise.frames, 1);
  checkRoom('--frames', frames, 'frames');
  const policies = exercise.policies.split(/[\s,]+/).filter(Boolean);
  if (policies.length === 0) throw new MmulabError('--policy names none; try fifo, lru or opt');
  checkRoom('--policy', policies.length, 'policies');
  const lists = listsOf(exercise);
  const given = parseGivenState(lists);
  const notes: string[] = [];
  const { refs } = exercise;
  const format = oneOf('--format', exercise.format, ['pages', 'addresses']);
  const list = await readTypedList(traceOfRefs(refs, { format, warn: (note) => notes.push(note) }), settings.paging);
  checkRoom('--refs', list.batch.codes.length, 'accesses');
  if (format === 'pages' && /0x|\d[a-f]*h\b/i.test(listOnOneLine(refs)))
    notes.push('These are read as page numbers; --format can say addresses');
  if (list.trace.labels.length > 0) notes.push('Names stand for pages 0, 1, 2 and so on, in order of first use');
  const name = given || format === 'addresses' ? 'translate' : 'step';
  const runs = policies.map(chooseBuiltIn).map((policy) => ({
    ...watch(list, settings, frames, policy, given),
    faultsByFrames: faultsByFrames(list, settings, policy),
    command: commandOf(name, {
      refs: listOnOneLine(refs),
      format,
      frames: String(frames),
      policy: policy.label,
      ...lists,
      ...options,
    }),
  }));
  const { invalid } = runs[0].report.faults;
  if (invalid > 0)
    notes.push(
      `The page table cannot reach ${plural(invalid, 'access', 'accesses')}, counted as invalid: ${WIDEN_LAYOUT}`,
    );
  return {
    runs,
    curvesAreWhole: list.batch.footprint <= MOST.frames,
    settings,
    times,
    radix: list.trace.radix ?? 16,
    notes,
  };
}
