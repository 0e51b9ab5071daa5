// Names the calls whose effect on memory is missing from the trace.
#include "tool.h"

#include "pub_tool_libcbase.h"
#include "pub_tool_vkiscnums.h"

enum { MADV_COLD = 20, MADV_PAGEOUT, MADV_COLLAPSE = 25, MREMAP_FLAGS = 7 };

// Valgrind does the work of mremap itself, and refuses some that Linux allows.
static Bool might_have_worked(const UWord *args, UWord error) {
  if (error == VKI_ENOMEM) return (args[3] & VKI_MREMAP_MAYMOVE) != 0;
  return error == VKI_EINVAL && VG_IS_PAGE_ALIGNED(args[0]) && args[2] > 0 && args[3] <= MREMAP_FLAGS;
}

static const HChar *name_of(const Call *call, SysRes result) {
  if (call->number == __NR_mremap && sr_isError(result) && might_have_worked(call->args, sr_Err(result)))
    return "an mremap that valgrind refused";
  if (call->number == __NR_mlock2 && sr_isError(result) && sr_Err(result) == VKI_ENOSYS) return "mlock2";
  if (sr_isError(result)) return NULL;
  if (call->number == __NR_io_uring_setup) return "io_uring";
  if (call->number == __NR_io_submit) return "AIO";
  if (call->number != __NR_madvise) return NULL;
  UWord advice = call->args[2];
  return advice == MADV_COLD ? "MADV_COLD" : advice == MADV_PAGEOUT ? "MADV_PAGEOUT" : advice == MADV_COLLAPSE ? "MADV_COLLAPSE" : NULL;
}

void note_unfollowed(const Call *call, SysRes result) {
  const HChar *name = name_of(call, result);
  if (name) SEND(UNFOLLOWED, name, 0);
}
