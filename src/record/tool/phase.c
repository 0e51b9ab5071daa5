// Says where a phase begins and ends: at a function's call and return, or at the program's marks.
#include "ir.h"

#include "pub_tool_debuginfo.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_stacktrace.h"
#include "pub_tool_threadstate.h"

#define BEGIN_MARK "/mmulab/begin"
#define END_MARK "/mmulab/end"
#define NEVER (~(Addr)0)

// Where a call pushes its return address, the stack pointer alone tells the function from its caller.
#ifdef VGA_amd64
enum { RETURN_POPS = 8 };
#else
enum { RETURN_POPS = 0 };
#endif

static const HChar *function;
static Bool uses_marks, was_entered;
// The outermost call, while it lasts.
static struct {
  ThreadId thread;
  Addr stack_pointer, return_address;
} call;
// The running thread may have left that call once its stack pointer is this high.
static Addr high_water = NEVER;

static void send_edge(Bool begins) {
  SEND(PHASE, "", begins);
  send_all();
  if (begins) count_afresh();
}

void note_phase_thread(ThreadId thread) { high_water = thread == call.thread ? call.stack_pointer + RETURN_POPS : NEVER; }

static void forget_call(ThreadId thread) {
  call.thread = VG_INVALID_THREADID;
  note_phase_thread(thread);
}

void choose_phase(const HChar *phase) {
  uses_marks = VG_(strcmp)(phase, BEGIN_MARK) == 0;
  function = uses_marks ? NULL : phase;
  // A child that is forked in the call returns from it too, which does not end its parent's.
  VG_(atfork)(NULL, NULL, forget_call);
}

void note_path(const HChar *path) {
  if (uses_marks && VG_(strcmp)(path, BEGIN_MARK) == 0) send_edge(True);
  if (uses_marks && VG_(strcmp)(path, END_MARK) == 0) send_edge(False);
}

static void enter(Addr stack_pointer) {
  if (was_entered) return;
  was_entered = True;
  Addr callers[2] = {0};
  call.thread = VG_(get_running_tid)();
  call.stack_pointer = stack_pointer;
  // Valgrind gives the last byte of the call.
  VG_(get_StackTrace)(call.thread, callers, 2, NULL, NULL, 0);
  call.return_address = callers[1] + 1;
  note_phase_thread(call.thread);
  send_edge(True);
}

// This also sees an exception or a longjmp. A signal handler or a coroutine on a stack of its own has not left the call.
static void leave_if_returned(Addr stack_pointer, Addr instruction) {
  if (stack_pointer == call.stack_pointer && instruction != call.return_address) return;
  if (VG_(am_find_nsegment)(stack_pointer) != VG_(am_find_nsegment)(call.stack_pointer)) return;
  forget_call(call.thread);
  send_edge(False);
}

// A C++ name may be given without its parameters, and the compiler's copies, such as "f.constprop.0", count as the function.
static Bool is_entry(Addr address) {
  const HChar *name;
  SizeT length = VG_(strlen)(function);
  if (!VG_(get_fnname_if_entry)(VG_(current_DiEpoch)(), address, &name) || VG_(strncmp)(name, function, length) != 0) return False;
  return name[length] == 0 || (VG_(strchr)("(.@", name[length]) && !VG_(strstr)(name + length, ".cold"));
}

void watch_phase(Addr start, const VexGuestLayout *layout) {
  if (!function) return;
  IRExpr *stack_pointer = computed(Ity_I64, IRExpr_Get(layout->offset_SP, Ity_I64));
  IRExpr *is_high = computed(Ity_I1, IRExpr_Binop(Iop_CmpLE64U, load(word((Addr)&high_water)), stack_pointer));
  call_if(is_high, "leave_if_returned", leave_if_returned, mkIRExprVec_2(stack_pointer, word(start)));
  if (is_entry(start)) call_if(NULL, "enter", enter, mkIRExprVec_1(stack_pointer));
}
