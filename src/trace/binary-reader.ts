import { MmulabError } from '../support/errors.js';
import { formatCount, plural } from '../support/units.js';
import { ByteStream } from './bytes/byte-stream.js';
import { type BinaryFormat, NOT_AN_ACCESS } from './format.js';
import { RecordBatch, type Warn } from './model.js';
import { Skipped } from './skipped.js';

/** Few enough that a batch stays in the processor's cache until it is replayed. */
export const BATCH_RECORDS = 1 << 15;
const HEAD_BYTES = 1 << 16;
/** With more bad records than both of these in its head, a file is in another format, not damaged. */
const MOST_DAMAGE = { records: 2, share: 0.1 };

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Cuts a stream into runs of whole records, wherever its chunks end. */
async function* runsOfRecords(
  name: string,
  stream: ByteStream,
  format: BinaryFormat,
  warn: Warn,
): AsyncGenerator<DataView> {
  const { recordBytes } = format;
  for (let chunk = await stream.next(); chunk; chunk = await stream.next()) {
    if (chunk.length < recordBytes) {
      stream.unread(chunk);
      chunk = await stream.read(recordBytes);
    }
    const whole = Math.min(Math.floor(chunk.length / recordBytes), BATCH_RECORDS) * recordBytes;
    if (whole === 0) {
      warn(
        `${name}: ends inside a ${recordBytes}-byte ${format.name} record; left out the last ${plural(chunk.length, 'stray byte')}`,
      );
      return;
    }
    stream.unread(chunk.subarray(whole));
    yield viewOf(chunk.subarray(0, whole));
  }
}

/** Copies only if some record has size 0. */
function withoutEmpty(view: DataView, recordBytes: number, sizeAt: number): DataView {
  const { byteLength } = view;
  let at = 0;
  while (at < byteLength && view.getInt32(at + sizeAt, true) !== 0) at += recordBytes;
  if (at === byteLength) return view;
  const kept = new Uint8Array(view.buffer, view.byteOffset, byteLength).slice();
  let end = at;
  for (; at < byteLength; at += recordBytes) {
    if (view.getInt32(at + sizeAt, true) === 0) continue;
    kept.copyWithin(end, at, at + recordBytes);
    end += recordBytes;
  }
  return viewOf(kept.subarray(0, end));
}

/** Runs of whole records, without those that the format skips for their size. */
export async function* wholeRecords(
  name: string,
  stream: ByteStream,
  format: BinaryFormat,
  warn: Warn,
): AsyncGenerator<DataView> {
  const { recordBytes, sizeAt } = format;
  let empty = 0;
  try {
    for await (const run of runsOfRecords(name, stream, format, warn)) {
      const kept = sizeAt === undefined ? run : withoutEmpty(run, recordBytes, sizeAt);
      empty += (run.byteLength - kept.byteLength) / recordBytes;
      if (kept.byteLength > 0) yield kept;
    }
  } finally {
    if (empty > 0) warn(`${name}: skipped ${plural(empty, 'request')} of size 0`);
  }
}

function widespreadDamage(head: DataView, format: BinaryFormat): string | undefined {
  const decode = format.open();
  const out = new RecordBatch();
  const length = Math.floor(head.byteLength / format.recordBytes);
  const problems = Array.from({ length }, (_, index) => decode(head, index * format.recordBytes, out)).filter(
    (problem) => typeof problem === 'string',
  );
  if (problems.length <= Math.max(MOST_DAMAGE.records, length * MOST_DAMAGE.share)) return undefined;
  return `${formatCount(problems.length)} of its first ${plural(length, 'record')} are wrong (${problems[0]}); check --format`;
}

/** Skipping bad records cannot mend a file in another format: what is left would be noise. */
function refuseOtherFormat(name: string, head: DataView, format: BinaryFormat): void {
  if (head.byteLength < format.recordBytes) return;
  const reason = format.misfit?.(head) ?? widespreadDamage(head, format);
  if (reason) throw new MmulabError(`${name} is not in the ${format.name} format: ${reason}`);
}

export async function* binaryRecords(
  name: string,
  stream: ByteStream,
  format: BinaryFormat,
  { skipBad, warn }: { skipBad: boolean; warn: Warn },
): AsyncGenerator<RecordBatch> {
  const { recordBytes, header } = format;
  if (header) await stream.read(header.bytes);
  const body = header ? new ByteStream(stream.take(header.count * recordBytes)) : stream;
  // A header has shown what the format is.
  if (!header) refuseOtherFormat(name, viewOf(await stream.peek(HEAD_BYTES)), format);
  const decode = format.open();
  const skipped = new Skipped(name, skipBad);
  const out = new RecordBatch();
  let position = 0;
  let badEnding: string | undefined;

  function decodeAll(view: DataView): void {
    for (let at = 0; at < view.byteLength; at += recordBytes) {
      const problem = decode(view, at, out);
      if (problem !== undefined) reject(position + at, problem);
    }
    position += view.byteLength;
  }

  function reject(byte: number, problem: string | typeof NOT_AN_ACCESS): void {
    const place = (): string =>
      `record ${formatCount(byte / recordBytes + 1)} at byte ${formatCount(byte + (header?.bytes ?? 0))}`;
    if (problem === NOT_AN_ACCESS) skipped.add('other', place);
    else skipped.damaged(() => `${place()}: not valid ${format.name}: ${problem}`);
  }

  try {
    for await (const view of wholeRecords(name, body, format, warn)) {
      decodeAll(view);
      badEnding = format.checkEnd?.(view, view.byteLength - recordBytes);
      yield out;
      out.clear();
    }
    if (header) {
      const promise = `its header promises ${plural(header.count, 'record')}`;
      if (position < header.count * recordBytes) reject(position, `the file ends here, but ${promise}`);
      else if (await stream.next()) reject(position, `the file goes on, but ${promise}`);
    }
    if (badEnding) warn(`${name}: ${badEnding}`);
  } finally {
    skipped.report(warn);
  }
}
