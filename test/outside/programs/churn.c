// Wanders over a few hundred pages, with accesses of many widths and over page ends, in the way that its argument names.
#include "common.h"
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>

enum { SPAN = 400, STEPS = 3000, ROUNDS = 2 };

static char *memory;
static sigjmp_buf escape;

__attribute__((noinline)) static void wander(unsigned long seed) {
  unsigned long sum = 0;
  for (int step = 0; step < STEPS; step++) {
    seed = seed * 16807 % 2147483647;
    char *end = memory + (1 + seed % (step % 8 ? 12 : SPAN - 2)) * PAGE;
    volatile unsigned long *word = (unsigned long *)(end - seed / 8 % 12);
    if (seed % 5 == 0) *word = sum;
    else if (seed % 5 == 1) __asm__ volatile("" ::"r"(memset(end - 100, 1, seed % 3000)) : "memory");
    else if (seed % 5 == 2) __atomic_fetch_add((long *)end, 1, __ATOMIC_RELAXED);
    else sum += *word;
  }
}

static void leave(int signal) { siglongjmp(escape, signal); }
static void wander_too(int signal) { wander(signal); }

static void take_signals(void) {
  char *guard = memory + (SPAN - 1) * PAGE;
  char *past_end = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, open("empty", O_RDWR | O_CREAT, 0600), 0);
  CHECK(past_end != MAP_FAILED && mprotect(guard, PAGE, PROT_NONE) == 0);
  signal(SIGSEGV, leave), signal(SIGBUS, leave), signal(SIGFPE, leave), signal(SIGUSR1, wander_too);
  static volatile int zero, result;
  for (volatile long round = 1; round <= ROUNDS; round++) {
    wander(round);
    if (!sigsetjmp(escape, 1)) *(volatile char *)(guard + 5) = 1;
    if (!sigsetjmp(escape, 1)) result = *(volatile long *)(guard - 3);
    if (!sigsetjmp(escape, 1)) *(volatile long *)(guard - 3) = 1;
    if (!sigsetjmp(escape, 1)) result = *(volatile char *)past_end;
    if (!sigsetjmp(escape, 1)) result = result / zero;
    if (!sigsetjmp(escape, 1)) ((void (*)(void))guard)();
    raise(SIGUSR1);
  }
}

// Two runs must be alike, so while both sides can run, neither touches memory but for this code's one page.
#define INLINE static inline __attribute__((always_inline))

INLINE long call(long number, long first, long second, long third, long fifth) {
  register long r10 __asm__("r10") = 0, r8 __asm__("r8") = fifth, r9 __asm__("r9") = 0;
  __asm__ volatile("syscall" : "+a"(number) : "D"(first), "S"(second), "d"(third), "r"(r10), "r"(r8), "r"(r9) : "rcx", "r11", "memory");
  return number;
}

// A turn is a byte that moves between pipes. These are their reading ends, and each writing end is the next number.
enum { SPARE = 100, LEADER = 102, FOLLOWER = 104, PAUSE_MS = 150 };

INLINE void give_turn(long to) { call(SYS_splice, SPARE, 0, to + 1, 1); }

// The pause lets the other side reach its own wait.
INLINE void await_turn(long own) {
  call(SYS_splice, own, 0, SPARE + 1, 1);
  call(SYS_poll, 0, 0, PAUSE_MS, 0);
}

__attribute__((aligned(PAGE), noinline)) static void take_turns(long flags) {
  static char stack[16 * PAGE] __attribute__((aligned(16)));
  long child = call(SYS_clone, flags, flags & CLONE_VM ? (long)(stack + 8 * PAGE) : 0, 0, 0);
  for (long round = 1; child == 0; round++) {
    await_turn(FOLLOWER);
    if (round > ROUNDS) call(SYS_exit, 0, 0, 0, 0);
    wander(round + 20);
    give_turn(LEADER);
  }
  call(SYS_poll, 0, 0, 2 * PAUSE_MS, 0);
  for (long round = 1; round <= ROUNDS; round++) {
    wander(round);
    give_turn(FOLLOWER);
    await_turn(LEADER);
  }
  give_turn(FOLLOWER);
  call(SYS_poll, 0, 0, 3 * PAUSE_MS, 0);
}

static void share_work(long flags) {
  for (int end = SPARE, ends[2]; end <= FOLLOWER; end += 2) {
    CHECK(pipe(ends) == 0 && dup2(ends[0], end) == end && dup2(ends[1], end + 1) == end + 1);
    close(ends[0]), close(ends[1]);
  }
  CHECK(write(SPARE + 1, "", 1) == 1);
  take_turns(flags);
  wait(NULL);
}

int main(int count, char **words) {
  CHECK(count == 2);
  memory = mmap(NULL, SPAN * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(memory != MAP_FAILED);
  wander(7);
  if (!strcmp(words[1], "signals")) take_signals();
  if (!strcmp(words[1], "fork")) share_work(SIGCHLD);
  if (!strcmp(words[1], "threads")) share_work(CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD);
  if (!strcmp(words[1], "calls")) CHECK(read(open("/dev/zero", O_RDONLY), memory + 9, 300 * PAGE) == 300 * PAGE);
  wander(11);
  return 0;
}
