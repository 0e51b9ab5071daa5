import { closeSync, openSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { messageOf } from '../../support/errors.js';
import { writeFully } from '../../support/output-file.js';
import { shellCommand } from '../../support/shell.js';
import { openScratchFile } from '../../support/spill.js';
import { plural, printable } from '../../support/units.js';
import type { Warn } from '../model.js';
import { looksLikeText } from '../text/encoding.js';
import type { ByteStream } from './byte-stream.js';
import type { Input, Unpacker } from './input.js';
import { cannotUnpack, pipeCommand, unpacker } from './pipe-advice.js';

const CHUNK_NAME = /(?:^|\/)chunk\.(\d+)$/;
const CLUTTER = /^__MACOSX\/|(?:^|\/)(?:\.DS_Store|Thumbs\.db)$/;
const NEWLINE = Buffer.from('\n');
/** Stored and deflate; unzip adds shrink, implode, deflate64 and bzip2. */
const OUR_METHODS = [0, 8];
const UNZIP_METHODS = [...OUR_METHODS, 1, 6, 9, 12];
const ZSTD_METHOD = 93;

/** A zip's directory is at its end, so one that cannot be read out of order goes to a scratch file first. */
async function descriptorOf(stream: ByteStream, input: Input): Promise<number> {
  if (input.file) return openSync(input.name, 'r');
  const descriptor = openScratchFile();
  for await (const chunk of stream) writeFully(descriptor, chunk);
  return descriptor;
}

/** Names are left as bytes, because yauzl refuses those that would be unsafe to extract, such as `../trace`. */
const nameOf = (entry: yauzl.Entry): string => String(entry.fileName);
const chunkNumber = (entry: yauzl.Entry): number => Number(CHUNK_NAME.exec(nameOf(entry))?.[1]);

/** A program that can unpack these members; with `byName`, it is asked for each in turn. */
function programFor(members: yauzl.Entry[], byName: boolean): Unpacker {
  const methods = members.map(({ compressionMethod }) => compressionMethod);
  const isForUnzip = methods.every((method) => UNZIP_METHODS.includes(method));
  const words = isForUnzip ? 'unzip -p' : methods.includes(ZSTD_METHOD) ? 'bsdtar -xOf' : '7z x -so';
  if (!byName) return unpacker(words, true);
  // To unzip, a name is a pattern.
  const names = members.map(nameOf).map((name) => (isForUnzip ? name.replace(/[[*?\\]|^-/g, '\\$&') : name));
  const command = (file: string): string => {
    const each = names.map((name) => `${words} ${file} ${printable(shellCommand([name]))}`);
    return each.length === 1 ? each[0] : `{ ${each.join('; ')}; }`;
  };
  return { command, seeks: true };
}

function membersToRead(input: Input, entries: yauzl.Entry[], warn: Warn): yauzl.Entry[] {
  const files = entries.filter((entry) => !nameOf(entry).endsWith('/'));
  const members = files.filter((entry) => !CLUTTER.test(nameOf(entry)));
  const areChunks = members.every((entry) => chunkNumber(entry) >= 0);
  if (areChunks) members.sort((a, b) => chunkNumber(a) - chunkNumber(b));
  const unread = members.find((entry) => entry.isEncrypted() || !OUR_METHODS.includes(entry.compressionMethod));
  if (unread) {
    const what = unread.isEncrypted()
      ? 'is an encrypted zip'
      : `is a zip with a compression method (${unread.compressionMethod}) that mmulab lacks`;
    const needsNames = files.some((entry, index) => entry !== members[index]);
    throw cannotUnpack(input, what, programFor(members, needsNames));
  }
  if (!areChunks && members.length > 1) {
    const names = printable(members.slice(0, 5).map(nameOf).join(', '));
    const forFirst = pipeCommand(input, programFor([members[0]], true));
    warn(`${input.name}: joined its ${plural(members.length, 'file')} in order (${names}); for one alone: ${forFirst}`);
  }
  return members;
}

/** yauzl reports what it lacks as it reports damage. */
function explain(error: unknown, input: Input): unknown {
  const lacked = /^(multi-disk|strong encryption)/.exec(messageOf(error))?.[1];
  if (!lacked) return error;
  const what = lacked === 'multi-disk' ? 'is one part of a split zip' : 'is an encrypted zip';
  return cannotUnpack(input, what, unpacker('7z x -so', true));
}

export async function* unzip(stream: ByteStream, input: Input, warn: Warn): AsyncGenerator<Uint8Array> {
  const descriptor = await descriptorOf(stream, input);
  const zip = await yauzl.fromFdPromise(descriptor, { autoClose: false, decodeStrings: false }).catch((error) => {
    closeSync(descriptor);
    throw explain(error, input);
  });
  try {
    const entries: yauzl.Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    const members = membersToRead(input, entries, warn);
    for (const member of members) {
      let checksum = 0;
      let isText: boolean | undefined;
      let last: Buffer = NEWLINE;
      for await (last of await zip.openReadStreamPromise(member)) {
        checksum = crc32(last, checksum);
        isText ??= looksLikeText(last) && !last.includes(0);
        yield last;
      }
      if (checksum !== member.crc32) throw new Error(`${printable(nameOf(member))} fails its checksum`);
      // Without this, a last line that lacks its newline would run into the next file's first.
      if (isText && members.length > 1 && !CHUNK_NAME.test(nameOf(member)) && last.at(-1) !== NEWLINE[0]) yield NEWLINE;
    }
  } catch (error) {
    throw explain(error, input);
  } finally {
    zip.close();
  }
}
