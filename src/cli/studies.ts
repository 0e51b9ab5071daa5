import type { TraceName } from '../machine/report.js';
import type { ChartPage } from '../report/html/model.js';
import { describeCuts } from '../report/words.js';
import { plural } from '../support/units.js';
import { printResult, terminalWidth, warn } from './console.js';
import { writePage } from './html.js';
import type { Flags } from './options.js';

const FAILURES_SHOWN = 20;

interface Forms {
  traces: (TraceName | undefined)[];
  page(command: string): Promise<ChartPage>;
  csv(): string;
  text(width: number): string;
}

/** A study prints what it has, in the form that was asked for, and then names the jobs that gave nothing. */
export async function presentStudy(
  result: { failed: { job: string; error: string }[] },
  flags: Flags,
  { traces, page, csv, text }: Forms,
): Promise<void> {
  await writePage(flags, page);
  // CSV has no place to say that a trace was cut.
  if (flags.csv) describeCuts(traces).forEach(warn);
  printResult(flags.json, result, () => (flags.csv ? csv() : text(terminalWidth())));
  const { failed } = result;
  for (const { job, error } of failed.slice(0, FAILURES_SHOWN)) warn(`no result for ${job}: ${error}`);
  if (failed.length > FAILURES_SHOWN)
    warn(`and none for ${plural(failed.length - FAILURES_SHOWN, 'more job')}, which --json lists`);
  if (failed.length > 0) process.exitCode = 1;
}
