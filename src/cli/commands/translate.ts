import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { applyGivenState, framesOf, type GivenState, parseGivenState } from '../../inspect/given-state.js';
import { recordTranslations, type Translation } from '../../inspect/translations.js';
import { framesForAllOf, readTypedList } from '../../inspect/typed-list.js';
import { resolveSettings } from '../../machine/settings.js';
import type { Simulation } from '../../machine/simulation.js';
import { renderTranslations } from '../../report/translate-text.js';
import { MmulabError } from '../../support/errors.js';
import { traceOfRefs } from '../../trace/refs.js';
import { applyBackingFile } from '../backing-file.js';
import { printResult } from '../console.js';
import { addReplayOptions, defineCommand, type Flags } from '../options.js';
import { replayGiven } from '../replay.js';
import { sourceOf } from '../sources.js';

const ADDRESSES = /^(?:(?:0x[0-9a-f]+|[0-9a-f]+h|[0-9a-f]*\d[0-9a-f]*)(?::[rwx])?(?:[\s,、，]+|$))+$/i;

/** Addresses on the command line stand for `--refs` with `--format addresses`. */
function traceIn(words: string[], flags: Flags): [name: string | undefined, flags: Flags] {
  const areAddresses = words.length > 0 && words.every((word) => ADDRESSES.test(word) && !existsSync(word));
  if (areAddresses && flags.refs === undefined)
    return [undefined, { format: 'addresses', ...flags, refs: words.join(' '), refsName: 'the command line' }];
  if (words.length > 1) throw new MmulabError('translate takes one trace, or addresses such as 0x3A7F 3085');
  return [words[0], { ...flags, expectsAddresses: true }];
}

/** `all` frames must reach the table's own, which the trace's footprint knows nothing of. */
async function withRoomFor(state: GivenState, flags: Flags): Promise<Flags> {
  const { frames, paging, standby } = resolveSettings(flags);
  if (frames !== 'all') return flags;
  if (flags.refs === undefined) throw new MmulabError('--table with a trace file needs a count; add --frames N');
  const list = await readTypedList(traceOfRefs(flags.refs, { ...flags, warn: () => {} }, flags.refsName), paging);
  return { ...flags, frames: framesForAllOf(list, state) + standby };
}

interface TranslateFlags extends Flags {
  brief?: boolean;
  table?: string;
  inTlb?: string;
}

async function translate(words: string[], given: TranslateFlags): Promise<void> {
  const state = parseGivenState(given);
  const [name, named] = traceIn(words, given);
  const [flags, readOrigin] = applyBackingFile(state ? await withRoomFor(state, named) : named);
  const givenFrames = state && framesOf(state, resolveSettings(flags));
  const translations: Translation[] = [];
  let radix = 16;
  const { report } = await replayGiven(sourceOf(name, flags), flags, (trace) => {
    radix = trace.radix ?? radix;
    let machine: Simulation | undefined;
    return {
      readOrigin,
      offsets: true,
      isPlain: state !== undefined,
      givenFrames,
      attach(simulation) {
        machine = simulation;
        if (state) applyGivenState(simulation, trace, state);
        return recordTranslations(simulation, trace, translations);
      },
      // A file shows only as it is read whether it has mappings or names.
      afterBatch() {
        if (state && name !== undefined && (machine?.kernel.spaces.hasMappings || trace.labels.length > 0))
          throw new MmulabError(`--table needs plain addresses or page numbers, and ${name} has mappings or names`);
      },
    };
  });
  printResult(flags.json, { ...report, translations }, () =>
    renderTranslations(report, translations, { brief: given.brief ?? false, radix }),
  );
}

export function addTranslate(program: Command): void {
  const command = defineCommand(
    program,
    'translate [trace|addresses...]',
    'explain each address: its split, the TLB, the walk and the fault',
    [
      'translate 0x3A7F 3085 --page-size 1k',
      'translate demo:sort --limit 3 --arch sv39',
      'translate 0x1A2B --table 0=5,1=2:dirty,3=7 --in-tlb 1,3',
    ],
  );
  command
    .option('--backing-file <file>', "memory's first contents; each byte that is accessed is printed")
    .option('--table <page=frame,...>', 'pages that start in memory, oldest first; each may add :dirty and :referenced')
    .option('--in-tlb <page,...>', 'those of them that start in the TLB, oldest first')
    .option('--brief', 'print one line for each address');
  addReplayOptions(command).action(translate);
}
