// NumPy's .npy files: a header that gives the type and the shape, and then the numbers. Integers are a list of reads.
import { MmulabError } from '../../support/errors.js';
import type { BinaryFormat } from '../format.js';
import { READ, type Unit, type Warn } from '../model.js';
import { quote } from '../skipped.js';
import type { Role } from '../table/roles.js';

const MAGIC = [0x93, ...new TextEncoder().encode('NUMPY')];
const [VERSION_AT, LENGTH_AT] = [6, 8];
const INTEGER = /^([<>|=]?)([iu])([1248])$/;
const UNITS = new Map<string, Unit>([
  ['npy', 'page'],
  ['pages', 'page'],
  ['addresses', 'address'],
  ['u32', 'address'],
  ['u64', 'address'],
]);

function integers(type: string): Pick<BinaryFormat, 'recordBytes' | 'open'> {
  const [, order, sign, width] = INTEGER.exec(type) ?? [];
  const [recordBytes, little, signed] = [Number(width), order !== '>', sign === 'i'];
  const topAt = little ? recordBytes - 1 : 0;
  const [lowAt, highAt] = little || recordBytes < 8 ? [0, 4] : [4, 0];
  return {
    recordBytes,
    open: () => (view, at, out) => {
      if (signed && view.getInt8(at + topAt) < 0) return 'a page or an address cannot be negative';
      if (recordBytes === 1) out.push(READ, 0, view.getUint8(at), 0);
      else if (recordBytes === 2) out.push(READ, 0, view.getUint16(at, little), 0);
      else
        out.push(
          READ,
          recordBytes === 8 ? view.getInt32(at + highAt, little) : 0,
          view.getInt32(at + lowAt, little),
          0,
        );
      return undefined;
    },
  };
}

const recognises = (head: DataView): boolean =>
  head.byteLength >= MAGIC.length && MAGIC.every((byte, at) => head.getUint8(at) === byte);

function variantOf(name: string, head: DataView): BinaryFormat {
  const refusal = (reason: string): MmulabError => new MmulabError(`${name} is a NumPy file, but ${reason}`);
  if (!recognises(head)) throw new MmulabError(`${name} is not in the npy format: it lacks NumPy's header`);
  if (head.byteLength < LENGTH_AT + 4) throw refusal('it ends inside its header');
  const version = head.getUint8(VERSION_AT);
  if (version < 1 || version > 3) throw refusal(`of version ${version}; versions 1 to 3 can be read`);
  const textAt = LENGTH_AT + (version === 1 ? 2 : 4);
  const headerBytes = textAt + (version === 1 ? head.getUint16(LENGTH_AT, true) : head.getUint32(LENGTH_AT, true));
  if (headerBytes > head.byteLength) throw refusal('its header is cut or too long');
  const text = new TextDecoder().decode(new Uint8Array(head.buffer, head.byteOffset + textAt, headerBytes - textAt));
  if (/['"]descr['"]\s*:\s*\[/.test(text))
    throw refusal("its elements have fields; save one field, as in numpy.save(FILE, array['address'])");
  const type = /['"]descr['"]\s*:\s*['"]([^'"]*)['"]/.exec(text)?.[1];
  const shape = /['"]shape['"]\s*:\s*\(([\dL,\s]*)\)/.exec(text)?.[1];
  if (type === undefined || shape === undefined) throw refusal('its header gives no type and shape');
  if (!INTEGER.test(type)) throw refusal(`its type is ${quote(type)}; only an array of integers can be read`);
  const lengths = shape.match(/\d+/g)?.map(Number) ?? [];
  if (lengths.filter((length) => length > 1).length > 1)
    throw refusal(`its shape is (${lengths.join(', ')}), and a list has one dimension; save one column or row of it`);
  const count = lengths.reduce((product, length) => product * length, 1);
  return { name: 'npy', unit: 'page', ...integers(type), header: { bytes: headerBytes, count } };
}

export const npy: BinaryFormat = { name: 'npy', unit: 'page', ...integers('<i8'), recognises, variantOf };

interface Asked {
  named?: string;
  columns?: Role[];
  warn: Warn;
}

/** The header does not say whether the numbers are pages or addresses, so the options may. Undefined for any other file. */
export function npyAsAsked(name: string, head: DataView, { named, columns, warn }: Asked): BinaryFormat | undefined {
  if (!recognises(head)) return undefined;
  const variant = variantOf(name, head);
  const unit = columns ? columns.join() : UNITS.get(named ?? npy.name);
  if (unit !== 'page' && unit !== 'address') {
    const mend = columns
      ? 'which has one column; pass --columns page or --columns address'
      : `not ${named}; leave out --format`;
    throw new MmulabError(`${name} is a NumPy file, ${mend}`);
  }
  if (!named && !columns) warn(`${name}: read the numbers as pages; if they are addresses, pass --format addresses`);
  return { ...variant, unit };
}
