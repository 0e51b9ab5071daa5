// Sends the access that raised a signal, so that a replay refuses it too.
#include "tool.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_vkiscnums.h"

// The kernel answers for such a page with an error, where the program gets SIGBUS.
Bool is_past_file_end(Addr address) {
  const NSegment *segment = VG_(am_find_nsegment)(address);
  if (!segment || segment->kind != SkFileC || !(segment->hasR || segment->hasW)) return False;
  // This reads one word, and wakes nobody.
  SysRes result = SYSTEM_CALL(__NR_futex, VG_PGROUNDDN(address), VKI_FUTEX_CMP_REQUEUE | VKI_FUTEX_PRIVATE_FLAG, 0, 0, (UWord)&(UInt){0}, 0);
  return sr_isError(result) && sr_Err(result) == VKI_EFAULT;
}

// The mapping that allows the page in the trace, though the program cannot have it.
static const NSegment *mapping_in_vain(Addr address) {
  const NSegment *segment = VG_(am_find_nsegment)(address);
  // Valgrind wants room below the stack pointer, so it may refuse a stack its last page.
  if (segment && segment->kind == SkResvn && segment->smode == SmUpper && address >= segment->start + VKI_PAGE_SIZE)
    return VG_(am_find_nsegment)(segment->end + 1);
  return is_past_file_end(address) ? segment : NULL;
}

Bool is_refused(Kind kind, Addr address, SizeT size) {
  return mapping_in_vain(VG_PGROUNDDN(address)) || mapping_in_vain(VG_PGROUNDDN(address + size - 1)) ||
         !VG_(am_is_valid_for_client)(address, size, kind == READ ? VKI_PROT_READ : VKI_PROT_WRITE);
}

// For an access of the instruction that faulted. False if it was not this one that was refused.
Bool send_suspect_access(Kind kind, Addr address, SizeT size) {
  Addr page = VG_PGROUNDDN(address);
  const NSegment *mapping = mapping_in_vain(page);
  if (!mapping) mapping = mapping_in_vain(page = VG_PGROUNDDN(address + size - 1));
  if (mapping) SEND(PROTECT, "", page, VKI_PAGE_SIZE, 0);
  SEND(ACCESS, "", kind, address, size);
  if (mapping) SEND(PROTECT, "", page, VKI_PAGE_SIZE, rights_of(mapping->hasR, mapping->hasW, mapping->hasX));
  return is_refused(kind, address, size);
}
