const span = { start: 0x7f0000000000n, size: 0x4000n };
const transfer = { file: 'data', offset: 100n, length: 5000n, fileSize: 9000n };
const anonymous = { type: 'map', rights: 3, shared: false, offset: 0n };

/** What fixtures/version-2-converted.mmut holds, in chunks of four accesses. */
export const EVERY_EVENT = [
  {
    type: 'map',
    start: 0x400000n,
    size: 0x2000n,
    rights: 5,
    shared: false,
    offset: 4096n,
    file: 'prog',
    fileSize: 12_000n,
  },
  { ...anonymous, ...span, maker: 'grow', populate: true },
  { ...anonymous, start: 0x40000000n, size: 0x200000n, name: '[heap]', huge: true },
  { ...anonymous, start: 0xffffffffff600000n, size: 0x1000n, shared: true, file: 'SYSV', inMemory: true },
  { kind: 'fetch', address: 0x400ffen, size: 4 },
  { kind: 'write', address: span.start, size: 0x4000 },
  { kind: 'modify', address: 0xffffffffff600010n, size: 8 },
  ...['huge', 'nohuge', 'normal', 'sequential', 'random', 'willneed'].map((advice) => ({
    type: 'advise',
    ...span,
    advice,
  })),
  { type: 'readFile', ...transfer },
  { type: 'writeFile', ...transfer },
  { type: 'dropFile', file: 'data' },
  { type: 'thread', tid: 1 },
  { type: 'fork', pid: 7 },
  { type: 'switch', pid: 7 },
  { kind: 'write', address: span.start + 8n, size: 8 },
  { type: 'protect', ...span, rights: 1 },
  { kind: 'write', address: span.start, size: 0 },
  { type: 'exec', program: 'other' },
  { type: 'exit' },
  { type: 'switch', pid: 0 },
  { type: 'discard', start: span.start, size: 0x1000n },
  { type: 'remap', ...span, newStart: 0x7e0000000000n, newSize: 0x8000n },
  { kind: 'read', address: 0x7e0000000ffcn, size: 8 },
  { type: 'unmap', start: 0x7e0000000000n, size: 0x8000n },
  { kind: 'read', address: 0x7e0000000000n, size: 1 },
];

export const EVENTS_OF_VERSION_3 = [
  { ...anonymous, ...span, locked: true },
  { type: 'lock', ...span },
  { type: 'lock', ...span, onFault: true },
  { kind: 'write', address: span.start, size: 8 },
  { type: 'unlock', ...span },
  { type: 'advise', ...span, advice: 'free' },
  ...['readFile', 'writeFile'].map((type) => ({ type, ...transfer, inMemory: true })),
  ...['syncFile', 'uncacheFile', 'prefetchFile', 'punchFile'].map((type) => ({
    type,
    file: 'data',
    offset: 2n ** 40n,
    length: 0n,
  })),
  ...[2 ** 33, -4096, -(2 ** 32)].map((change) => ({ type: 'kernelMemory', change })),
];
