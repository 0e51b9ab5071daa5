// Watches system calls, and sends what the kernel reads and writes in the program's memory.
#include "tool.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_threadstate.h"
#include "pub_tool_vkiscnums.h"

enum { NO_CALL = 0xffffffff };

// The kernel answers a bad address with an error, not with a fault.
static void send_access(Kind kind, Addr address, SizeT size) {
  UInt right = kind == READ ? VKI_PROT_READ : VKI_PROT_WRITE;
  if (size > 0 && VG_(am_is_valid_for_client)(address, size, right)) send_allowed_access(kind, address, size);
}

// These may take less than they are offered, so their reads wait for the result.
static Bool drains_buffer(const Call *call) {
  return call->number == __NR_write || call->number == __NR_pwrite64 || call->number == __NR_sendto;
}

static Bool drains_vector(const Call *call) {
  return call->number == __NR_writev || call->number == __NR_pwritev || call->number == __NR_pwritev2 || call->number == __NR_sendmsg;
}

static void send_vector_reads(const struct vki_iovec *vector, UWord count, SizeT taken) {
  if (!VG_(am_is_valid_for_client)((Addr)vector, count * sizeof *vector, VKI_PROT_READ)) return;
  send_access(READ, (Addr)vector, count * sizeof *vector);
  for (UWord i = 0; i < count && taken > 0; i++) {
    SizeT part = VG_MIN(taken, vector[i].iov_len);
    send_access(READ, (Addr)vector[i].iov_base, part);
    taken -= part;
  }
}

static void send_message_reads(const struct vki_msghdr *message, SizeT taken) {
  if (!VG_(am_is_valid_for_client)((Addr)message, sizeof *message, VKI_PROT_READ)) return;
  send_access(READ, (Addr)message, sizeof *message);
  send_access(READ, (Addr)message->msg_name, message->msg_namelen);
  send_access(READ, (Addr)message->msg_control, message->msg_controllen);
  send_vector_reads(message->msg_iov, message->msg_iovlen, taken);
}

static void kernel_reads(CorePart part, ThreadId thread, const HChar *what, Addr address, SizeT size) {
  (void)what;
  const Call *call = call_of(thread);
  Bool waits = (drains_vector(call) && part == Vg_CoreSysCall) || (drains_buffer(call) && address == call->args[1]);
  if (part != Vg_CoreTranslate && !waits) send_access(READ, address, size);
}

static void kernel_reads_string(CorePart part, ThreadId thread, const HChar *what, Addr address) {
  (void)part, (void)what;
  Addr end = address;
  do {
    if ((end == address || VG_IS_PAGE_ALIGNED(end)) && !VG_(am_is_valid_for_client)(end, 1, VKI_PROT_READ)) break;
  } while (*(const HChar *)end++);
  send_access(READ, address, end - address);
  // A program's arguments are not paths.
  Bool is_whole = end > address && ((const HChar *)end)[-1] == 0;
  if (is_whole && call_of(thread)->number != __NR_execve) note_path((const HChar *)address);
}

static void kernel_wrote(CorePart part, ThreadId thread, Addr address, SizeT size) {
  const Call *call = call_of(thread);
  // Valgrind takes the whole buffer of a receive as written.
  if (part == Vg_CoreStartup || (call->number == __NR_recvfrom && address == call->args[1])) return;
  note_thread(thread);
  send_access(WRITE, address, size);
}

static void send_effects(const Call *call, UWord result) {
  const UWord *args = call->args;
  if (drains_buffer(call) && !is_null_device(args[0])) send_access(READ, args[1], result);
  if (call->number == __NR_sendmsg) send_message_reads((const struct vki_msghdr *)args[1], result);
  else if (drains_vector(call)) send_vector_reads((const struct vki_iovec *)args[1], args[2], is_null_device(args[0]) ? 0 : result);
  switch (call->number) {
  case __NR_recvfrom:
    // With MSG_TRUNC the result is the message's length, however little of it was kept.
    return send_access(WRITE, args[1], VG_MIN(result, args[2]));
  case __NR_mremap:
    return SEND(REMAP, "", args[0], VG_PGROUNDUP(args[1]), result, VG_PGROUNDUP(args[2]));
  case __NR_madvise:
    return SEND(ADVISE, "", args[0], VG_PGROUNDUP(args[1]), args[2]);
  }
}

// No other process can wait for one of these.
static Bool is_private(UInt number) {
  return number == __NR_mmap || number == __NR_munmap || number == __NR_mprotect || number == __NR_brk ||
         number == __NR_madvise || number == __NR_clock_gettime || number == __NR_gettimeofday || number == __NR_lseek ||
         number == __NR_pread64 || number == __NR_rt_sigaction || number == __NR_rt_sigprocmask || number == __NR_sched_yield;
}

// What a process did before it woke another must reach the pipe first.
static void before_call(ThreadId thread, UInt number, UWord *args, UInt count) {
  Call *call = call_of(thread);
  call->number = number;
  VG_(memcpy)(call->args, args, VG_MIN(count * sizeof *args, sizeof call->args));
  watch_removal(call);
  if (!is_private(number)) send_all();
}

static void after_call(ThreadId thread, UInt number, UWord *args, UInt count, SysRes result) {
  (void)number, (void)args, (void)count;
  Call *call = call_of(thread);
  note_thread(thread);
  note_process_call(call, result);
  note_unfollowed(call, result);
  if (!sr_isError(result)) {
    send_effects(call, sr_Res(result));
    note_file_call(call, sr_Res(result));
    note_attribute_call(call, sr_Res(result));
    note_releases(call);
  }
  call->number = NO_CALL;
}

// Valgrind may lack mlock2, which needs no more from it than mlock does. The linker sends its look-ups here.
extern const void *__real_vgModuleLocal_get_linux_syscall_entry(UInt number);
const void *__wrap_vgModuleLocal_get_linux_syscall_entry(UInt number) {
  return __real_vgModuleLocal_get_linux_syscall_entry(number == __NR_mlock2 ? __NR_mlock : number);
}

void track_system_calls(void) {
  VG_(needs_syscall_wrapper)(before_call, after_call);
  VG_(track_pre_mem_read)(kernel_reads);
  VG_(track_pre_mem_read_asciiz)(kernel_reads_string);
  VG_(track_post_mem_write)(kernel_wrote);
}
