import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Machine } from '../../src/index.js';
import { collectOutcomes } from '../../src/machine/outcome.js';
import { Simulation } from '../../src/machine/simulation.js';
import { POLICIES } from '../../src/policies/index.js';
import { checkInvariants } from '../support/invariants.js';
import { specOf } from '../support/policy-specs.js';
import { replayItems } from '../support/traces.js';

const PAGE = 16;
const PAGES = 10;
const fileBytes = () => Uint8Array.from({ length: 2 * PAGES * PAGE }, (_, i) => (i * 13 + 5) & 0xff);

/** Memory with no frames at all: each page is bytes of its own, or a view of a file or of shared memory. */
class Shadow {
  file = fileBytes();
  processes = new Map([[0, new Map()]]);
  running = this.processes.get(0);

  map(first, count, { file, shared, offset }) {
    for (let i = 0; i < count; i++) {
      const bytes = file ? this.file.subarray(offset + i * PAGE, offset + (i + 1) * PAGE) : new Uint8Array(PAGE);
      this.running.set(first + i, { bytes, shared, borrowed: Boolean(file) });
    }
  }

  fork(pid) {
    const copy = (page) => (page.shared || page.borrowed ? { ...page } : { ...page, bytes: page.bytes.slice() });
    this.processes.set(pid, new Map([...this.running].map(([number, page]) => [number, copy(page)])));
  }

  write(address, value) {
    const page = this.running.get(Math.floor(address / PAGE));
    if (page.borrowed && !page.shared) Object.assign(page, { bytes: page.bytes.slice(), borrowed: false });
    page.bytes[address % PAGE] = value;
  }

  read(address) {
    return this.running.get(Math.floor(address / PAGE))?.bytes[address % PAGE];
  }
}

const range = { first: fc.nat(PAGES - 1), count: fc.integer({ min: 1, max: 4 }) };
const operations = fc.array(
  fc.oneof(
    {
      weight: 12,
      arbitrary: fc.record({
        op: fc.constantFrom('read', 'write'),
        address: fc.nat(PAGES * PAGE - 3),
        value: fc.nat(255),
      }),
    },
    fc.record({
      op: fc.constant('map'),
      ...range,
      file: fc.constantFrom(undefined, 'f'),
      shared: fc.boolean(),
      offset: fc.nat(5).map((page) => page * PAGE),
    }),
    fc.record({ op: fc.constant('unmap'), ...range }),
    { weight: 3, arbitrary: fc.record({ op: fc.constantFrom('fork', 'switch', 'switch', 'exit'), pick: fc.nat(9) }) },
  ),
  { maxLength: 120, size: 'max' },
);
const machines = fc
  .record({
    frames: fc.integer({ min: 1, max: 5 }),
    standby: fc.nat(2),
    os: fc.constantFrom({}, { os: 'linux', readahead: 0 }, { os: 'linux', readahead: 2 }),
    writeBack: fc.constantFrom('eviction', 'background:interval=3:batch=1'),
    arch: fc.constantFrom(undefined, 'hashed'),
  })
  .map(({ os, frames, ...rest }) => ({ ...rest, ...os, frames: frames + rest.standby, pageSize: PAGE, tlb: '2,l2=4' }));

function play(machine, steps) {
  const shadow = new Shadow();
  let pid = 0;
  let lastPid = 0;
  const switchTo = (next) => {
    pid = next;
    machine.switchTo(pid);
    shadow.running = shadow.processes.get(pid);
  };
  machine.map(0, PAGES * PAGE, 'rw');
  shadow.map(0, PAGES, {});
  for (const { op, address, value, first, count, pick, ...options } of steps) {
    const addresses = [address, address + 1, address + 2];
    const isMapped = addresses.every((at) => shadow.read(at) !== undefined);
    if (op === 'read' && isMapped)
      expect([...machine.read(address, 3)]).toEqual(addresses.map((at) => shadow.read(at)));
    else if (op === 'read') expect(() => machine.read(address, 3)).toThrow(/unmapped/);
    else if (op === 'write' && isMapped) {
      machine.write(address, Uint8Array.of(value, value, value));
      for (const at of addresses) shadow.write(at, value);
    } else if (op === 'map') {
      machine.map(first * PAGE, count * PAGE, 'rw', options);
      shadow.map(first, count, options);
    } else if (op === 'unmap') {
      machine.unmap(first * PAGE, count * PAGE);
      for (let i = 0; i < count; i++) shadow.running.delete(first + i);
    } else if (op === 'fork') {
      machine.fork(++lastPid);
      shadow.fork(lastPid);
    } else if (op === 'exit' || op === 'switch') {
      if (op === 'exit' && shadow.processes.size > 1) {
        machine.exit();
        shadow.processes.delete(pid);
      }
      switchTo([...shadow.processes.keys()][pick % shadow.processes.size]);
    }
  }
  for (const live of shadow.processes.keys()) {
    switchTo(live);
    for (const [number, { bytes }] of shadow.running) expect(machine.read(number * PAGE, PAGE)).toEqual(bytes);
    machine.exit();
  }
}

function checkNothingLeaks({ simulation }, { os }) {
  checkInvariants(simulation);
  expect(simulation.kernel.swap.inUse).toBe(0);
  if (os !== 'linux') expect(simulation.kernel.memory.freeFrames.inUse).toBe(0);
}

describe('memory always returns the bytes of a plain shadow memory, and leaks nothing', () => {
  test.each(POLICIES.filter(({ needs }) => needs !== 'future').map(specOf))('%s', (policy) =>
    fc.assert(
      fc.property(operations, machines, (steps, options) => {
        const f = fileBytes();
        const machine = new Machine({ ...options, policy, data: true, files: { f } });
        play(machine, steps);
        checkNothingLeaks(machine, options);
        expect(f).toEqual(fileBytes());
      }),
    ),
  );

  // A Machine cannot see the future, so a rehearsal gives OPT its look-ahead.
  test('opt', () =>
    fc.assert(
      fc.asyncProperty(operations, machines, async (steps, options) => {
        const create = () => new Machine({ ...options, data: true, files: { f: fileBytes() } });
        const [rehearsal, machine] = [create(), create()];
        const items = [];
        const { apply, touch } = Machine.prototype;
        rehearsal.apply = (event) => items.push(event) && apply.call(rehearsal, event);
        rehearsal.touch = (address, kind, ...rest) =>
          items.push({ address, kind: kind ? 'write' : 'read' }) && touch.call(rehearsal, address, kind, ...rest);
        play(rehearsal, steps);
        fc.pre(items.some(({ kind }) => kind));
        const { simulation, report } = await replayItems(items, { ...options, policy: 'opt' }, { capacity: 1 });
        machine.simulation = new Simulation({ ...simulation.config, readOrigin: machine.simulation.config.readOrigin });
        machine.takeOutcome = collectOutcomes(machine.simulation);
        machine.simulation.ids.adopt({ newPages: rehearsal.pager.pages.columnsFrom(0), footprint: report.footprint });
        play(machine, steps);
        checkNothingLeaks(machine, options);
        expect(machine.report().faults).toEqual(report.faults);
      }),
    ));
});

test('an image gives a machine without mappings its first dataPages', () => {
  const machine = new Machine({ frames: 1, pageSize: PAGE, data: true, image: fileBytes() });
  machine.write(17, Uint8Array.of(1));
  expect([...machine.read(0, 1), ...machine.read(16, 3), ...machine.read(1e6, 1)]).toEqual([5, 213, 1, 239, 0]);
});
