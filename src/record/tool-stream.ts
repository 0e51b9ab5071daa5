// Reads the frames of all recorded processes, in the order of the pipe.
import { FETCH } from '../trace/model.js';
import { OFFSET_MASK } from '../trace/native/details.js';
import { SymbolCollector } from '../trace/symbols.js';
import { ChunkBuilder } from './chunk-builder.js';
import { FileEvents } from './file-events.js';
import { FileNames } from './file-names.js';
import { LandmarkBuilder } from './landmark-builder.js';
import { effectiveRights, eventOf } from './mapping-events.js';
import type { Phase } from './phase.js';
import { type Process, Processes } from './processes.js';
import { Message, SOURCES } from './protocol.js';

/** The words of a block's message before its accesses. */
const BLOCK_HEAD_WORDS = 8;
const FUNCTION_AND_OFFSET = /^(.*?)(?:\+(\d+))?$/s;

export class ToolStream {
  readonly processes: Processes;
  readonly symbols = new SymbolCollector();
  private readonly names = new FileNames();
  private readonly files = new FileEvents(this.names);
  readonly unfollowed = new Set<string>();

  constructor(
    private readonly builder: ChunkBuilder | LandmarkBuilder,
    private readonly phase: Phase,
  ) {
    this.processes = new Processes((event) => builder.addEvent(event));
  }

  addFrame(systemPid: number, records: Int32Array): void {
    const { processes, builder } = this;
    for (let at = 0; at < records.length; ) {
      const process = processes.live.get(systemPid);
      if (process) {
        processes.switchTo(process);
        if (builder instanceof ChunkBuilder) at = builder.addBlocks(records, at, process.translations);
        if (at === records.length) return;
      }
      const message = new Message(records, at);
      at = message.end;
      if (message.type === 'image') processes.loadImage(systemPid, message.text);
      else if (message.type === 'born') processes.endFork(`${message.number(0)} ${message.number(1)}`, systemPid);
      else if (process) this.apply(message, systemPid, process);
      else return;
    }
  }

  private apply(message: Message, systemPid: number, process: Process): void {
    const { processes, builder } = this;
    switch (message.type) {
      case 'block':
        this.define(message, process);
        break;
      case 'phase':
        this.phase.note(message.number(0) !== 0, systemPid, builder);
        break;
      case 'source':
        this.addSource(message);
        break;
      case 'access':
        builder.addRecord(message.number(0), message.words[3], message.words[2], message.number(2));
        break;
      case 'window':
        if (builder instanceof LandmarkBuilder) builder.addWindow(message);
        break;
      case 'thread':
        builder.addEvent({ type: 'thread', tid: message.number(0) });
        break;
      case 'threads':
        processes.changeThreads(process, message.number(0) !== 0 ? 1 : -1);
        break;
      case 'unfollowed':
        if (!builder.isPastLimit) this.unfollowed.add(message.text);
        break;
      case 'forking':
        processes.beginFork(process, `${systemPid} ${message.number(0)}`, message.number(1) !== 0);
        break;
      case 'withheld': {
        const span = { start: message.wide(0), size: message.wide(1) };
        const token = `${systemPid} ${message.number(3)}`;
        processes.withhold(process, token, span, effectiveRights(message.number(2)), message.number(4) !== 0);
        break;
      }
      case 'forked':
        processes.endFork(`${systemPid} ${message.number(0)}`, message.number(1));
        break;
      case 'reaped':
        processes.reap(message.number(0), message.number(1) !== 0);
        break;
      case 'exit':
        processes.end(systemPid);
        break;
      default: {
        const event = eventOf(message, this.names);
        if (event?.type === 'map' && event.shared && event.file && !event.inMemory) this.files.noteWritable(message, 5);
        for (const each of event ? [event] : this.files.eventsOf(message)) builder.addEvent(each);
      }
    }
  }

  private addSource(message: Message): void {
    const symbols = this.symbols.of(this.names.nameOf('', message.identity(0)));
    const [start, size, source] = [message.number(2), message.number(3), SOURCES[message.number(4)]];
    if (source === 'line') symbols.lines.add([start, size, message.text, message.number(5)]);
    else if (source === 'stub') symbols.stubs.add([start, size]);
    else symbols.unread = true;
  }

  private define(message: Message, { translations }: Process): void {
    const accesses = message.words.subarray(BLOCK_HEAD_WORDS);
    const isFetch = (_: number, at: number): boolean => at % 4 === 0 && (accesses[at] & 0xff) === FETCH;
    const [first, last] = [Math.max(accesses.findIndex(isFetch), 0), Math.max(accesses.findLastIndex(isFetch), 0)];
    const page = accesses[first + 2] & ~OFFSET_MASK;
    const end = accesses[last + 2] + (accesses[last] >>> 8);
    if (this.builder instanceof ChunkBuilder) {
      const block = this.builder.dictionary.numberOf(accesses);
      translations.set(message.number(0), block, accesses[first + 3], page, ((end - 1) & ~OFFSET_MASK) !== page);
    }
    const { text } = message;
    if (text === '') return;
    const [, name, offset = 0] = FUNCTION_AND_OFFSET.exec(text) ?? [];
    const start = message.number(3);
    const file = this.names.nameOf('', message.identity(1));
    this.symbols
      .of(file)
      .functions.add([start - Number(offset), Number(offset) + ((end - accesses[first + 2]) | 0), name]);
  }
}
