// Fills a table, and then in one phase reads it and writes to 50 fresh pages. Its argument says how the phase runs.
#include "common.h"

#include <pthread.h>
#include <setjmp.h>
#include <sys/wait.h>

#define FUNCTION __attribute__((noipa))

static volatile char *table, *fresh;
static jmp_buf way_out;
static char how;

FUNCTION void read_table(void) {
  for (int page = 0; page < 100; page++) (void)table[page * PAGE];
}

FUNCTION void write_page(int page) { fresh[page * PAGE] = 1; }

FUNCTION void solve(int depth);

// Another thread's call returns while the first one lasts.
static void *also_solve(void *unused) {
  solve(0);
  return unused;
}

// Each page is written after an inner call has returned.
FUNCTION void solve(int depth) {
  if (depth == 0) return read_table();
  solve(depth - 1);
  pthread_t thread;
  if (depth == 1 && how == 't') CHECK(pthread_create(&thread, NULL, also_solve, NULL) == 0 && pthread_join(thread, NULL) == 0);
  if (depth == 1 && how == 'f' && fork() == 0) longjmp(way_out, 2);
  if (depth == 1 && how == 'f') wait(NULL);
  write_page(depth - 1);
  if (depth == 50 && how == 'j') longjmp(way_out, 1);
  if (depth == 50 && how == 'x') _exit(0);
}

FUNCTION void afterwards(void) { write_pages(fresh + 50 * PAGE, 50); }

static void *run(void *unused) {
  access("/mmulab/begin", F_OK);
  switch (setjmp(way_out)) {
  case 0:
    solve(50);
    break;
  case 2:
    _exit(0);
  }
  access("/mmulab/end", F_OK);
  afterwards();
  return unused;
}

int main(int count, char **words) {
  how = count > 1 ? words[1][0] : 0;
  table = mmap(NULL, 200 * PAGE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  fresh = table + 100 * PAGE;
  write_pages(table, 100);
  pthread_t thread;
  if (how == 't') CHECK(pthread_create(&thread, NULL, run, NULL) == 0 && pthread_join(thread, NULL) == 0);
  else run(NULL);
  return 0;
}
