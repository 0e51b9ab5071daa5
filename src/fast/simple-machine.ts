import type { Kernel } from '../kernel/kernel.js';

/** The options that the shortcuts for faults follow, or that cannot change what they do. Any other keeps a replay out of them. */
const SUPPORTED = new Set([
  ...['policy', 'frames', 'memory', 'pageSize', 'backing'],
  ...['tlb', 'tlbSwitch', 'arch', 'levels', 'addressBits', 'nested'],
  ...['onInvalid', 'device', 'fileDevice', 'cost', 'warmup', 'limit', 'traceMemory'],
  ...['format', 'columns', 'radix', 'skipBad', 'split', 'fetch', 'modify'],
]);

/** Whether it is the textbook's machine, with one TLB and nobody watching. `changed` names the options that were set. */
export function isSimple({ config, memory, mmu, data, ledger }: Kernel, changed: readonly string[]): boolean {
  const isWatched =
    data !== undefined || ledger.observers.length > 0 || mmu.observers.length > 0 || mmu.onMiss !== undefined;
  return (
    changed.every((option) => SUPPORTED.has(option)) &&
    memory.indicesAreFrames &&
    mmu.walker.walksAreAlike &&
    !mmu.tags.arePartial &&
    !config.isLinuxOwn &&
    !isWatched
  );
}
