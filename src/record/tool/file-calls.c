// Sends what calls do to the pages of files, and to the buffers of pipes.
#include "tool.h"

#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_vkiscnums.h"

#ifdef VGA_arm64
enum { O_DIRECT = 0200000 };
#else
enum { O_DIRECT = 040000 };
#endif
// O_SYNC includes O_DSYNC.
enum { O_DSYNC = 010000, O_TMPFILE = 020000000, RWF_DSYNC = 2, RWF_SYNC = 4, MS_SYNC = 4, SYNC_FILE_RANGE_WRITE = 2 };
enum { PUNCH_HOLE = 2, COLLAPSE_RANGE = 8, ZERO_RANGE = 16, INSERT_RANGE = 32 };
enum { FADV_WILLNEED = 3, FADV_DONTNEED, MADV_REMOVE = 9, LONGEST_ALLOCATION = 1 << 30 };

// A length of 0 reaches to the file's end.
static void send_range(RangeCall what, const File *file, ULong offset, ULong length) {
  // A file in memory has no disk to go to or come from.
  if (what == PUNCH || !file->in_memory) SEND(FILE_RANGE, file->path, what, offset, length, file->device, file->inode, file->size);
}

static void note_range(RangeCall what, Int descriptor, ULong offset, ULong length) {
  File file;
  if (describe_file(descriptor, &file)) send_range(what, &file, offset, length);
}

static void send_transfer(Kind kind, const File *file, ULong offset, ULong length) {
  SEND(TRANSFER, file->path, kind, offset, length, file->device, file->inode, file->size, file->in_memory);
}

// `offset` is where the transfer began, or -1 if that was at the descriptor's own position.
static void note_transfer(Kind kind, Int descriptor, Long offset, ULong length) {
  File file;
  if (length == 0) return;
  if (!describe_file(descriptor, &file)) {
    if (describe_pipe(descriptor, &file))
      SEND(PIPED, "", kind, length, file.device, file.inode, VG_(fcntl)(descriptor, VKI_F_GETPIPE_SZ, 0));
    return;
  }
  if (offset < 0) offset = VG_(lseek)(descriptor, 0, VKI_SEEK_CUR) - length;
  if (offset < 0 || file.size == 0) return;
  Int flags = file.in_memory ? 0 : VG_(fcntl)(descriptor, VKI_F_GETFL, 0);
  ULong first = VG_PGROUNDDN(offset);
  if (!(flags & O_DIRECT)) send_transfer(kind, &file, offset, length);
  else if (kind == WRITE) send_range(UNCACHE, &file, first, VG_PGROUNDUP(offset + length) - first);
  if (kind == WRITE && flags & O_DSYNC) send_range(SYNC, &file, offset, length);
}

static Long offset_before(UWord pointer, ULong length) { return pointer ? *(Long *)pointer - (Long)length : -1; }

static void note_opened(Int descriptor, UWord flags) {
  File file;
  if (!(flags & (VKI_O_CREAT | VKI_O_TRUNC | O_TMPFILE)) || !describe_file(descriptor, &file) || file.size > 0) return;
  // An inode's number is used again once its file is gone, so news of that must come first.
  send_gone_files();
  if (flags & VKI_O_TRUNC) send_range(PUNCH, &file, 0, 0);
  SEND(EMPTIED, "", file.device, file.inode);
  if (flags & O_TMPFILE) watch_file(descriptor, &file);
}

static void note_allocation(Int descriptor, UWord mode, ULong offset, ULong length) {
  File file;
  if (!describe_file(descriptor, &file)) return;
  if (mode & (PUNCH_HOLE | ZERO_RANGE)) send_range(PUNCH, &file, offset, length);
  else if (mode & (COLLAPSE_RANGE | INSERT_RANGE)) {
    send_range(SYNC, &file, offset, 0);
    send_range(PUNCH, &file, offset, 0);
  } else if (file.in_memory)
    for (ULong done = 0; done < length; done += LONGEST_ALLOCATION)
      send_transfer(WRITE, &file, offset + done, VG_MIN(length - done, LONGEST_ALLOCATION));
}

static void note_mapped_range(RangeCall what, Addr start, Addr end) {
  for (const NSegment *segment; start < end && (segment = VG_(am_find_nsegment)(start)); start = segment->end + 1) {
    File file = {.device = segment->dev, .inode = segment->ino, .path = ""};
    if (segment->kind == SkFileC && is_shared_at(start))
      send_range(what, &file, segment->offset + start - segment->start, VG_MIN(segment->end + 1, end) - start);
    else if (what == PUNCH) SEND(UNFOLLOWED, "MADV_REMOVE on memory with no file", 0);
  }
}

// After a call that succeeded.
void note_file_call(const Call *call, UWord result) {
  const UWord *args = call->args;
  File file;
  switch (call->number) {
  case __NR_read:
  case __NR_readv:
    return note_transfer(READ, args[0], -1, result);
  case __NR_pread64:
  case __NR_preadv:
  case __NR_preadv2:
    return note_transfer(READ, args[0], args[3], result);
  case __NR_write:
  case __NR_writev:
  case __NR_sendfile:
    if (call->number == __NR_sendfile) note_transfer(READ, args[1], offset_before(args[2], result), result);
    return note_transfer(WRITE, args[0], -1, result);
  case __NR_pwrite64:
  case __NR_pwritev:
  case __NR_pwritev2:
    note_transfer(WRITE, args[0], args[3], result);
    if (call->number == __NR_pwritev2 && args[5] & (RWF_DSYNC | RWF_SYNC)) note_range(SYNC, args[0], 0, 0);
    return;
  case __NR_copy_file_range:
  case __NR_splice:
    note_transfer(READ, args[0], offset_before(args[1], result), result);
    return note_transfer(WRITE, args[2], offset_before(args[3], result), result);
  case __NR_tee:
    return note_transfer(WRITE, args[1], -1, result);
  case __NR_vmsplice:
    return note_transfer(VG_(fcntl)(args[0], VKI_F_GETFL, 0) & VKI_O_ACCMODE ? WRITE : READ, args[0], -1, result);
  case __NR_openat:
    return note_opened(result, args[2]);
  case __NR_memfd_create:
    return note_opened(result, O_TMPFILE);
#ifdef __NR_open
  case __NR_open:
    return note_opened(result, args[1]);
  case __NR_creat:
    return note_opened(result, VKI_O_CREAT | VKI_O_TRUNC);
  case __NR_pipe:
#endif
  case __NR_pipe2:
    return watch_pipe(*(const Int *)args[0]);
  case __NR_fallocate:
    return note_allocation(args[0], args[1], args[2], args[3]);
  case __NR_ftruncate:
    return note_range(PUNCH, args[0], args[1], 0);
  case __NR_truncate:
    if (describe_path((const HChar *)args[0], &file)) send_range(PUNCH, &file, args[1], 0);
    return;
  case __NR_fsync:
  case __NR_fdatasync:
    return note_range(SYNC, args[0], 0, 0);
  case __NR_sync_file_range:
    if (args[3] & SYNC_FILE_RANGE_WRITE) note_range(SYNC, args[0], args[1], args[2]);
    return;
  case __NR_sync:
    return SEND(SYNCED, "", 0);
  case __NR_syncfs: {
    struct vg_stat status;
    if (VG_(fstat)(args[0], &status) == 0) SEND(SYNCED, "", status.dev);
    return;
  }
  case __NR_fadvise64:
    if (args[3] == FADV_WILLNEED || args[3] == FADV_DONTNEED)
      note_range(args[3] == FADV_WILLNEED ? PREFETCH : UNCACHE, args[0], args[1], args[2]);
    return;
  case __NR_readahead:
    return note_range(PREFETCH, args[0], args[1], args[2]);
  case __NR_msync:
    if (args[2] & MS_SYNC) note_mapped_range(SYNC, args[0], args[0] + VG_PGROUNDUP(args[1]));
    return;
  case __NR_madvise:
    if (args[2] == MADV_REMOVE) note_mapped_range(PUNCH, args[0], args[0] + VG_PGROUNDUP(args[1]));
    return;
  }
}
