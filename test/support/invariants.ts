import assert from 'node:assert/strict';
import { HUGE_TAG } from '../../src/hardware/tlb.js';

function checkTlbs(mmu) {
  for (const level of mmu.cores.all.flatMap(({ tlb }) => tlb.levels)) {
    const tags = [...new Set([level.cache, level.hugeCache ?? level.cache])].flatMap((cache) => [
      ...cache.tags.filter((tag) => tag !== -1),
    ]);
    assert.equal(new Set(tags).size, tags.length);
    for (const tag of tags) {
      assert.ok(level.holds(tag), 'a tag is in its own set');
      assert.ok(mmu.entries.isMapped(tag & ~HUGE_TAG), 'the TLB holds only mapped pages');
      assert.equal(mmu.tags.of(tag & ~HUGE_TAG), tag, 'and at their present size');
    }
  }
}

function checkHuge(entries, pages, page) {
  const [head, index] = [entries.headOf(page), pages.low[page] & 511];
  assert.equal(entries.partsOf(head)[index], page);
  assert.equal(entries.frameOf(head) % 512, 0, 'a run is aligned');
  assert.deepEqual(
    [entries.frameOf(page), entries.rightsOf(page)],
    [entries.frameOf(head) + index, entries.rightsOf(head)],
  );
}

/** Tables, TLB, frame table, policy slots and swap must all tell one story. */
export function checkInvariants({ kernel, pages }) {
  const { mmu, frames, memory, dataPages, spaces, swap, mapper } = kernel;
  const { entries } = mmu;
  if (!mmu.tags.arePartial) checkTlbs(mmu);
  const users = new Map();
  let mapped = 0;
  for (let page = 0; page < pages.count; page++) {
    const dataPage = spaces.dataPageOf(page);
    if (dataPage) users.set(dataPage, (users.get(dataPage) ?? 0) + 1);
    if (!entries.isMapped(page)) {
      assert.equal(entries.valueOf(page), 0n);
      continue;
    }
    assert.equal(mmu.tables.walk(page).at(-1).value, entries.valueOf(page), 'a walk from the root ends at the entry');
    if (entries.isHuge(page)) checkHuge(entries, pages, page);
    if (dataPage === mapper.zeroPage) assert.ok(entries.frameOf(page) >= frames.count);
    else {
      assert.equal(entries.frameOf(page), dataPages.frameOf(dataPage));
      mapped++;
    }
  }
  for (const [dataPage, count] of users) assert.equal(dataPages.usersOf(dataPage), count);

  const inUse = [...memory.framesInUse()];
  assert.equal(inUse.length, memory.freeFrames.inUse, 'no frame leaks');
  for (const frame of inUse) {
    const dataPage = frames.dataPageOf(frame);
    assert.equal(dataPages.frameOf(dataPage), frame);
    assert.ok(users.has(dataPage) || dataPages.isShared(dataPage), 'a frame holds something that is wanted');
    if (memory.isOnStandby(frame)) assert.ok(memory.standby.has(frame) && frames.reverseMap.first(frame) === -1);
    else assert.equal(memory.poolOf(frame).frameAt(frames.indexOf(frame)), frame);
    for (let page = frames.reverseMap.first(frame); page !== -1; page = frames.reverseMap.after(frame, page)) {
      assert.equal(entries.frameOf(page), frame);
      mapped--;
    }
  }
  assert.equal(mapped, 0, 'the reverse maps list each mapped page once');
  assert.equal(
    memory.pools.reduce((total, pool) => total + pool.vacant.inUse - (pool.size - pool.room), memory.standby.size),
    inUse.length,
  );

  const slots = Array.from({ length: dataPages.end - 1 }, (_, index) => dataPages.swapSlotOf(index + 1)).filter(
    (slot) => slot !== -1,
  );
  assert.equal(new Set(slots).size, slots.length);
  assert.equal(slots.length, swap.inUse, 'no swap slot leaks');
}
