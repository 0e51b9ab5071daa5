import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { all, library, queue } from './built.js';

const { bench, compare, curve, Machine, MmulabError, readTrace, replay, writeTrace } = library;
const REFS = { refs: '1,2,1' };
const VALUES = [
  ...[null, true, false, 0, 1, -1, 0.5, Number.NaN, Number.POSITIVE_INFINITY, 1n, '', 'x', Symbol('s'), () => {}],
  ...[
    [],
    [null],
    [[1]],
    [{}],
    [Symbol('s')],
    new Array(1),
    {},
    { read: null },
    Object.create(null),
    new Map(),
    new Date(0),
    new Uint8Array(1),
  ],
  ...[
    { ...queue, options: null },
    { ...queue, options: { a: null } },
    { ...queue, needs: Symbol('s') },
    { refs: null },
    { addresses: [1] },
    { [Symbol.asyncIterator]: 1 },
  ],
];
// bench stops at this source, after its options are checked, so that nothing is timed.
const EMPTY = { refs: '' };
const CALLS = {
  replay: (options, source = REFS) => replay(source, options),
  compare: (options, source = REFS) => compare(source, options),
  curve: (options, source = REFS) => curve(source, options),
  bench: (options, source = EMPTY) => bench(source, options),
  readTrace: (options, source = REFS) => all(readTrace(source, options)),
  writeTrace: (options, source = REFS) => writeTrace(`${scratch()}/out`, source, options),
  Machine: (options) => new Machine(options),
  map: (options) => new Machine({ frames: 1 }).map(0, 4096, 'r', options),
};
const BASES = { compare: { policy: queue, frames: 1 }, Machine: { frames: 1, data: true } };

async function errorOf(call) {
  try {
    await call();
  } catch (error) {
    return error;
  }
}

test.each(Object.entries(CALLS))(
  '%s takes or refuses every value of every option, never with a TypeError',
  async (name, call) => {
    const options = /the options are (.*)/.exec((await errorOf(() => call({ misspelt: 1 }))).message)[1].split(', ');
    expect(options.length).toBeGreaterThan(4);
    const quiet = options.includes('onWarning') ? { onWarning() {} } : {};
    const wrong = [];
    for (const option of options) {
      for (const [index, value] of VALUES.entries()) {
        const error = await errorOf(() => call({ ...quiet, ...BASES[name], [option]: value }));
        const mayPass = value !== null && typeof value !== 'symbol';
        if (error ? !(error instanceof MmulabError) : !mayPass) wrong.push(`${option}, value ${index}: ${error}`);
      }
    }
    expect(wrong).toEqual([]);
    for (const value of [null, 1, 'lru', [], () => {}, new Map()])
      expect((await errorOf(() => call(value))).message).toMatch(/options must be an object/);
  },
);

test.each(['replay', 'compare', 'curve', 'bench', 'readTrace', 'writeTrace'])(
  '%s refuses what is no source',
  async (name) => {
    for (const value of VALUES.filter((value) => typeof value !== 'string' && !(value instanceof Uint8Array)))
      expect(await errorOf(() => CALLS[name]({}, value))).toBeInstanceOf(MmulabError);
  },
);

test("a Machine's methods take or refuse every value", async () => {
  const calls = {
    access: [0, 'read'],
    read: [0, 1],
    write: [0, new Uint8Array(1)],
    map: [0, 4096, 'r'],
    unmap: [0, 4096],
    protect: [0, 4096, 'r'],
    advise: [0, 4096, 'random'],
    fork: [1],
    switchTo: [1],
    switchToThread: [1],
  };
  const wrong = [];
  for (const [method, args] of Object.entries(calls))
    for (const place of args.keys())
      for (const value of [undefined, ...VALUES]) {
        const error = await errorOf(() => new Machine({ frames: 1, data: true })[method](...args.with(place, value)));
        if (error && !(error instanceof MmulabError)) wrong.push(`${method}, argument ${place}: ${error}`);
      }
  expect(wrong).toEqual([]);
});

test('cost may be an object, whose numbers are nanoseconds', async () => {
  expect(await replay(REFS, { cost: { read: '8ms', access: 100, write: undefined } })).toEqual(
    await replay(REFS, { cost: 'read=8ms,access=100ns' }),
  );
  await expect(replay(REFS, { cost: { raed: 1 } })).rejects.toThrow(/"raed"; choose from access/);
  await expect(replay(REFS, { cost: { read: -1 } })).rejects.toThrow(/0 or more nanoseconds/);
});

test('curve refuses options that have no bearing on it', async () => {
  await expect(curve(REFS, { tlb: '64' })).rejects.toThrow(/no option "tlb"/);
});

test('a key beside refs is a warning, once', async () => {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const { accesses } = await replay({ ...REFS, kinds: Uint8Array.of(1, 1, 1) }, { frames: 1, onWarning });
  await compare({ refs: 'a,b', frames: 2 }, { policy: 'lru', frames: 1, pageSize: ['4k', '8k'], onWarning });
  expect([accesses.write, ...warnings.map((message) => message.split(' ')[0])]).toEqual([0, '"kinds"', '"frames"']);
});

test('checkPolicy() refuses what is no policy, and read() a length that no array can have', async () => {
  for (const policy of [null, 1]) await expect(library.checkPolicy(policy)).rejects.toThrow(MmulabError);
  expect(() => new Machine({ frames: 2, data: true }).read(0, 2 ** 52)).toThrow(/read it in parts/);
});

test.each([
  ['local', [2]],
  ['levels', [10, 10]],
  ['walkCache', [2, 4, '32/4']],
  ['tlb', ['4/2', 'l2=16']],
])('%s takes an array of its parts', async (name, parts) => {
  const { config } = await replay(REFS, { frames: 2, [name]: parts.join() });
  expect((await replay(REFS, { frames: 2, [name]: parts })).config).toEqual(config);
  expect(new Machine({ frames: 2, [name]: parts }).report().config).toEqual(config);
  const swept = ['tlb', 'walkCache'].includes(name) ? [parts] : parts;
  expect((await compare(REFS, { policy: 'lru', frames: 2, [name]: swept })).runs).toMatchObject([{ config }]);
  await expect(replay(REFS, { [name]: [] })).rejects.toThrow(/one or more/);
});

test('a replay warns that backing has no effect on a trace with mappings', async () => {
  const warningsOf = async (text) => {
    const warnings = [];
    await library.replay(Buffer.from(text), { backing: 'file', onWarning: (message) => warnings.push(message) });
    return warnings;
  };
  expect(await warningsOf('map 0 16k rw anon\nwrite 0\n')).toEqual([expect.stringMatching(/--backing has no effect/)]);
  expect(await warningsOf('0x1000 R\n0x2000 W\n')).toEqual([]);
});
