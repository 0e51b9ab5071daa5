import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onAbruptEnd } from './cleanup.js';
import { fileError, MmulabError, systemCodeOf } from './errors.js';

const STANDARD_OUTPUT = 1;
const TEXT_BUFFER_LENGTH = 1 << 16;
const COPY_BYTES = 1 << 20;
export const DRAFT_NAME = /^\.mmulab-.*\.part$/;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Writes all of `bytes`, waiting whenever a pipe is full. */
export function writeFully(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fs.writeSync(
        descriptor,
        bytes,
        done,
        bytes.length - done,
        position === undefined ? null : position + done,
      );
    } catch (error) {
      if (systemCodeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

/** A file that appears whole or not at all. `-`, pipes and devices are written directly. */
export class OutputFile {
  private readonly descriptor: number;
  private readonly draft?: { path: string; target: string; cancelCleanUp: () => void };
  private text = '';
  private open = true;

  constructor(readonly name: string) {
    if (name === '-') {
      this.descriptor = STANDARD_OUTPUT;
      return;
    }
    const existing = this.attempt(() => fs.statSync(name, { throwIfNoEntry: false }));
    if (existing && !existing.isFile()) {
      this.descriptor = this.attempt(() => fs.openSync(name, 'w'));
      return;
    }
    const target = existing ? fs.realpathSync(name) : name;
    const draft = path.join(path.dirname(target), `.mmulab-${process.pid}-${Math.random().toString(36).slice(2)}.part`);
    const cancelCleanUp = onAbruptEnd(() => fs.rmSync(draft, { force: true }));
    try {
      this.descriptor = fs.openSync(draft, 'wx+', existing?.mode);
    } catch (error) {
      cancelCleanUp();
      throw fileError('write', name, error);
    }
    this.draft = { path: draft, target, cancelCleanUp };
  }

  write(data: Uint8Array | string): void {
    if (typeof data === 'string') {
      this.text += data;
      if (this.text.length >= TEXT_BUFFER_LENGTH) this.flush();
      return;
    }
    this.flush();
    this.attempt(() => writeFully(this.descriptor, data));
  }

  writeAt(position: number, bytes: Uint8Array): void {
    this.attempt(() => writeFully(this.descriptor, bytes, position));
  }

  /** Sets the length; parts never written take no disk space. */
  resize(length: number): void {
    this.attempt(() => fs.ftruncateSync(this.descriptor, length));
  }

  /** Takes the draft's name away, so that there is nothing to clean up. False if the file is written directly. */
  unlinkDraft(): boolean {
    const { draft } = this;
    if (draft) this.attempt(() => fs.unlinkSync(draft.path));
    draft?.cancelCleanUp();
    return draft !== undefined;
  }

  async copyTo(other: OutputFile): Promise<void> {
    this.flush();
    const piece = Buffer.allocUnsafe(COPY_BYTES);
    for (let position = 0; ; await nextTurn()) {
      const length = this.attempt(() => fs.readSync(this.descriptor, piece, 0, piece.length, position));
      if (length === 0) return;
      other.write(piece.subarray(0, length));
      position += length;
    }
  }

  commit(): void {
    this.flush();
    const { draft } = this;
    if (draft) this.attempt(() => fs.fsyncSync(this.descriptor));
    this.close();
    if (draft) this.attempt(() => fs.renameSync(draft.path, draft.target));
    draft?.cancelCleanUp();
  }

  discard(): void {
    this.close();
    if (this.draft) fs.rmSync(this.draft.path, { force: true });
    this.draft?.cancelCleanUp();
  }

  private flush(): void {
    const { text } = this;
    this.text = '';
    if (text) this.attempt(() => writeFully(this.descriptor, Buffer.from(text)));
  }

  private close(): void {
    if (this.open && this.descriptor !== STANDARD_OUTPUT) fs.closeSync(this.descriptor);
    this.open = false;
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw fileError('write', this.name === '-' ? 'standard output' : this.name, error);
    }
  }
}

/** Keeps what `fill` wrote only if it succeeds. */
export async function writeWhole<T>(name: string, fill: (file: OutputFile) => T | Promise<T>): Promise<T> {
  const file = new OutputFile(name);
  try {
    const result = await fill(file);
    file.commit();
    return result;
  } catch (error) {
    file.discard();
    throw error;
  }
}

/**
 * The same, for a `fill` that may never give way. While a draft has a name, signals wait for the event loop to remove
 * it. This one has none, so they end the process at once; the price is a copy at the end.
 */
export async function writeWholeInterruptibly<T>(name: string, fill: (file: OutputFile) => Promise<T>): Promise<T> {
  const file = new OutputFile(name);
  try {
    const hasDraft = file.unlinkDraft();
    const result = await fill(file);
    if (hasDraft) await writeWhole(name, (named) => file.copyTo(named));
    else file.commit();
    return result;
  } finally {
    file.discard();
  }
}

export function writeWholeNow(name: string, data: Uint8Array | string): void {
  const file = new OutputFile(name);
  try {
    file.write(data);
    file.commit();
  } catch (error) {
    file.discard();
    throw error;
  }
}

/** Compares the files themselves, so that links and other spellings of a path are caught too. */
export function refuseOverwrite(output: string, inputs: readonly string[]): void {
  const identify = (name: string, descriptor: number): string | undefined => {
    try {
      const stats = name === '-' ? fs.fstatSync(descriptor, { bigint: true }) : fs.statSync(name, { bigint: true });
      return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  const target = identify(output, STANDARD_OUTPUT);
  if (target && inputs.some((input) => identify(input, 0) === target)) {
    throw new MmulabError(`${output} is also an input and would be overwritten; choose another name`);
  }
}
