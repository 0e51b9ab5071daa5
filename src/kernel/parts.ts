import type { Mmu } from '../hardware/mmu.js';
import type { KeyTable } from '../support/key-table.js';
import type { AddressSpaces } from './address-spaces.js';
import type { KernelConfig } from './config.js';
import type { DataPages } from './data-pages.js';
import type { FrameTable } from './frame-table.js';
import type { Future } from './future.js';
import type { Ledger } from './ledger.js';
import type { Mapper } from './mapper.js';
import type { Memory } from './memory.js';
import type { PageBytes } from './page-bytes.js';
import type { Swap } from './swap.js';
import type { WriteBack } from './write-back.js';

/** What every operating system is built on. */
export interface AllParts {
  config: KernelConfig;
  pages: KeyTable;
  mmu: Mmu;
  ledger: Ledger;
  dataPages: DataPages;
  frames: FrameTable;
  spaces: AddressSpaces;
  swap: Swap;
  writeBack: WriteBack;
  memory: Memory;
  mapper: Mapper;
  data?: PageBytes;
  future?: Future;
}

/** Those that a piece of code uses. */
export type Parts<Name extends keyof AllParts> = Pick<AllParts, Name>;
