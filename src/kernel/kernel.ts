import type { Mmu } from '../hardware/mmu.js';
import type { KeyTable } from '../support/key-table.js';
import { AddressSpaces } from './address-spaces.js';
import type { KernelConfig } from './config.js';
import { DataPages } from './data-pages.js';
import { FaultHandler } from './fault-handler.js';
import { FrameTable } from './frame-table.js';
import { Future } from './future.js';
import { HugePages } from './huge/huge-pages.js';
import { Ledger } from './ledger.js';
import { linux } from './linux/linux.js';
import { Mapper } from './mapper.js';
import { Memory } from './memory.js';
import { PageBytes } from './page-bytes.js';
import type { AllParts } from './parts.js';
import { policyFor } from './policy-bits.js';
import { Swap } from './swap.js';
import type { System, SystemDefinition } from './system.js';
import { SystemCalls } from './system-calls.js';
import { textbook } from './textbook.js';
import { Victims } from './victims.js';
import { WriteBack } from './write-back.js';

export const SYSTEMS = ['textbook', 'linux'] as const;
export const systemNamed = (name: string): SystemDefinition => (name === 'linux' ? linux : textbook);

export interface Kernel extends AllParts {
  system: System;
  hugePages: HugePages;
  faults: FaultHandler;
  calls: SystemCalls;
}

/** Builds the parts from the bottom up, and then the operating system on them. */
export function createKernel(config: KernelConfig, definition: SystemDefinition, pages: KeyTable, mmu: Mmu): Kernel {
  const { cleanFileRights } = definition;
  const [ledger, dataPages, swap] = [new Ledger(), new DataPages(pages.capacity), new Swap(config.swapSlots)];
  const frames = new FrameTable(config.frames, mmu, pages);
  const spaces = new AddressSpaces(pages, dataPages, ledger, config.pageBits);
  const data = config.readOrigin && new PageBytes(2 ** config.pageBits, dataPages, spaces, config.readOrigin);
  const future = config.lookAhead && new Future(config.lookAhead, frames);
  const writeBack = new WriteBack(frames, dataPages, swap, ledger, data, cleanFileRights);
  const { chargesTables, zramRatio, pageBits } = config;
  const pageSize = 2 ** pageBits;
  const charged = (): number => (chargesTables ? (mmu.tables.bytes + system.kernelBytes()) / pageSize : 0);
  const overhead = (): number => Math.ceil(charged() + (zramRatio ? swap.inUse / zramRatio : 0));
  const memory = new Memory(
    config,
    mmu.entries,
    frames,
    dataPages,
    ledger,
    writeBack,
    new Victims(frames, writeBack, definition.skipsUnswappable),
    data,
    future,
    chargesTables || zramRatio ? overhead : undefined,
  );
  const mapper = new Mapper(mmu, spaces, dataPages, frames, memory, ledger, cleanFileRights, (dataPage, lastUser) =>
    system.releaseFilePage(dataPage, lastUser),
  );
  const parts = {
    config,
    pages,
    mmu,
    ledger,
    dataPages,
    frames,
    spaces,
    swap,
    writeBack,
    memory,
    mapper,
    data,
    future,
  };
  const system: System = definition.create(parts);
  for (const pool of memory.pools) pool.policy = policyFor(parts, pool, system.reclaimViewOf(pool));
  const hugePages = new HugePages(parts);
  const faults = new FaultHandler(parts, system, hugePages);
  return { ...parts, system, hugePages, faults, calls: new SystemCalls(parts, system, hugePages, faults) };
}
