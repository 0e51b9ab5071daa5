// npm run kernel [-- SECTION...]   Sets the model against a real Linux under QEMU.
import { Argument, Command, InvalidArgumentError } from 'commander';
import { compare, SECTIONS } from './compare.mjs';
import { kernelPackage } from './packages.mjs';
import { printCases, printSummary } from './tables.mjs';

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

async function main(sections, { json, ...options }) {
  const kernel = kernelPackage();
  if (!json) console.log(`Kernel: ${kernel}, under QEMU.`);
  const comparisons = [];
  for (const name of sections.length > 0 ? sections : Object.keys(SECTIONS)) {
    const comparison = await compare(name, { ...options, kernel });
    if (comparison.cases.length === 0) continue;
    comparisons.push(comparison);
    if (!json) printCases(comparison);
  }
  if (comparisons.length === 0) throw new Error('there is no such case; --cached-only --real-only lists those known');
  if (json) console.log(JSON.stringify(comparisons, null, 2));
  else printSummary(comparisons);
}

const command = new Command('npm run kernel --')
  .description('KERNEL names another Debian kernel package, and MMULAB another dist/cli.cjs.')
  .addArgument(new Argument('[sections...]', 'all, if none is given').choices(Object.keys(SECTIONS)))
  .option('--only <cases>', 'with commas, as in sort,zipf/50,*/80/mglru', (text) => text.split(','))
  .option('--repeats <n>', 'real runs of each case (default: 3 for pressure and zram, or else 1)', positive)
  .option('--real-only', 'record and replay nothing')
  .option('--cached-only', 'boot no guest, and use the real runs that are cached')
  .option('--json', "print JSON, with all of the kernel's counters and the model's reports")
  .action(main);
await command.parseAsync().catch((error) => command.error(`error: ${error.message}`));
