// Keeps what valgrind does not know of a mapping, and sends the effects that depend on it: of locking, populating and forking.
#include "tool.h"

#include "pub_tool_aspacehl.h"
#include "pub_tool_aspacemgr.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_rangemap.h"
#include "pub_tool_vkiscnums.h"

typedef enum { IS_SHARED = 1, LEFT_AT_FORK = 2, WIPED_AT_FORK = 4, FILLED_BY_LOCK = 8 } Attribute;
enum { DONTFORK = 10, DOFORK, WIPEONFORK = 18, KEEPONFORK, POPULATE_READ = 22, POPULATE_WRITE };
enum { MLOCK_ONFAULT = 1, MCL_CURRENT = 1, MCL_FUTURE = 2, MCL_ONFAULT = 4 };
static const SizeT ALL_ADDRESSES = 1ULL << 56;

static RangeMap *attributes;
static Lock lock_of_new_mappings;

static RangeMap *all_attributes(void) {
  if (!attributes) attributes = VG_(newRangeMap)(VG_(malloc), "attributes", VG_(free), 0);
  return attributes;
}

// `last` gets the last address that has the same ones.
static UWord attributes_at(Addr address, Addr *last) {
  UWord first, value;
  VG_(lookupRangeMap)(&first, last, &value, all_attributes(), address);
  return value;
}

static void set_attributes(Addr start, SizeT size, UWord value) {
  if (size > 0) VG_(bindRangeMap)(all_attributes(), start, start + size - 1, value);
}

static void change_attribute(Addr start, SizeT size, Attribute attribute, Bool is_set) {
  for (Addr from = start, last; from < start + size; from = last + 1) {
    UWord others = attributes_at(from, &last) & ~attribute;
    last = VG_MIN(last, start + size - 1);
    set_attributes(from, last + 1 - from, others | (is_set ? attribute : 0));
  }
}

void note_mapped(Addr start, SizeT size, ULong flags) {
  set_attributes(start, size, (flags & SHARED ? IS_SHARED : 0) | (flags & LOCKED && flags & POPULATE ? FILLED_BY_LOCK : 0));
}

void note_unmapped(Addr start, SizeT size) { set_attributes(start, size, 0); }
Bool is_shared_at(Addr address) { return (attributes_at(address, &(Addr){0}) & IS_SHARED) != 0; }

// Of a new mapping.
ULong flags_for_lock(Bool is_asked) {
  if (lock_of_new_mappings == LOCK_ON_FAULT) return LOCKED;
  return is_asked || lock_of_new_mappings == LOCK_NOW ? LOCKED | POPULATE : 0;
}

static void touch_pages(Addr start, SizeT size, Kind kind) {
  for (Addr page = start; page < start + size; page += VKI_PAGE_SIZE) SEND(ACCESS, "", kind, page, 1);
}

// A mapping in the trace may be larger than what can be brought in: a stack's whole room, or a range past a file's end.
static void bring_in(Addr start, Addr end) {
  for (const NSegment *segment; start < end && (segment = VG_(am_find_nsegment)(start)); start = segment->end + 1) {
    Addr stop = VG_MIN(segment->end + 1, end);
    while (stop > start && is_past_file_end(stop - VKI_PAGE_SIZE)) stop -= VKI_PAGE_SIZE;
    if (stop > start) SEND(LOCK, "", start, stop - start, LOCK_NOW);
  }
}

static void send_lock(Addr start, SizeT size, Lock lock) {
  change_attribute(start, size, FILLED_BY_LOCK, lock == LOCK_NOW);
  SEND(LOCK, "", start, size, lock == UNLOCK ? UNLOCK : LOCK_ON_FAULT);
}

static void lock_range(Addr address, SizeT size, Lock lock) {
  Addr start = VG_PGROUNDDN(address), end = VG_PGROUNDUP(address + size);
  send_lock(start, end - start, lock);
  if (lock == LOCK_NOW) bring_in(start, end);
}

static void lock_all(UWord flags) {
  Lock lock = flags & MCL_ONFAULT ? LOCK_ON_FAULT : LOCK_NOW;
  lock_of_new_mappings = flags & MCL_FUTURE ? lock : UNLOCK;
  if (!(flags & MCL_CURRENT)) return;
  send_lock(0, ALL_ADDRESSES, lock);
  if (lock != LOCK_NOW) return;
  Int count;
  Addr *starts = VG_(get_segment_starts)(SkAnonC | SkFileC | SkShmC, &count);
  for (Int i = 0; i < count; i++) bring_in(starts[i], end_in_trace(VG_(am_find_nsegment)(starts[i])));
  VG_(free)(starts);
}

// Linux brings in locked memory that grows or becomes writable, where the trace only locks it as it comes in.
static void note_widening(Addr address) {
  if (attributes_at(address, &(Addr){0}) & FILLED_BY_LOCK) SEND(UNFOLLOWED, "mprotect or mremap on locked memory", 0);
}

static void take_advice(Addr start, SizeT size, UWord advice) {
  if (advice == POPULATE_READ || advice == POPULATE_WRITE) touch_pages(start, size, advice == POPULATE_READ ? READ : WRITE);
  if (advice == DONTFORK || advice == DOFORK) change_attribute(start, size, LEFT_AT_FORK, advice == DONTFORK);
  if (advice == WIPEONFORK || advice == KEEPONFORK) change_attribute(start, size, WIPED_AT_FORK, advice == WIPEONFORK);
}

static void move_attributes(Addr start, SizeT size, Addr new_start, SizeT new_size) {
  Addr last;
  UWord value = attributes_at(start, &last);
  set_attributes(start, size, 0);
  set_attributes(new_start, new_size, value);
}

// After a call that succeeded.
void note_attribute_call(const Call *call, UWord result) {
  const UWord *args = call->args;
  switch (call->number) {
  case __NR_mlock:
    return lock_range(args[0], args[1], LOCK_NOW);
  case __NR_mlock2:
    return lock_range(args[0], args[1], args[2] & MLOCK_ONFAULT ? LOCK_ON_FAULT : LOCK_NOW);
  case __NR_munlock:
    return lock_range(args[0], args[1], UNLOCK);
  case __NR_mprotect:
    if (args[2] & VKI_PROT_WRITE) note_widening(args[0]);
    return;
  case __NR_mlockall:
    return lock_all(args[0]);
  case __NR_munlockall:
    return forget_locks(), send_lock(0, ALL_ADDRESSES, UNLOCK);
  case __NR_madvise:
    return take_advice(args[0], VG_PGROUNDUP(args[1]), args[2]);
  case __NR_mremap:
    if (args[2] > args[1]) note_widening(args[0]);
    return move_attributes(args[0], VG_PGROUNDUP(args[1]), result, VG_PGROUNDUP(args[2]));
  }
}

void send_withheld(ULong serial) {
  for (UInt i = 0; i < VG_(sizeRangeMap)(all_attributes()); i++) {
    UWord first, last, value;
    VG_(indexRangeMap)(&first, &last, &value, attributes, i);
    if (!(value & (LEFT_AT_FORK | WIPED_AT_FORK))) continue;
    for (const NSegment *segment; first <= last && (segment = VG_(am_find_nsegment)(first)); first = segment->end + 1)
      SEND(WITHHELD, "", first, VG_MIN(segment->end, last) + 1 - first, rights_of(segment->hasR, segment->hasW, segment->hasX),
           serial, !(value & LEFT_AT_FORK));
  }
}

// A child inherits no locks.
void forget_locks(void) {
  lock_of_new_mappings = UNLOCK;
  change_attribute(0, ALL_ADDRESSES, FILLED_BY_LOCK, False);
}
