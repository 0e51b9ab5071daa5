import { NO_DATA } from '../kernel/data-pages.js';
import type { Simulation } from '../machine/simulation.js';
import { type Candidate, explainerOf } from './victim-reasons.js';

export interface VictimWatch {
  before(page: number, kind: number): void;
  /** Why the access's victim was chosen, if it had just one, and the policy had a free choice. */
  after(frame: number | null, victims: string[], written: string[]): string | undefined;
}

/** Keeps what the policy's frames held before each fault, as the fault changes it. */
export function watchVictims(simulation: Simulation, label: (page: number) => string): VictimWatch {
  const { frames, memory, mmu, ledger } = simulation.kernel;
  const { policy: choice, settings } = simulation.config;
  // With a page cache, calls use pages too, and with an overhead the policy's room changes under it.
  const explain = settings.system.hasPageCache || memory.overhead ? undefined : explainerOf(choice);
  if (!explain) return { before() {}, after: () => undefined };
  const times = new Map<number, Pick<Candidate, 'loadedAt' | 'usedAt'>>();
  let candidates: (Candidate & { frame: number })[] = [];
  let stillReferenced = new Set<number>();
  let held = new Set<number>();
  let victimFrame: number | undefined;
  ledger.observers.push({
    eviction(_page, frame) {
      victimFrame = frame;
      times.delete(frame);
      stillReferenced = new Set(candidates.map((other) => other.frame).filter((other) => frames.isReferenced(other)));
      stillReferenced.delete(frame);
    },
    fault(_page, _kind, _cause, _account, isPopulating) {
      if (isPopulating) times.clear();
    },
  });
  return {
    before(page, kind) {
      [candidates, victimFrame] = [[], undefined];
      const pool = memory.poolFor(simulation.calls.running);
      const hand = Math.max(pool.policy.hand?.() ?? 0, 0);
      const indices = Array.from({ length: pool.size }, (_, step) => (hand + step) % pool.size);
      held = new Set(indices.map((index) => pool.frameAt(index)));
      for (const frame of times.keys()) if (frames.dataPageOf(frame) === NO_DATA) times.delete(frame);
      if (mmu.entries.permits(page, kind) || !pool.vacant.isEmpty) return;
      if (![...held].every((frame) => memory.victims.isEvictable(frame))) return;
      candidates = indices.map((index) => {
        const frame = pool.frameAt(index);
        return {
          frame,
          page: label(frames.pageOf(frame)),
          referenced: frames.isReferenced(frame),
          dirty: frames.isDirty(frame),
          note: pool.policy.describe?.(index) || null,
          ...times.get(frame),
        };
      });
    },
    after(frame, victims, written) {
      const now = simulation.position + 1;
      if (frame !== null && frame < frames.count) {
        const isNew = frame === victimFrame || !held.has(frame);
        // Under local replacement a shared page may lie in another process's pool.
        const isOwn = memory.poolOf(frame) === memory.poolFor(simulation.calls.running);
        times.set(frame, { loadedAt: isNew && isOwn ? now : times.get(frame)?.loadedAt, usedAt: now });
      }
      const victim = candidates.find((candidate) => candidate.frame === victimFrame);
      if (!victim || victims.length !== 1) return undefined;
      const cleared = candidates.filter((candidate) => candidate.referenced && !stillReferenced.has(candidate.frame));
      const others = candidates.filter((candidate) => candidate !== victim);
      return explain({ victim, others, cleared: cleared.map(({ page }) => page), written });
    },
  };
}
