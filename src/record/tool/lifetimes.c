// Says when a file, a pipe or a System V segment is gone. Descriptors and mappings in any process keep one
// alive, so the kernel is asked, rather than counting them here.
#include "tool.h"

#include "pub_tool_clientstate.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_vkiscnums.h"
#include "pub_tool_xarray.h"

#ifdef VGA_arm64
enum { O_NOFOLLOW = 0100000 };
#else
enum { O_NOFOLLOW = 0400000 };
#endif
static const UInt IN_ONESHOT = 0x80000000;
enum { IN_CLOSE_NOWRITE = 0x10, IN_DELETE_SELF = 0x400, IN_Q_OVERFLOW = 0x4000, IPC_RMID = 0, IDENTIFIER_REMOVED = 43 };
enum { NOT_YET_MADE = -1, UNAVAILABLE = -2 };

// One inotify descriptor serves all recorded processes, so whichever lets go of a file last hears of it.
static Int watcher = UNAVAILABLE;
// The ids of the segments that this process has attached.
static XArray *segments;

// `inherited` is the descriptor from before an exec. Only the first program may make one, as two would number their watches alike.
void open_watcher(Int inherited) {
  static HChar option[32];
  segments = VG_(newXA)(VG_(malloc), "segments", VG_(free), sizeof(Int));
  if (inherited == NOT_YET_MADE) {
    SysRes made = SYSTEM_CALL(__NR_inotify_init1, VKI_O_NONBLOCK);
    inherited = sr_isError(made) ? UNAVAILABLE : (Int)sr_Res(made);
  }
  if (inherited >= 0) {
    watcher = VG_(safe_fd)(inherited);
    VG_(fcntl)(watcher, VKI_F_SETFD, 0);
  }
  VG_(sprintf)(option, WATCHER_OPTION "%d", watcher);
  for (Word i = 0; i < VG_(sizeXA)(VG_(args_for_valgrind)); i++) {
    HChar **argument = VG_(indexXA)(VG_(args_for_valgrind), i);
    if (VG_(strstr)(*argument, WATCHER_OPTION) == *argument) *argument = option;
  }
}

static void send_unwatched(void) { SEND(UNFOLLOWED, "a pipe or a file in memory that inotify could not watch", 0); }

static Bool watch(Int descriptor, const File *file, UInt mask) {
  SysRes added = SYSTEM_CALL(__NR_inotify_add_watch, watcher, (UWord)link_to(descriptor), mask);
  if (!sr_isError(added)) SEND(WATCHED, "", sr_Res(added), file->device, file->inode, mask != IN_DELETE_SELF);
  return !sr_isError(added);
}

// The pages of a file on a disk can be reclaimed, so little is lost with its end.
void watch_file(Int descriptor, const File *file) {
  if (!watch(descriptor, file, IN_DELETE_SELF) && file->in_memory) send_unwatched();
}

// A pipe is taken to be gone with its reading end.
void watch_pipe(Int descriptor) {
  File pipe;
  if (describe_pipe(descriptor, &pipe) && !watch(descriptor, &pipe, IN_CLOSE_NOWRITE | IN_ONESHOT)) send_unwatched();
}

static void watch_path(Int folder, UWord path) {
  Int descriptor = find_path(folder, path, O_NOFOLLOW);
  File file;
  if (describe_file(descriptor, &file)) watch_file(descriptor, &file);
  VG_(close)(descriptor);
}

// Before a call, while the file that it would remove still has its name.
void watch_removal(const Call *call) {
  switch (call->number) {
#ifdef __NR_unlink
  case __NR_unlink:
    return watch_path(VKI_AT_FDCWD, call->args[0]);
  case __NR_rename:
    return watch_path(VKI_AT_FDCWD, call->args[1]);
#endif
  case __NR_unlinkat:
    return watch_path(call->args[0], call->args[1]);
  case __NR_renameat:
  case __NR_renameat2:
    return watch_path(call->args[2], call->args[3]);
  }
}

void watch_segment(Int id) {
  for (Word i = 0; i < VG_(sizeXA)(segments); i++)
    if (*(Int *)VG_(indexXA)(segments, i) == id) return;
  VG_(addToXA)(segments, &id);
}

void send_gone_files(void) {
  struct {
    Int watch;
    UInt mask, cookie, name_length;
  } news;
  while (VG_(read)(watcher, &news, sizeof news) == sizeof news) {
    if (news.mask & IN_Q_OVERFLOW) send_unwatched();
    if (news.mask & (IN_DELETE_SELF | IN_CLOSE_NOWRITE)) SEND(FILE_GONE, "", news.watch);
    // Another process may make a file with the same inode at once.
    if (news.mask & IN_DELETE_SELF) send_all();
  }
}

static void send_gone_segments(void) {
  for (Word i = VG_(sizeXA)(segments) - 1; i >= 0; i--) {
    Int id = *(Int *)VG_(indexXA)(segments, i);
    struct vki_shmid64_ds status;
    SysRes result = SYSTEM_CALL(__NR_shmctl, id, VKI_IPC_STAT, (UWord)&status);
    if (!sr_isError(result) || (sr_Err(result) != VKI_EINVAL && sr_Err(result) != IDENTIFIER_REMOVED)) continue;
    SEND(SEGMENT_GONE, "", id);
    VG_(removeIndexXA)(segments, i);
  }
}

// After a call that succeeded.
void note_releases(const Call *call) {
  switch (call->number) {
  case __NR_shmctl:
    if (call->args[1] == IPC_RMID) watch_segment(call->args[0]);
    return send_gone_segments();
  case __NR_shmdt:
    return send_gone_segments();
  case __NR_wait4:
  case __NR_waitid:
    send_gone_segments();
    return send_gone_files();
#ifdef __NR_dup2
  case __NR_dup2:
  case __NR_unlink:
  case __NR_rename:
#endif
  case __NR_renameat:
  case __NR_renameat2:
  case __NR_close_range:
  case __NR_dup3:
  case __NR_unlinkat:
  case __NR_close:
  case __NR_munmap:
    return send_gone_files();
  }
}
