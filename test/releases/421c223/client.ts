// A program written against release 421c223. It uses each of its exports, and must never be changed.
import * as mmulab from 'mmulab';
import * as portable from 'mmulab/machine';

const stack: mmulab.PolicyDefinition = mmulab.definePolicy({
  name: 'stack',
  needs: 'faults' satisfies mmulab.Needs,
  options: { unused: { default: 1 } satisfies mmulab.PolicyOption },
  create(frames: mmulab.Frames): mmulab.Policy {
    const heap: mmulab.FrameHeap = frames.heap();
    return {
      load: (frame, _page, time) => heap.set(frame, -time),
      victim: () => heap.pop(),
      remove: (frame) => heap.remove(frame),
    };
  },
});
export type Toolkit = [mmulab.FrameList, mmulab.PageHistory];

const arrays: mmulab.AddressArrays = {
  addresses: BigUint64Array.of(0x1000n, 0x2000n, 0x3000n, 0x1008n, 0x4000n, 0x2008n),
  kinds: Uint8Array.of(1, 0, 2, 0, 1, 0),
};
const source: mmulab.TraceSource = arrays;
const task: mmulab.TaskOptions = { onWarning() {}, onProgress() {}, signal: new AbortController().signal };
const reading: mmulab.TraceOptions = { limit: 100, modify: 'twice' };
const cost: mmulab.CostOptions = { read: '8ms', access: 100 };
const events: mmulab.PagingEvent[] = [];
const replaying: mmulab.ReplayOptions = {
  ...task,
  ...reading,
  frames: 2,
  cost,
  onEvent: (event) => events.push(event),
};
const report: mmulab.Report = await mmulab.replay(source, replaying);

const policy: mmulab.PolicyList = ['lru', stack];
const frames: mmulab.List = [2, 3];
const comparison: mmulab.Comparison = await mmulab.compare([source], {
  policy,
  frames,
} satisfies mmulab.CompareOptions);
const curve: mmulab.CurveResult = await mmulab.curve(source, task satisfies mmulab.CurveOptions);
const points: mmulab.CurvePoint[] = curve.points;
const benching: mmulab.BenchOptions = { policy: 'lru', frames: 2, repeats: 1 };
const bench: mmulab.BenchResult = await mmulab.bench('accesses.rw', benching);
const written: mmulab.Converted = await mmulab.writeTrace('out', source, { to: 'din' } satisfies mmulab.WriteOptions);
const batches: mmulab.TraceBatch[] = [];
for await (const batch of mmulab.readTrace('fork.script', task satisfies mmulab.ReadOptions)) batches.push(batch);
const traceEvents: mmulab.TraceEvent[] = batches.flatMap((batch) => batch.events.map(({ event }) => event));

const machine = new portable.Machine({ frames: 2, tlb: '4', cores: 2 } satisfies mmulab.MachineOptions &
  mmulab.DataOptions);
const heap: mmulab.Address = 0x10000;
machine.map(heap, 16384, 'rw', { name: 'heap' } satisfies mmulab.MapOptions);
machine.advise(heap, 16384, 'random' satisfies mmulab.Advice);
machine.access(heap, 'write' satisfies mmulab.AccessKind);
machine.switchToThread(1);
machine.access(0x11000);
const access: mmulab.AccessResult = machine.access(0x12000);
const outcome: [mmulab.FaultClass | null, mmulab.FaultCause | null, mmulab.Victim[]] = [
  access.fault,
  access.cause,
  access.victims,
];
const state: [mmulab.PageEntry[], mmulab.TlbEntry[], (mmulab.FrameState | null)[]] = [
  machine.entries(),
  machine.tlb(),
  machine.frames(),
];

const results = {
  replay: report,
  'replay with onEvent': events,
  'replay with an abort': await mmulab.replay(source, { signal: AbortSignal.abort() }).catch((error) => error.name),
  compare: comparison,
  curve: { ...curve, points },
  bench,
  writeTrace: written,
  readTrace: { addresses: batches.flatMap(({ addresses }) => [...addresses]), traceEvents },
  checkPolicy: await mmulab.checkPolicy(stack),
  'Machine.access': outcome,
  'Machine state': state,
  'Machine.report': new mmulab.Machine({ frames: 1 }).report(),
  'mmulab/machine': [portable.MmulabError === mmulab.MmulabError, portable.definePolicy(stack).name],
};
console.log(JSON.stringify(results, (_key, value) => (typeof value === 'bigint' ? `${value}n` : value)));
