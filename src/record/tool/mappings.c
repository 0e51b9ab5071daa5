// Sends each change to the address space.
#include "tool.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_vkiscnums.h"

enum { MAP_LOCKED = 0x2000, MAP_POPULATE = 0x8000, MAP_HUGETLB = 0x40000 };

static Addr stack_bottom;

static void map_at_start(Addr start, SizeT size, Bool read, Bool write, Bool execute, ULong symbols) {
  (void)symbols;
  const NSegment *segment = VG_(am_find_nsegment)(start), *below = VG_(am_find_nsegment)(start - 1);
  const NSegment *above = VG_(am_find_nsegment)(start + size);
  ULong rights = rights_of(read, write, execute);
  if (segment->kind == SkFileC) {
    // Valgrind tells of its own code for signal handlers twice: by the page, and then to the byte.
    if (!VG_IS_PAGE_ALIGNED(start)) return;
    const HChar *path = VG_(am_get_filename)(segment);
    File file = {0};
    if (path) describe_path(path, &file);
    ULong flags = IS_FILE | AT_START | (file.in_memory ? IN_MEMORY : 0);
    SEND(MAP, path ? path : "", start, size, rights, flags, segment->offset, segment->dev, segment->ino, file.size);
  } else if (below && below->kind == SkResvn && below->smode == SmUpper) {
    // Growing the stack is an ordinary fault on a new page, so all the room that it may take is mapped at once.
    // Valgrind never grows it into the lowest page.
    stack_bottom = below->start + VKI_PAGE_SIZE;
    SEND(MAP, "", stack_bottom, start + size - stack_bottom, rights, STACK, 0, 0, 0, 0);
  } else if (!(above && above->kind == SkResvn && above->smode == SmLower && size == VKI_PAGE_SIZE)) {
    SEND(MAP, "", start, size, rights, AT_START, 0, 0, 0, 0);
  }
}

// system-calls.c sends a move whole, as its pages go with it.
static Bool is_moving(void) { return call_in_progress()->number == __NR_mremap; }

static void map(Addr start, SizeT size, Bool read, Bool write, Bool execute, ULong symbols) {
  (void)symbols;
  const Call *call = call_in_progress();
  ULong rights = rights_of(read, write, execute);
  if (is_moving()) return;
  if (call->number == __NR_shmat) {
    ULong flags = SYSTEM_V | SHARED | flags_for_lock(False);
    SEND(MAP, "", start, size, rights, flags, 0, 0, call->args[0], size);
    note_mapped(start, size, flags);
    return watch_segment(call->args[0]);
  }
  UWord asked = call->number == __NR_mmap ? call->args[3] : VKI_MAP_ANONYMOUS;
  ULong flags = (asked & VKI_MAP_SHARED ? SHARED : 0) | (asked & MAP_POPULATE ? POPULATE : 0) | (asked & MAP_HUGETLB ? HUGE : 0) |
                flags_for_lock((asked & MAP_LOCKED) != 0);
  note_mapped(start, size, flags);
  File file;
  if (asked & VKI_MAP_ANONYMOUS || !describe_file(call->args[4], &file))
    return SEND(MAP, maker_of_mapping(), start, size, rights, flags, 0, 0, 0, 0);
  if (file.in_memory) flags |= IN_MEMORY;
  SEND(MAP, file.path, start, size, rights, flags | IS_FILE, call->args[5], file.device, file.inode, file.size);
  if (file.in_memory) watch_file(call->args[4], &file);
}

static void unmap(Addr start, SizeT size) {
  if (is_moving()) return;
  note_unmapped(start, size);
  SEND(UNMAP, "", start, size);
}

static void protect(Addr start, SizeT size, Bool read, Bool write, Bool execute) {
  const Call *call = call_in_progress();
  // Valgrind goes down only as far as the stack has grown yet.
  Bool grows_down = call->number == __NR_mprotect && (call->args[2] & VKI_PROT_GROWSDOWN) && start > stack_bottom;
  Addr from = grows_down ? stack_bottom : start;
  SEND(PROTECT, "", from, start + size - from, rights_of(read, write, execute));
}

static void grow_heap(Addr start, SizeT size, ThreadId thread) {
  (void)thread;
  Addr from = VG_PGROUNDUP(start), to = VG_PGROUNDUP(start + size);
  ULong flags = HEAP | flags_for_lock(False);
  if (to > from) SEND(MAP, "", from, to - from, rights_of(True, True, False), flags, 0, 0, 0, 0);
}

static void shrink_heap(Addr start, SizeT size) {
  Addr from = VG_PGROUNDUP(start), to = VG_PGROUNDUP(start + size);
  if (to > from) SEND(UNMAP, "", from, to - from);
}

void track_mappings(void) {
  VG_(track_new_mem_startup)(map_at_start);
  VG_(track_new_mem_mmap)(map);
  VG_(track_die_mem_munmap)(unmap);
  VG_(track_change_mem_mprotect)(protect);
  VG_(track_new_mem_brk)(grow_heap);
  VG_(track_die_mem_brk)(shrink_heap);
}
