// Buffers records, and writes them in frames to a pipe that all recorded processes share.
#include "tool.h"

#include "pub_tool_libcassert.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcproc.h"

enum { FLUSH_BYTES = 1 << 19, LONGEST_RECORDS = 3 << 17, LONGEST_TEXT = 1024, PIPE_BYTES = 1 << 20 };
enum { WRITE_LOCK = 1, NO_LOCK = 2 };
static const ULong FRAME_MARK = 0x8a6d6d756c616221;

// The mark comes again after the records, inverted and mixed with the pid, so that a frame whose writer was killed can
// be told, even if a later frame ends just where it would have.
static struct {
  ULong mark;
  UInt pid, length;
  UChar records[FLUSH_BYTES + LONGEST_RECORDS];
} frame;
static Int channel;

UChar *cursor = frame.records;
UChar *const flush_mark = frame.records + FLUSH_BYTES;

static void give_up(void) { VG_(exit)(126); }

void open_channel(const HChar *path) {
  // Without a reader, a blocking open would wait for ever.
  Int descriptor = VG_(fd_open)(path, VKI_O_WRONLY | VKI_O_NONBLOCK, 0);
  if (descriptor < 0) give_up();
  channel = VG_(safe_fd)(descriptor);
  VG_(fcntl)(channel, VKI_F_SETFL, 0);
  VG_(fcntl)(channel, VKI_F_SETPIPE_SZ, PIPE_BYTES);
}

// A long write to a pipe is not atomic. This kind of lock is not inherited, and ends with its holder.
static void set_lock(Short type) {
  struct {
    Short type, whence;
    Long start, length;
    Int pid;
  } lock = {.type = type};
  VG_(fcntl)(channel, VKI_F_SETLKW, (Addr)&lock);
}

void flush_channel(void) {
  if (cursor == frame.records) return;
  frame.mark = FRAME_MARK;
  frame.pid = VG_(getpid)();
  frame.length = cursor - frame.records;
  ULong end_mark = ~FRAME_MARK ^ frame.pid;
  VG_(memcpy)(cursor, &end_mark, sizeof end_mark);
  set_lock(WRITE_LOCK);
  for (UChar *from = (UChar *)&frame, *end = cursor + sizeof end_mark; from < end;) {
    Int written = VG_(write)(channel, from, end - from);
    if (written < 0 && written != -VKI_EINTR) give_up();
    if (written > 0) from += written;
  }
  set_lock(NO_LOCK);
  cursor = frame.records;
  *(UInt *)cursor = 0;
}

static void append(const void *bytes, SizeT length) {
  VG_(memcpy)(cursor, bytes, length);
  cursor += VG_ROUNDUP(length, sizeof(UInt));
}

void send_message(Message message, const HChar *text, const ULong *fields, UInt count) {
  if (cursor >= flush_mark) flush_channel();
  UInt head[] = {message, count, VG_MIN(VG_(strlen)(text), LONGEST_TEXT)};
  append(head, sizeof head);
  append(fields, count * sizeof *fields);
  append(text, head[2]);
  *(UInt *)cursor = 0;
}
