// A program written against release a91340f. It uses each of its exports, and must never be changed.
import { readFileSync } from 'node:fs';
import {
  type AccessResult,
  type Address,
  checkPolicy,
  type DataOptions,
  definePolicy,
  type FrameHeap,
  type FrameList,
  type Frames,
  Machine,
  type MachineOptions,
  type MapOptions,
  MmulabError,
  type PageHistory,
  type Policy,
  type PolicyDefinition,
  type ReplayOptions,
  type Report,
  replay,
  type TraceSource,
} from 'mmulab';

const queue: PolicyDefinition = definePolicy({
  name: 'queue',
  needs: 'faults',
  options: { remember: { default: 4, min: 1 } },
  create(frames: Frames, { remember }): Policy {
    const fresh: FrameList = frames.list();
    const returned: FrameHeap = frames.heap();
    const seen: PageHistory = frames.history(remember);
    return {
      load(frame, page, time) {
        if (seen.take(page)) returned.set(frame, time);
        else fresh.push(frame);
        if (seen.size === remember) seen.remove(seen.oldest());
        seen.add(page);
      },
      victim: () => (fresh.size > 0 ? fresh.shift() : returned.pop()),
      remove: (frame) => (fresh.has(frame) ? fresh.remove(frame) : returned.remove(frame)),
    };
  },
});

const BELADY: TraceSource = { refs: '1,2,3,4,1,2,5,1,2,3,4,5' };
const options: ReplayOptions = { frames: 3, pageSize: '4k', split: false, onWarning: () => {} };
const report: Report = await replay(BELADY, { frames: 3, policy: queue });
async function* chunks(): AsyncGenerator<Uint8Array> {
  yield readFileSync('two.lackey');
}

const setup: MachineOptions & DataOptions = { frames: 2, tlb: '4', data: true, files: { lib: Uint8Array.of(7, 8) } };
const machine = new Machine(setup);
const heap: Address = 0x10000n;
const library: MapOptions = { file: 'lib', offset: 0, shared: false, name: 'lib' };
machine.map(heap, 16384, 'rw');
machine.map(0x40000, 4096, 'r', library);
machine.write(heap, Uint8Array.of(42));
machine.fork(1);
machine.switchTo(1);
const accesses: AccessResult[] = [machine.access(heap, 'write'), machine.access(0x11000), machine.access(0x90000)];
machine.exit();
machine.switchTo(0);
machine.protect(0x12000, 4096, 'r');
machine.unmap(0x13000, 4096);
accesses.push(machine.access(0x12000, 'write'), machine.access(0x13000, 'fetch'));

const results = {
  'replay with a definition': report,
  'replay of a path': await replay('accesses.rw', options),
  'replay of bytes': await replay(readFileSync('short.din'), options),
  'replay of chunks': await replay(chunks(), options),
  'replay with no options': await replay(BELADY),
  'replay of a bad option': await replay(BELADY, { frames: 0 }).catch((error) => error instanceof MmulabError),
  // Its types asked for a policy, but a program in JavaScript could leave that out.
  'checkPolicy of nothing': await (checkPolicy as () => Promise<string[]>)(),
  'checkPolicy of a name': await checkPolicy('fifo'),
  'checkPolicy of a definition': await checkPolicy(queue),
  'Machine.access': accesses,
  'Machine.read': [...machine.read(heap, 1), ...machine.read(0x40000, 2)],
  'Machine.report': machine.report(),
};
console.log(JSON.stringify(results, (_key, value) => (typeof value === 'bigint' ? `${value}n` : value)));
