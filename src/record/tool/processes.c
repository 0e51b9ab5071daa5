// Sends which thread runs, and how processes begin and end.
#include "tool.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_threadstate.h"
#include "pub_tool_vkiscnums.h"

enum { REPORT_STOPPED = 2, REPORT_CONTINUED = 8 };
enum { CHILD_EXITED = 1, CHILD_KILLED, CHILD_DUMPED };

// Valgrind uses a thread's number again, so each thread gets one of ours.
static ULong *own_numbers, threads_made, running;
static ULong forks, pid_before_fork;
static Bool is_forking;

static ULong *own_number_of(ThreadId thread) {
  if (!own_numbers) own_numbers = VG_(calloc)("threads", VG_N_THREADS, sizeof *own_numbers);
  return &own_numbers[thread];
}

static void thread_made(ThreadId parent, ThreadId child) {
  *own_number_of(child) = parent == VG_INVALID_THREADID ? 0 : ++threads_made;
  if (parent != VG_INVALID_THREADID) SEND(THREADS, "", True);
}

void note_thread(ThreadId thread) {
  if (*own_number_of(thread) == running) return;
  running = *own_number_of(thread);
  SEND(THREAD, "", running);
}

static void thread_starts(ThreadId thread, ULong blocks_run) {
  (void)blocks_run;
  note_thread(thread);
  note_phase_thread(thread);
}

static void thread_stops(ThreadId thread, ULong blocks_run) {
  (void)blocks_run;
  finish_faulted_block(thread);
}

// A jump to where no code is faults before any block begins.
static void note_bad_jump(ThreadId thread) {
  Addr target = VG_(get_IP)(thread);
  if (!VG_(am_is_valid_for_client)(target, 1, VKI_PROT_EXEC)) SEND(ACCESS, "", FETCH, target, 1);
}

static void thread_ends(ThreadId thread) {
  note_bad_jump(thread);
  if (*own_number_of(thread) != 0) SEND(THREADS, "", False);
}

static void signal_comes(ThreadId thread, Int signal, Bool on_own_stack) {
  (void)on_own_stack;
  finish_faulted_block(thread);
  note_thread(thread);
  if (signal == VKI_SIGSEGV) note_bad_jump(thread);
}

// Valgrind gives the child of a vfork a copy, but the real one would run in its parent's memory.
static Bool child_borrows_memory(const Call *call) {
#ifdef __NR_vfork
  if (call->number == __NR_vfork) return True;
#endif
  return call->number == __NR_clone && (call->args[0] & VKI_CLONE_VFORK);
}

// The child's pid is not known yet, so both sides name it by its parent and a serial number.
static void before_fork(ThreadId thread) {
  (void)thread;
  pid_before_fork = VG_(getpid)();
  is_forking = True;
  SEND(FORKING, "", ++forks, child_borrows_memory(call_in_progress()));
  send_withheld(forks);
  send_all();
}

static void in_child(ThreadId thread) {
  is_forking = False;
  *own_number_of(thread) = threads_made = running = 0;
  forget_locks();
  SEND(BORN, "", pid_before_fork, forks);
  send_all();
}

// A child that has only stopped or continued is still there.
static void note_wait4(UWord child, const Int *status, UWord options) {
  if (status ? (*status & 0x7f) != 0x7f : !(options & (REPORT_STOPPED | REPORT_CONTINUED)))
    SEND(REAPED, "", child, status && (*status & 0x7f) == 0);
}

static void note_waitid(const vki_siginfo_t *news) {
  if (news && news->si_code >= CHILD_EXITED && news->si_code <= CHILD_DUMPED)
    SEND(REAPED, "", news->_sifields._sigchld._pid, news->si_code == CHILD_EXITED);
}

void note_process_call(const Call *call, SysRes result) {
  UWord value = sr_isError(result) ? 0 : sr_Res(result);
  if (is_forking) SEND(FORKED, "", forks, value);
  is_forking = False;
  // A child that was killed cannot say so itself.
  if (call->number == __NR_wait4 && value > 0) note_wait4(value, (const Int *)call->args[1], call->args[2]);
  if (call->number == __NR_waitid && !sr_isError(result)) note_waitid((const vki_siginfo_t *)call->args[2]);
}

void track_processes(void) {
  VG_(track_pre_thread_ll_create)(thread_made);
  VG_(track_pre_thread_ll_exit)(thread_ends);
  VG_(track_start_client_code)(thread_starts);
  VG_(track_stop_client_code)(thread_stops);
  VG_(track_pre_deliver_signal)(signal_comes);
  VG_(atfork)(before_fork, NULL, in_child);
}
