// Lays out the heap that brk grows.
#include "tool.h"

#include "pub_tool_libcbase.h"

// Valgrind keeps its own memory from 64 GiB up, and fills the program's from the bottom.
static const Addr HEAP_START = 32ULL << 30, HEAP_ROOM = 30ULL << 30;

static Addr first_heap;

extern Addr VG_(brk_base), VG_(brk_limit);
extern Bool VG_(am_create_reservation)(Addr start, SizeT length, ShrinkMode mode, SSizeT extra);
extern SysRes VG_(am_mmap_anon_fixed_client)(Addr start, SizeT length, UInt protection);

// Valgrind gives brk only 8 MiB, after which malloc would turn to mmap. This lays its heap out again, with more room.
void widen_heap(void) {
  first_heap = VG_(brk_base);
  if (!VG_(am_create_reservation)(HEAP_START + VKI_PAGE_SIZE, HEAP_ROOM, SmLower, VKI_PAGE_SIZE)) return;
  if (sr_isError(VG_(am_mmap_anon_fixed_client)(HEAP_START, VKI_PAGE_SIZE, VKI_PROT_READ | VKI_PROT_WRITE))) return;
  VG_(brk_base) = VG_(brk_limit) = HEAP_START;
}

// Valgrind keeps memory mapped past the break, and in the heap that it had laid out first.
Addr end_in_trace(const NSegment *segment) {
  Addr end = segment->end + 1;
  if (segment->start <= VG_(brk_base) && VG_(brk_base) < end) return VG_PGROUNDUP(VG_(brk_limit));
  return segment->start <= first_heap && first_heap < end ? first_heap : end;
}
