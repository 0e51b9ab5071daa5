import type { Command } from 'commander';
import { resolveSettings } from '../../machine/settings.js';
import { MmulabError, oneOf } from '../../support/errors.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import { parseCount, parseShare } from '../../support/units.js';
import { generateTrace, PATTERNS, type Pattern } from '../../trace/generate.js';
import { defineCommand, type Flags } from '../options.js';
import { TO_OPTION, writeTrace } from './convert.js';

const PATTERN_OF_OPTION = { alpha: 'zipf', stride: 'stride', phases: 'phases', workingSet: 'phases' } satisfies Record<
  string,
  Pattern
>;

type GenerateFlags = Flags &
  Record<'output' | 'accesses' | 'pages' | 'writes' | 'seed', string> &
  Partial<Record<keyof typeof PATTERN_OF_OPTION | 'to', string>>;

async function generate(name: string, flags: GenerateFlags): Promise<void> {
  const pattern = oneOf('the pattern', name, PATTERNS);
  for (const [option, owner] of Object.entries(PATTERN_OF_OPTION)) {
    if (option in flags && owner !== pattern) {
      throw new MmulabError(`--${option.replace('S', '-s')} belongs to the ${owner} pattern, not to ${pattern}`);
    }
  }
  const settings = resolveSettings(flags);
  const pages = parseCount('--pages', flags.pages, 1);
  checkLimit('--pages', pages, LIMITS.pages);
  const alpha = Number(flags.alpha ?? 0.9);
  if (!(alpha >= 0 && alpha <= 10)) throw new MmulabError(`--alpha takes a number from 0 to 10, not "${flags.alpha}"`);
  const workingSet = parseCount('--working-set', flags.workingSet ?? Math.ceil(pages / 10), 1);
  if (workingSet > pages) throw new MmulabError(`--working-set ${workingSet} is more than --pages ${pages}`);
  const trace = generateTrace({
    pattern,
    pages,
    alpha,
    workingSet,
    accesses: parseCount('--accesses', flags.accesses, 1),
    pageBits: settings.pageBits,
    writes: parseShare('--writes', flags.writes),
    seed: parseCount('--seed', flags.seed),
    stride: parseCount('--stride', flags.stride ?? 16, 1),
    phases: parseCount('--phases', flags.phases ?? 10, 1),
  });
  await writeTrace([{ name: trace.name, open: async () => trace }], flags.output, flags);
}

const PATTERN_HELP = `
Patterns:
  zipf     picks pages at random, and a few of them far more often
  uniform  picks all pages equally often
  loop     goes through the pages in order, over and over
  scan     goes through them once, and stays equally long on each
  stride   takes every nth page, and then starts again from the next
  phases   picks from a working set that moves`;

export function addGenerate(program: Command): void {
  defineCommand(program, 'generate <pattern>', `write a seeded synthetic trace: ${PATTERNS.join(', ')}`, [
    'generate zipf -o zipf.mmut --accesses 1M --pages 50000 --writes 30%',
  ])
    .requiredOption('-o, --output <file>', 'where to write it; - is standard output')
    .option(...TO_OPTION)
    .option('--accesses <n>', 'length of the trace', '1M')
    .option('--pages <n>', 'pages to draw from', '10000')
    .option('--writes <share>', 'share of the accesses that write', '0')
    .option('--seed <n>', 'the same seed gives the same trace', '1')
    .option('--page-size <size>', 'distance between pages (default 4KiB)')
    .option('--alpha <x>', 'zipf: the exponent (default 0.9)')
    .option('--stride <n>', 'stride: pages from one access to the next (default 16)')
    .option('--phases <n>', 'phases: how many (default 10)')
    .option('--working-set <n>', 'phases: pages that each uses (default a tenth of --pages)')
    .addHelpText('after', PATTERN_HELP)
    .action(generate);
}
