#include "tool.h"

#include "pub_tool_clientstate.h"
#include "pub_tool_libcassert.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_options.h"
#include "pub_tool_threadstate.h"

static const HChar *pipe_path;
static Int inherited_watcher = -1;

static const HChar *value_after(const HChar *prefix, const HChar *option) {
  return VG_(strstr)(option, prefix) == option ? option + VG_(strlen)(prefix) : NULL;
}

static Bool take_option(const HChar *option) {
  const HChar *phase = value_after("--phase=", option);
  if (phase) choose_phase(phase);
  const HChar *path = value_after("--pipe=", option), *watcher = value_after(WATCHER_OPTION, option);
  if (path) pipe_path = path;
  if (watcher) inherited_watcher = VG_(strtoll10)(watcher, NULL);
  const HChar *min_frames = value_after("--min-frames=", option), *edge = value_after("--edge=", option);
  if (min_frames) start_reducing(VG_(strtoll10)(min_frames, NULL));
  if (edge) add_edge(VG_(strtoll10)(edge, NULL));
  return phase || path || watcher || min_frames || edge;
}

static void print_usage(void) {
  VG_(printf)("    --phase=<name>   tell of this function's call, or with /mmulab/begin, of the marks\n");
  VG_(printf)("    --pipe=<path>    the named pipe that mmulab reads\n");
  VG_(printf)("    --min-frames=<n> send only the landmarks of windows of n pairs, 4 or more\n");
  VG_(printf)("    --edge=<n>       end a window after n accesses; it may be given twice\n");
  VG_(printf)("    --watcher=-1     the tool puts a descriptor here, for itself after an exec\n");
}

// Valgrind has the loader add a library of its own, which this tool has no use for, and whose pages would be in the trace.
static void drop_preloaded_library(void) {
  HChar *list = VG_(getenv)("LD_PRELOAD");
  if (!list || !VG_(strstr)(list, "vgpreload_core")) return;
  const HChar *users = VG_(strchr)(list, ':');
  VG_(memmove)(list, users ? users + 1 : "", users ? VG_(strlen)(users) : 1);
}

// Valgrind opens its log at the lowest free descriptor, writes to a copy, and leaves the first among the program's.
static void close_spare_log(ThreadId thread) {
  (void)thread;
  extern struct { Int descriptor; } VG_(log_output_sink);
  struct vg_stat log, other;
  Int copy = VG_(log_output_sink).descriptor;
  if (VG_(fstat)(copy, &log) != 0) return;
  for (Int descriptor = 0; descriptor < copy && VG_(fstat)(descriptor, &other) == 0; descriptor++)
    if (other.dev == log.dev && other.ino == log.ino) return VG_(close)(descriptor);
}

static void start(void) {
  if (!pipe_path) VG_(fmsg_bad_option)("--pipe", "it is needed\n");
  close_spare_log(VG_INVALID_THREADID);
  // Set this late, it runs after valgrind has opened the child's log.
  VG_(atfork)(NULL, NULL, close_spare_log);
  open_channel(pipe_path);
  open_watcher(inherited_watcher);
  drop_preloaded_library();
  widen_heap();
  SEND(IMAGE, VG_(args_the_exename), 0);
}

static void finish(Int status) {
  SEND(EXIT, "", status);
  send_all();
}

static void declare(void) {
  VG_(details_name)("mmulab");
  VG_(details_version)(NULL);
  VG_(details_description)("a recorder of accesses and mappings");
  VG_(details_copyright_author)("");
  VG_(details_bug_reports_to)("mmulab");
  VG_(details_avg_translation_sizeB)(400);
  VG_(basic_tool_funcs)(start, instrument, finish);
  VG_(needs_command_line_options)(take_option, print_usage, print_usage);
  track_mappings();
  track_system_calls();
  track_processes();
}

VG_DETERMINE_INTERFACE_VERSION(declare)
