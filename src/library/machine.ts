import type { ReadOrigin } from '../kernel/config.js';
import type { FaultCause, FaultClass } from '../kernel/ledger.js';
import { buildReport } from '../machine/build-report.js';
import type { MachineOptions } from '../machine/options.js';
import { collectOutcomes, type Outcome } from '../machine/outcome.js';
import type { Report } from '../machine/report.js';
import { resolveSettings } from '../machine/settings.js';
import { Simulation } from '../machine/simulation.js';
import { chooseBuiltIn } from '../policies/choice.js';
import { chooseCustom, modulePathOf } from '../policies/definition.js';
import { MmulabError, oneOf } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { formatHex, formatSize } from '../support/units.js';
import { highHalf, lowHalf } from '../support/wide.js';
import {
  type AccessKind,
  ADVICE,
  type Advice,
  KIND_NAMES,
  READ,
  RecordBatch,
  readRights,
  type Span,
  type TraceEvent,
  WRITE,
} from '../trace/model.js';
import { Pager } from '../trace/pager.js';
import { untagged } from '../trace/untag.js';
import {
  entriesOf,
  type FrameState,
  framesOf,
  type PageEntry,
  placeOf,
  type TlbEntry,
  tlbOf,
  type Victim,
} from './machine-state.js';
import {
  ADDRESS,
  BOOLEAN,
  BYTES,
  checkOptions,
  checkValue,
  describeValue,
  FILES,
  TEXT,
  typesFor,
} from './option-types.js';

const OPTION_TYPES = { ...typesFor('machine'), data: BOOLEAN, files: FILES, image: BYTES };
const MAP_TYPES = { file: TEXT, offset: ADDRESS, shared: BOOLEAN, name: TEXT, huge: BOOLEAN };
const ADDRESS_END = 1n << 64n;

export type Address = number | bigint;

export interface DataOptions {
  /** Makes frames and the backing store hold real bytes, for `read` and `write`. */
  data?: boolean;
  /** First contents of mapped files, by name. They are never changed. */
  files?: Record<string, Uint8Array>;
  /** First contents of memory, for a machine without mappings. */
  image?: Uint8Array;
}

export interface MapOptions {
  /** Leave it out for anonymous memory. */
  file?: string;
  offset?: Address;
  shared?: boolean;
  /** As `MAP_HUGETLB`. */
  huge?: boolean;
  /** What reports call the mapping. */
  name?: string;
}

export interface AccessResult {
  /** Null if the access was invalid. */
  physical: bigint | null;
  fault: FaultClass | null;
  cause: FaultCause | null;
  tlbHit: boolean;
  /** The pages that it evicted. Readahead and huge pages can take more than one. */
  victims: Victim[];
}

function toBigInt(what: string, value: Address): bigint {
  if ((typeof value === 'bigint' || Number.isSafeInteger(value)) && value >= 0 && value < ADDRESS_END)
    return BigInt(value);
  throw new MmulabError(
    `${what} must be a whole number of up to 64 bits (a bigint past 2^53), not ${describeValue(value)}`,
  );
}

function spanOf(address: Address, size: Address): Span {
  const span = { start: toBigInt('an address', address), size: toBigInt('a size', size) };
  if (span.size > 0n && span.start + span.size <= ADDRESS_END) return span;
  throw new MmulabError(`the range of ${size} bytes at ${formatHex(span.start)} is empty, or passes the end of memory`);
}

function rightsOf(text: string): number {
  checkValue('rights', text, TEXT);
  const rights = readRights(text);
  if (rights === undefined) throw new MmulabError(`rights are any of r, w and x, or -, not "${text}"`);
  return rights;
}

function pidOf(pid: number): number {
  if (Number.isInteger(pid) && pid >= 0 && pid <= LIMITS.processId) return pid;
  throw new MmulabError(`a process id is a whole number from 0 to ${LIMITS.processId}, not ${describeValue(pid)}`);
}

function roomFor(length: number): Uint8Array {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new MmulabError(`there is no room for an array of ${formatSize(length)}; read it in parts`, { cause });
  }
}

function originOf({ data, files, image }: DataOptions): ReadOrigin | undefined {
  if (!data && (files || image))
    throw new MmulabError('files and image give memory its bytes, so they need data: true');
  if (!data) return undefined;
  return (file, offset, into) => {
    const bytes = file === undefined ? image : files && Object.hasOwn(files, file) ? files[file] : undefined;
    if (bytes) into.set(bytes.subarray(Number(offset), Number(offset) + into.length));
  };
}

/** `Machine` runs in browsers too, which have no process warnings. */
const warn = (message: string): void => console.warn(`mmulab: ${message}`);

function warnOfUnusedImage({ image, backing = 'file' }: MachineOptions & DataOptions): void {
  if (!image || backing === 'file') return;
  const pages = backing === 'anon' ? 'every page' : 'a page that is first written';
  warn(`with backing: '${backing}', ${pages} starts as zeros and not from image; leave out backing`);
}

/** A machine that takes one access at a time. For whole traces, `replay` gives the same counts much faster. */
export class Machine {
  /** @internal */
  readonly simulation: Simulation;
  private readonly pager: Pager;
  private readonly records = new RecordBatch();
  private readonly pageSize: bigint;
  private readonly takeOutcome: () => Outcome;
  private victims: Victim[] = [];
  private usesImage: boolean;

  constructor(machineOptions: MachineOptions & DataOptions) {
    const options = checkOptions(machineOptions, OPTION_TYPES);
    const settings = resolveSettings({ ...options, backing: options.backing ?? (options.image ? 'file' : undefined) });
    const { frames, local } = settings;
    const { policy: given = 'lru' } = options;
    if (typeof frames !== 'number')
      throw new MmulabError('a Machine needs a number of frames: it cannot know the footprint in advance');
    if (typeof given === 'string' && modulePathOf(given))
      throw new MmulabError(`a Machine loads no modules; import ${given} and pass it as the policy`);
    const policy = typeof given === 'string' ? chooseBuiltIn(given) : chooseCustom(given);
    if (policy.needs === 'future') throw new MmulabError(`policy ${policy.label} needs the whole trace; use replay()`);
    const quotas = local?.map((quota, pid) => ({ frames: quota, pids: [pid] }));
    this.simulation = new Simulation({
      settings,
      frames,
      policy,
      quotas,
      isPlain: true,
      readOrigin: originOf(options),
    });
    warnOfUnusedImage(options);
    this.usesImage = options.image !== undefined;
    this.pager = new Pager(settings.paging, 'address', 1);
    this.pageSize = 1n << BigInt(settings.pageBits);
    this.takeOutcome = collectOutcomes(this.simulation);
    this.simulation.kernel.ledger.observers.push({
      eviction: (page, frame, dirty) => this.victims.push({ ...placeOf(this.simulation, page), frame, dirty }),
    });
  }

  /** One access. An invalid one is counted and returned, not thrown. */
  access(address: Address, kind: AccessKind = 'read'): AccessResult {
    checkValue('the kind of an access', kind, TEXT);
    return this.touch(
      toBigInt('an address', address),
      KIND_NAMES.indexOf(oneOf('the kind of an access', kind, KIND_NAMES)),
      0,
    );
  }

  /** Reads through the MMU, with one access for each page. It throws at an invalid one. */
  read(address: Address, length: number): Uint8Array {
    if (!Number.isSafeInteger(length) || length < 0)
      throw new MmulabError(`a length is a whole number of bytes, not ${describeValue(length)}`);
    const bytes = roomFor(length);
    this.transfer(address, READ, length, (memory, done) => bytes.set(memory, done));
    return bytes;
  }

  /** Writes through the MMU, with one access for each page. It throws at an invalid one; the pages before are written. */
  write(address: Address, bytes: Uint8Array): void {
    checkValue('write()', bytes, BYTES);
    this.transfer(address, WRITE, bytes.length, (memory, done) =>
      memory.set(bytes.subarray(done, done + memory.length)),
    );
  }

  /** `rights` is any of `r`, `w` and `x`, or `-`. After the first mapping, an address outside all of them is invalid. */
  map(address: Address, size: Address, rights: string, options: MapOptions = {}): void {
    const { file, name, huge, shared = false, offset = 0 } = checkOptions(options, MAP_TYPES);
    this.apply({
      type: 'map',
      ...spanOf(address, size),
      rights: rightsOf(rights),
      shared,
      file,
      name,
      huge,
      offset: toBigInt('an offset', offset),
    });
    if (this.usesImage) warn('image has no effect on mappings; give their bytes in files, and map them by name');
    this.usesImage = false;
  }

  unmap(address: Address, size: Address): void {
    this.apply({ type: 'unmap', ...spanOf(address, size) });
  }

  protect(address: Address, size: Address, rights: string): void {
    this.apply({ type: 'protect', ...spanOf(address, size), rights: rightsOf(rights) });
  }

  /** The parent goes on running. The first process is 0. */
  fork(pid: number): void {
    this.apply({ type: 'fork', pid: pidOf(pid) });
  }

  /** An unknown id starts an empty process. */
  switchTo(pid: number): void {
    const { quotas } = this.simulation.config;
    if (quotas && pidOf(pid) >= quotas.length)
      throw new MmulabError(`local has quotas for processes 0 to ${quotas.length - 1}, and none for ${pid}`);
    this.apply({ type: 'switch', pid: pidOf(pid) });
  }

  /** Goes on in that thread of the running process. The first is 0, and an unknown id starts another. */
  switchToThread(tid: number): void {
    this.apply({ type: 'thread', tid: pidOf(tid) });
  }

  advise(address: Address, size: Address, advice: Advice): void {
    checkValue('advice', advice, TEXT);
    this.apply({ type: 'advise', ...spanOf(address, size), advice: oneOf('advice', advice, ADVICE) });
  }

  exit(): void {
    this.apply({ type: 'exit' });
  }

  report(): Report {
    return buildReport(this.simulation);
  }

  /** The entries of the pages that are in memory or in swap, by process and page. Looking changes no count. */
  entries(): PageEntry[] {
    return entriesOf(this.simulation);
  }

  /** What each core's TLB holds, by level and page. */
  tlb(): TlbEntry[] {
    return tlbOf(this.simulation);
  }

  /** What each frame holds, by its number. A free frame is null. */
  frames(): (FrameState | null)[] {
    return framesOf(this.simulation);
  }

  private apply(event: TraceEvent): void {
    this.records.pushEvent(event);
    this.flush();
    // What a call evicts is not the next access's doing.
    this.victims = [];
  }

  private touch(pointer: bigint, kind: number, size: number, use?: (frame: number) => void): AccessResult {
    const address = this.simulation.config.settings.paging.ignoresTags ? untagged(pointer, kind) : pointer;
    const { entries } = this.simulation.kernel.mmu;
    const result: Pick<AccessResult, 'physical' | 'tlbHit'> = { physical: null, tlbHit: false };
    const walksBefore = this.simulation.kernel.mmu.walks;
    this.records.push(kind, highHalf(address), lowHalf(address), size);
    // The frame is used at once, since a tick or the cleaner may follow this very access.
    this.flush((page) => {
      result.tlbHit = this.simulation.kernel.mmu.walks === walksBefore;
      if (!entries.permits(page, kind)) return;
      result.physical = BigInt(entries.frameOf(page)) * this.pageSize + (address % this.pageSize);
      use?.(entries.frameOf(page));
    });
    const { fault, cause } = this.takeOutcome();
    return { physical: result.physical, fault, cause, tlbHit: result.tlbHit, victims: this.victims.splice(0) };
  }

  private flush(after: (page: number) => void = () => {}): void {
    const { simulation, pager, records } = this;
    try {
      if (simulation.stopped)
        throw new MmulabError(
          `the machine stopped at access ${simulation.stopped.access}: ${simulation.stopped.reason}`,
        );
      for (const batch of pager.add(records)) simulation.replay(batch, { after });
      for (const batch of pager.finish()) simulation.replay(batch, { after });
    } finally {
      records.clear();
    }
  }

  private transfer(
    address: Address,
    kind: number,
    length: number,
    copy: (memory: Uint8Array, done: number) => void,
  ): void {
    const { data } = this.simulation.kernel;
    if (!data) throw new MmulabError('read() and write() need a Machine made with data: true');
    for (let done = 0; done < length; ) {
      const at = spanOf(address, length).start + BigInt(done);
      const offset = Number(at % this.pageSize);
      const size = Math.min(length - done, Number(this.pageSize) - offset);
      const { physical, cause } = this.touch(at, kind, size, (frame) =>
        copy(data.bytesOf(frame).subarray(offset, offset + size), done),
      );
      const full = { outOfSwap: 'swap is full', outOfMemory: 'memory is full', invalid: undefined };
      const reason = full[this.simulation.stopped?.reason ?? 'invalid'] ?? cause ?? 'the process was killed';
      if (physical === null) throw new MmulabError(`cannot ${KIND_NAMES[kind]} ${formatHex(at)}: ${reason}`);
      done += size;
    }
  }
}
