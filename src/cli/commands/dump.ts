import type { Command } from 'commander';
import { type Dump, dumpImage } from '../../inspect/image.js';
import { alignColumns, paragraphs } from '../../report/table.js';
import { describeCuts } from '../../report/words.js';
import { MmulabError } from '../../support/errors.js';
import { writeWhole } from '../../support/output-file.js';
import { formatCount, formatSize, parseCount, printable, readSize } from '../../support/units.js';
import { applyBackingFile } from '../backing-file.js';
import { printFitted } from '../console.js';
import { addReplayOptions, defineCommand, type Flags } from '../options.js';
import { replayGiven } from '../replay.js';
import { sourceOf } from '../sources.js';

const MAPPINGS_SHOWN = 20;

function render(
  { base, bytes, pid, root, upperRoot, levels, pageSize, mappings }: Dump,
  image: string,
  cuts: string[],
): string {
  const rows = mappings
    .slice(0, MAPPINGS_SHOWN)
    .map(({ virtual, physical, size, readable, writable, executable, accessed, dirty }) => [
      virtual,
      physical,
      [readable, writable, executable].map((right, index) => (right ? 'rwx'[index] : '-')).join(''),
      [accessed && 'accessed', dirty && 'dirty', size > pageSize && `huge (${formatSize(size)})`]
        .filter(Boolean)
        .join(', '),
    ]);
  return paragraphs(
    [
      `Wrote ${printable(image)} (${formatSize(bytes)}), to be loaded at ${base}.`,
      `The ${levels}-level tables of process ${pid} have their root at ${root}${upperRoot ? `, and that of the upper half at ${upperRoot}` : ''}.`,
    ],
    cuts,
    alignColumns([['Virtual', 'Physical', 'Rights', 'Bits'], ...rows], 'rrl'),
    mappings.length > rows.length ? [`and ${formatCount(mappings.length - rows.length)} more, which --json lists`] : [],
  );
}

async function dump(
  name: string | undefined,
  given: Flags & { image: string; base: string; process?: string },
): Promise<void> {
  const base = readSize(given.base);
  if (base === undefined) throw new MmulabError(`--base takes an address such as 0x200000, not "${given.base}"`);
  const pid = given.process === undefined ? undefined : parseCount('--process', given.process);
  const [flags, readOrigin] = applyBackingFile(given);
  const { simulation, report } = await replayGiven(sourceOf(name, flags), flags, () => ({ readOrigin }));
  const result = await writeWhole(flags.image, (file) => dumpImage(simulation, file, base, pid));
  const { trace } = report;
  printFitted(flags.json, { ...result, trace }, () => render(result, flags.image, describeCuts([trace])));
}

export function addDump(program: Command): void {
  const command = defineCommand(
    program,
    'dump [trace]',
    'write physical memory after a replay, page tables included, as a raw image',
    ['dump demo:sort --frames 16 --arch sv48 --image ram.img --base 0x200000'],
  );
  command
    .requiredOption('--image <file>', 'the image to write')
    .option('--base <address>', 'the physical address at which it will be loaded', '0')
    .option('--process <pid>', 'whose root and mappings to give (default: the one that ran last)')
    .option('--backing-file <file>', "memory's first contents; without it, frames hold zeros");
  addReplayOptions(command, 'dump').action(dump);
}
