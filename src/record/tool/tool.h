// A valgrind tool that sends a program's accesses and mappings to mmulab. protocol.ts reads what is defined here.
#pragma once

#include "pub_tool_basics.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_tooliface.h"
#include "pub_tool_vki.h"

// A record starts with a 32-bit word. From FIRST_BLOCK up, it says that a block ran, and a 64-bit address follows for
// each of the block's loads and stores. Below that it is a message: two more words count its 64-bit fields and the
// bytes of its text, which is padded to a whole word.
typedef enum {
  IMAGE = 1,   // text: the program
  BLOCK,       // id, device, inode, file offset, then (kind | size << 8, address or 0) for each access; text: function+offset
  ACCESS,      // kind, address, size
  MAP,         // start, size, rights, flags, offset, device, inode, file size; text: the file, or what made it
  UNMAP,       // start, size
  PROTECT,     // start, size, rights
  REMAP,       // start, size, new start, new size
  ADVISE,      // start, size, advice
  TRANSFER,    // kind, offset, length, device, inode, file size, whether it is in memory; text: the file
  EMPTIED,     // device, inode
  THREAD,      // id
  FORKING,     // serial, whether the child borrows its parent's memory
  FORKED,      // serial, the child's pid or 0
  BORN,        // the parent's pid, serial
  REAPED,      // pid, whether it is known to have exited, and not died of a signal
  EXIT,
  WATCHED,      // watch, device, inode, whether it is a new pipe
  UNFOLLOWED,   // text: what the program did that the trace lacks
  FILE_GONE,    // watch
  SEGMENT_GONE, // id
  WITHHELD,     // start, size, rights, the fork's serial, whether the child gets zeros in its place
  SOURCE,       // device, inode, file offset, size, a Source, line; text: the source file
  PHASE,        // whether it begins, and does not end
  WINDOW,       // accesses, fetches, writes, stored bytes, then (address, number << 2 | kind) for each landmark
  FILE_RANGE,   // a RangeCall, offset, length, device, inode, file size; text: the file
  SYNCED,       // device, or 0 for all
  PIPED,        // kind, length, device, inode, capacity
  LOCK,         // start, size, a Lock
  THREADS,      // whether there is one more, and not one fewer
  FIRST_BLOCK = 32
} Message;

typedef enum { READ, WRITE, FETCH, MODIFY } Kind;
typedef enum { LINE, STUB, UNREAD } Source;
typedef enum { SYNC, UNCACHE, PREFETCH, PUNCH } RangeCall;
typedef enum { UNLOCK, LOCK_NOW, LOCK_ON_FAULT } Lock;
typedef enum {
  SHARED = 1, IS_FILE = 2, SYSTEM_V = 4, HEAP = 8, STACK = 16, POPULATE = 32, HUGE = 64, AT_START = 128, IN_MEMORY = 256, LOCKED = 512
} MapFlag;

// Stands for the address of a conditional access that was not made.
#define NOT_MADE (~0ULL)

#define SEND(message, text, ...) \
  send_event(message, text, (ULong[]){__VA_ARGS__}, sizeof((ULong[]){__VA_ARGS__}) / sizeof(ULong))

static inline ULong rights_of(Bool read, Bool write, Bool execute) { return read | write << 1 | execute << 2; }

// Each file uses only those that are above it here.

// channel.c
extern UChar *cursor;
extern UChar *const flush_mark;
void open_channel(const HChar *path);
void flush_channel(void);
void send_message(Message message, const HChar *text, const ULong *fields, UInt count);

// blocks.c
enum { LONGEST_BLOCK = 128, PAGE_BITS = 12 };
typedef struct {
  ULong kind_and_size, address;
} Access;
typedef struct {
  Access *accesses;
  UInt count;
  // A block may begin in the middle of an instruction.
  Access earlier_fetch;
} Block;
static inline Kind kind_of(Access access) { return access.kind_and_size & 0xff; }
static inline SizeT size_of(Access access) { return access.kind_and_size >> 8; }
UInt next_block_id(void);
void remember_block(Block block);
const Block *block_of(UInt id);
Int fetch_before(const Block *block, Int index);
Addr instruction_before(const Block *block, Int index);

// windows.c
extern Bool is_reducing;
// The most loads and stores that a block of a reduced recording may have.
extern UInt operands_a_block;
void start_reducing(UInt min_frames);
void add_edge(ULong accesses);
void count_afresh(void);
void send_event(Message message, const HChar *text, const ULong *fields, UInt count);
void send_allowed_access(Kind kind, Addr address, SizeT size);
void send_all(void);

// refusals.c
Bool is_refused(Kind kind, Addr address, SizeT size);
Bool is_past_file_end(Addr address);
Bool send_suspect_access(Kind kind, Addr address, SizeT size);

// phase.c
void choose_phase(const HChar *phase);
void note_phase_thread(ThreadId thread);
void note_path(const HChar *path);
void watch_phase(Addr start, const VexGuestLayout *layout);

// sources.c
void send_sources(const IRSB *code, const VexGuestExtents *extents);

// misses.c
void finish_reduced_block(ThreadId thread);

// A way to record: the code that it adds for each part of a block. `index` counts the block's accesses.
// `fetch` and `modify` may be absent.
typedef struct {
  void (*begin)(UInt id, Access first);
  void (*fetch)(UInt index, Access access);
  void (*data)(UInt index, Access access, IRExpr *address, Bool is_conditional);
  // The latest load turns out to be a modify.
  void (*modify)(void);
  void (*end)(const Block *block);
} Recorder;

// runs.c
extern const Recorder full_recorder;
void flush_if_full(void);
void finish_full_block(ThreadId thread);

// checks.c
extern const Recorder reduced_recorder;

// instrument.c
IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout, const VexGuestExtents *extents,
                 const VexArchInfo *host, IRType guest_word, IRType host_word);
void finish_faulted_block(ThreadId thread);

// files.c
typedef struct {
  ULong device, inode, size;
  const HChar *path;
  Bool in_memory;
} File;
const HChar *link_to(Int descriptor);
Int find_path(Int folder, UWord path, UWord flags);
Bool describe_path(const HChar *path, File *file);
Bool describe_pipe(Int descriptor, File *pipe);
Bool describe_file(Int descriptor, File *file);
Bool is_null_device(Int descriptor);

// makers.c
const HChar *maker_of_mapping(void);

// heap.c
void widen_heap(void);
Addr end_in_trace(const NSegment *segment);

// calls.c
typedef struct {
  UInt number;
  UWord args[6];
} Call;
Call *call_of(ThreadId thread);
const Call *call_in_progress(void);

// attributes.c
void note_mapped(Addr start, SizeT size, ULong flags);
Bool is_shared_at(Addr address);
void note_unmapped(Addr start, SizeT size);
void note_attribute_call(const Call *call, UWord result);
ULong flags_for_lock(Bool is_asked);
void forget_locks(void);
void send_withheld(ULong serial);

// lifetimes.c
#define WATCHER_OPTION "--watcher="
void open_watcher(Int inherited);
void watch_file(Int descriptor, const File *file);
void watch_pipe(Int descriptor);
void watch_segment(Int id);
void watch_removal(const Call *call);
void send_gone_files(void);
void note_releases(const Call *call);

// file-calls.c
void note_file_call(const Call *call, UWord result);

// unfollowed.c
void note_unfollowed(const Call *call, SysRes result);

// processes.c
void track_processes(void);
void note_thread(ThreadId thread);
void note_process_call(const Call *call, SysRes result);

// mappings.c
void track_mappings(void);

// system-calls.c
void track_system_calls(void);

// Valgrind exports these to itself, but not in its headers for tools.
extern Int VG_(safe_fd)(Int descriptor);
extern Int VG_(fcntl)(Int descriptor, Int command, Addr argument);
extern SysRes VG_(do_syscall)(UWord number, RegWord, RegWord, RegWord, RegWord, RegWord, RegWord, RegWord, RegWord);

static inline SysRes system_call(UWord number, const UWord args[6]) {
  return VG_(do_syscall)(number, args[0], args[1], args[2], args[3], args[4], args[5], 0, 0);
}
#define SYSTEM_CALL(number, ...) system_call(number, (UWord[6]){__VA_ARGS__})
