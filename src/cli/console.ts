import { createRequire } from 'node:module';
import { isatty } from 'node:tty';
import { fitted } from '../report/table.js';
import { fileError } from '../support/errors.js';
import { writeFully } from '../support/output-file.js';

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;
const PROGRESS_DELAY_MS = 500;
const BAR_STEPS = 1000;

interface Bar {
  update(value: number, payload: object): void;
  stop(): void;
}

const onTerminal = isatty(STANDARD_ERROR);
/** Taken before `process.stdout` is diverted. */
const terminal = isatty(STANDARD_OUTPUT) ? process.stdout : undefined;
let bar: Bar | undefined;

export function print(text: string): void {
  try {
    writeFully(STANDARD_OUTPUT, Buffer.from(text));
  } catch (error) {
    throw fileError('write', 'standard output', error);
  }
}

/** Prints JSON, or the text for people. */
export function printResult(asJson: boolean | undefined, result: object, render: () => string): void {
  endProgress();
  print(asJson ? `${JSON.stringify(result, null, 2)}\n` : render());
}

/** The same, for text that has not been laid out to a width. */
export function printFitted(asJson: boolean | undefined, result: object, render: () => string): void {
  printResult(asJson, result, () => fitted(render(), terminalWidth()));
}

export function warn(message: string): void {
  endProgress();
  try {
    writeFully(STANDARD_ERROR, Buffer.from(`mmulab: ${message}\n`));
  } catch {
    // With standard error closed there is nowhere left to say anything.
  }
}

export function terminalWidth(): number {
  return Number(process.env.COLUMNS) || terminal?.columns || 80;
}

/** Shows a bar on a terminal, once the work has lasted long enough to want one. `share` may be unknown. */
export function showProgress(share: number | undefined, detail = ''): void {
  if (bar) bar.update(Math.round((share ?? 0) * BAR_STEPS), { detail });
  if (!onTerminal || bar || performance.now() < PROGRESS_DELAY_MS) return;
  // An `import()` would wait for turns of the event loop, which a busy run seldom gives.
  const { SingleBar, Presets }: typeof import('cli-progress') = createRequire(import.meta.url)('cli-progress');
  const format = share === undefined ? '{duration_formatted} {detail}' : '{bar} {percentage}% {detail}';
  const started = new SingleBar({ format, clearOnComplete: true, barsize: 30, linewrap: true }, Presets.shades_classic);
  started.start(BAR_STEPS, Math.round((share ?? 0) * BAR_STEPS), { detail });
  bar = started;
}

export function endProgress(): void {
  bar?.stop();
  bar = undefined;
}
