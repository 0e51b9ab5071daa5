// VMware's vscsiStats traces, as libCacheSim reads them: a SCSI command, its first sector and its length in bytes.
import { MmulabError } from '../../support/errors.js';
import { type BinaryFormat, NOT_AN_ACCESS } from '../format.js';
import { READ, WRITE } from '../model.js';

const SECTOR_BITS = 9;
const SECTOR_AT = 16;
/** SCSI's operation codes. */
const READS = [0x08, 0x28, 0x2d, 0x88, 0xa8];
const WRITES = [0x0a, 0x2a, 0x2e, 0x3f, 0x8a, 0x8e, 0x9a, 0x9c, 0xaa, 0xae];
const KINDS = new Map([...READS, ...WRITES].map((command) => [command, READS.includes(command) ? READ : WRITE]));

interface Layout {
  version: number;
  recordBytes: number;
  /** The command has 16 bits. The version is in the high byte of the next 16. */
  commandAt: number;
  lengthAt: number;
}

const LAYOUTS: Layout[] = [
  { version: 1, recordBytes: 32, commandAt: 12, lengthAt: 4 },
  { version: 2, recordBytes: 40, commandAt: 0, lengthAt: 8 },
];

const hasVersion = (view: DataView, at: number, { version, commandAt }: Layout): boolean =>
  view.getUint8(at + commandAt + 3) === version;

/** The layout in which most records have their version, and most read or write whole sectors. */
function layoutOf(head: DataView): Layout | undefined {
  return LAYOUTS.find((layout) => {
    const { recordBytes, commandAt, lengthAt } = layout;
    const starts = Array.from({ length: Math.floor(head.byteLength / recordBytes) }, (_, index) => index * recordBytes);
    const isTransfer = (at: number): boolean =>
      hasVersion(head, at, layout) &&
      KINDS.has(head.getUint16(at + commandAt, true)) &&
      head.getUint32(at + lengthAt, true) % 2 ** SECTOR_BITS === 0;
    return starts.filter(isTransfer).length * 2 > starts.length;
  });
}

function variant(layout: Layout): BinaryFormat {
  const { version, recordBytes, commandAt, lengthAt } = layout;
  return {
    name: 'vscsi',
    unit: 'address',
    recordBytes,
    open: () => (view, at, out) => {
      if (!hasVersion(view, at, layout)) return `its version is not ${version}`;
      const kind = KINDS.get(view.getUint16(at + commandAt, true));
      const bytes = view.getUint32(at + lengthAt, true);
      if (kind === undefined || bytes === 0) return NOT_AN_ACCESS;
      const [low, high] = [view.getInt32(at + SECTOR_AT, true), view.getInt32(at + SECTOR_AT + 4, true)];
      if (high >>> (32 - SECTOR_BITS) !== 0) return 'its place in bytes must fit in 64 bits';
      out.push(kind, (high << SECTOR_BITS) | (low >>> (32 - SECTOR_BITS)), low << SECTOR_BITS, bytes);
      return undefined;
    },
  };
}

export const vscsi: BinaryFormat = {
  ...variant(LAYOUTS[0]),
  recognises: (head) => layoutOf(head) !== undefined,
  variantOf(name, head) {
    const layout =
      layoutOf(head) ?? LAYOUTS.find((known) => head.byteLength >= known.recordBytes && hasVersion(head, 0, known));
    if (layout) return variant(layout);
    throw new MmulabError(`${name} is not in the vscsi format: it does not start with a record of version 1 or 2`);
  },
};
