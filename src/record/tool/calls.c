// Keeps the system call that each thread is in.
#include "tool.h"

#include "pub_tool_mallocfree.h"
#include "pub_tool_options.h"
#include "pub_tool_threadstate.h"

static Call *calls;

Call *call_of(ThreadId thread) {
  if (!calls) calls = VG_(calloc)("calls", VG_N_THREADS, sizeof *calls);
  return &calls[thread];
}

const Call *call_in_progress(void) { return call_of(VG_(get_running_tid)()); }
