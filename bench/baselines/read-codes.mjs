// Only reads a recording, by src/trace/native/FORMAT.md: makes the codes of each path chunk, and visits every one.
import { readFileSync } from 'node:fs';
import { decompress, init } from '@bokuweb/zstd-wasm';
import { unpack } from 'msgpackr/unpack-no-eval';

const [FETCH, LONG_GAP] = [2, 63];
const file = readFileSync(process.argv[2]);
await init();

function* chunks() {
  for (let at = 12; file.toString('latin1', at, at + 4) !== 'INDX'; at += 16 + file.readUInt32LE(at + 4)) {
    if (file.toString('latin1', at, at + 4) !== 'CHNK') continue;
    let end = at + 20 + file.readUInt32LE(at + 16);
    const packed = {};
    for (const [name, length] of unpack(file.subarray(at + 20, end)).columns) {
      packed[name] = file.subarray(end, end + length);
      end += length;
    }
    yield (name, Type = Int32Array) => new Type(decompress(packed[name]).buffer);
  }
}

const [codes, operandPages] = [new Int32Array(2 ** 20), new Int32Array(2 ** 20)];

function fillFetches(codePages, codeRuns) {
  let at = 0;
  for (let run = 0; run < codeRuns.length; run++)
    for (const end = at + codeRuns[run]; at < end; at++) codes[at] = (codePages[run] << 2) | FETCH;
  return at;
}

function fillOperands(gaps, longGaps, distances, farPages) {
  let at = 0;
  for (let operand = 0, long = 0, far = 0; operand < gaps.length; operand++) {
    at += gaps[operand] >> 2 === LONG_GAP ? longGaps[long++] : gaps[operand] >> 2;
    operandPages[operand] = distances[operand] === 0 ? farPages[far++] : operandPages[operand - distances[operand]];
    codes[at++] = (operandPages[operand] << 2) | (gaps[operand] & 3);
  }
  return at;
}

function countWrites(count) {
  let writes = 0;
  for (let i = 0; i < count; i++) writes += codes[i] & 1;
  return writes;
}

let writes = 0;
for (const column of chunks()) {
  const fetched = fillFetches(column('codePages'), column('codeRuns'));
  const [gaps, distances] = [column('gaps', Uint8Array), column('distances', Uint8Array)];
  writes += countWrites(Math.max(fetched, fillOperands(gaps, column('longGaps'), distances, column('farPages'))));
}
console.log(writes);
