// Turns the tool's messages on files and pipes into events.
import { FILE_RANGE_CALLS, type TraceEvent, WRITE } from '../trace/model.js';
import type { FileNames } from './file-names.js';
import { nameOf, segmentIdentity } from './mapping-events.js';
import { PipeBuffers } from './pipe-buffers.js';
import type { Message } from './protocol.js';

const NOT_ON_DISK = /^\/(?:proc|sys)\//;

const kernelMemory = (change: number): TraceEvent[] => (change === 0 ? [] : [{ type: 'kernelMemory', change }]);

export class FileEvents {
  private readonly identityByWatch = new Map<number, string>();
  private readonly pipes = new PipeBuffers();
  /** The files on disks that may have dirty pages, each with its device. */
  private readonly written = new Map<string, bigint>();

  constructor(private readonly names: FileNames) {}

  /** Of a file on a disk, whose device and inode start at a field. */
  noteWritable(message: Message, field: number): void {
    this.written.set(message.identity(field), message.wide(field));
  }

  eventsOf(message: Message): TraceEvent[] {
    switch (message.type) {
      case 'transfer':
        return this.transfer(message);
      case 'fileRange':
        return this.callOnRange(message);
      case 'synced':
        return this.syncAll(message.wide(0));
      case 'piped': {
        const [length, pipe] = [message.number(1), message.identity(2)];
        const isWrite = message.number(0) === WRITE;
        return kernelMemory(
          isWrite ? this.pipes.write(pipe, length, message.number(4)) : this.pipes.read(pipe, length),
        );
      }
      case 'watched':
        this.identityByWatch.set(message.number(0), message.identity(1));
        if (message.number(3) !== 0) this.pipes.open(message.identity(1));
        return [];
      case 'emptied':
        return this.end(message.identity(0));
      case 'segmentGone':
        return this.end(segmentIdentity(message.number(0)));
      case 'fileGone': {
        const identity = this.identityByWatch.get(message.number(0));
        this.identityByWatch.delete(message.number(0));
        return identity === undefined ? [] : this.end(identity);
      }
      default:
        return [];
    }
  }

  private transfer(message: Message): TraceEvent[] {
    const { text } = message;
    if (NOT_ON_DISK.test(text)) return [];
    const type = message.number(0) === WRITE ? 'writeFile' : 'readFile';
    const file = nameOf(this.names, text, message.identity(3));
    const inMemory = message.number(6) !== 0 || undefined;
    if (type === 'writeFile' && !inMemory) this.noteWritable(message, 3);
    return [{ type, file, offset: message.wide(1), length: message.wide(2), fileSize: message.wide(5), inMemory }];
  }

  private callOnRange(message: Message): TraceEvent[] {
    const [type, identity] = [FILE_RANGE_CALLS[message.number(0)], message.identity(3)];
    const range = { offset: message.wide(1), length: message.wide(2) };
    if (type === 'prefetchFile') {
      // A read of nothing tells the file's size.
      const file = nameOf(this.names, message.text, identity);
      return [
        { type: 'readFile', file, offset: 0n, length: 0n, fileSize: message.wide(5) },
        { type, file, ...range },
      ];
    }
    // A file that the trace has not named has no pages in memory.
    const file = this.names.known(identity);
    return file === undefined ? [] : [{ type, file, ...range }];
  }

  /** Device 0 stands for all. */
  private syncAll(device: bigint): TraceEvent[] {
    return [...this.written].flatMap(([identity, itsDevice]) => {
      const file = this.names.known(identity);
      const isSynced = file !== undefined && (device === 0n || device === itsDevice);
      return isSynced ? { type: 'syncFile', file, offset: 0n, length: 0n } : [];
    });
  }

  private end(identity: string): TraceEvent[] {
    this.written.delete(identity);
    const file = this.names.forget(identity);
    return file === undefined ? kernelMemory(this.pipes.close(identity)) : [{ type: 'dropFile', file }];
  }
}
