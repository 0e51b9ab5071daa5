// Ways to hold memory and to give it back. Each comment ends with the MiB that a kernel with no swap cannot take away.
// Usage: holders NAME [PATH]   PATH is a file of 32 MiB to read, or a folder to write in.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096UL
#define MIB (256 * PAGE)

static const char *path = "";
static char chunk[16 * PAGE], new_name[256];
static volatile char last_read; // so that no tracer takes a load for dead

#define CHECK(condition) ((condition) ? (void)0 : (perror(#condition), exit(1)))

static char *map(size_t bytes, int protection, int flags, int file) {
  char *start = mmap(NULL, bytes, protection, flags, file, 0);
  CHECK(start != MAP_FAILED);
  return start;
}

static char *reserve(size_t bytes, int sharing) {
  return map(bytes, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS | MAP_NORESERVE, -1);
}

static char *map_input(size_t bytes) { return map(bytes, PROT_READ, MAP_PRIVATE, open(path, O_RDONLY)); }

static void dirty(volatile char *start, size_t bytes, size_t stride) {
  for (size_t offset = 0; offset < bytes; offset += stride) start[offset] = 'x';
}

static char *hold(size_t bytes) {
  char *start = reserve(bytes, MAP_PRIVATE);
  dirty(start, bytes, PAGE);
  return start;
}

static void send(int file, size_t bytes) {
  dirty(chunk, sizeof chunk, PAGE);
  for (; bytes > 0; bytes -= sizeof chunk) CHECK(write(file, chunk, sizeof chunk) == sizeof chunk);
}

static void write_new_file(size_t bytes) {
  snprintf(new_name, sizeof new_name, "%s/holders-XXXXXX", path);
  int file = mkstemp(new_name);
  send(file, bytes);
  CHECK(close(file) == 0);
}

// Gives advice on 12 MiB, writes to some of them again, and then needs 16 more.
static void advise(int sharing, int advice, size_t written_again) {
  char *start = reserve(12 * MIB, sharing);
  dirty(start, 12 * MIB, PAGE);
  CHECK(madvise(start, 12 * MIB, advice) == 0);
  dirty(start, written_again, PAGE);
  hold(16 * MIB);
}

static void idle(void) {}                                              // 0
static void dropped(void) { advise(MAP_PRIVATE, MADV_DONTNEED, 0); }   // 16
static void lazy(void) { advise(MAP_PRIVATE, MADV_FREE, 0); }          // 16
static void revived(void) { advise(MAP_PRIVATE, MADV_FREE, 4 * MIB); } // 20
static void shared(void) { advise(MAP_SHARED, MADV_DONTNEED, 0); }     // 28

// Only the largest of three areas counts: 16
static void unmapped(void) {
  for (size_t bytes = 8 * MIB; bytes <= 16 * MIB; bytes *= 2) CHECK(munmap(hold(bytes), bytes) == 0);
  hold(12 * MIB);
}

// A child copies half of its parent's pages, and is gone before the parent writes again: 24
static void copied(void) {
  char *start = hold(16 * MIB);
  pid_t child = fork();
  int status = 0;
  CHECK(child == 0 || (waitpid(child, &status, 0) > 0 && status == 0));
  dirty(start, child == 0 ? 8 * MIB : 16 * MIB, PAGE);
}

// Each page has a page table of its own: 16
static void tables(void) { dirty(reserve(4096 * MIB, MAP_PRIVATE), 4096 * MIB, 2 * MIB); }

// Each page is a mapping of its own: 8, and the kernel's record of each
static void mappings(void) {
  char *start = hold(8 * MIB);
  for (size_t offset = 0; offset < 8 * MIB; offset += 2 * PAGE) CHECK(mprotect(start + offset, PAGE, PROT_READ) == 0);
}

// Nobody reads these pipes: 8
static void pipes(void) {
  for (size_t bytes = 0; bytes < 8 * MIB; bytes += sizeof chunk) {
    int ends[2];
    CHECK(pipe(ends) == 0);
    send(ends[1], sizeof chunk);
  }
}

// Scattered reads of a mapped file, beside private pages: 8
static void lookups(void) {
  hold(8 * MIB);
  char *start = map_input(8 * MIB);
  for (size_t step = 0; step < 1500; step++) last_read = start[step * step * 2654435761U % (8 * MIB - 1)];
}

// Two passes over a file: 0
static void streamed(void) {
  for (int pass = 0; pass < 2; pass++) {
    int file = open(path, O_RDONLY);
    CHECK(file >= 0);
    while (read(file, chunk, sizeof chunk) > 0) continue;
  }
}

// Locked pages of a file, beside private pages: 14
static void locked(void) {
  CHECK(mlock(map_input(6 * MIB), 6 * MIB) == 0);
  hold(8 * MIB);
}

// A new file, beside private pages: 8 on a disk, and 24 on a tmpfs
static void written(void) {
  hold(8 * MIB);
  write_new_file(16 * MIB);
  CHECK(unlink(new_name) == 0);
}

// The file is gone before the private pages come: 16
static void deleted(void) {
  write_new_file(12 * MIB);
  CHECK(unlink(new_name) == 0);
  hold(16 * MIB);
}

#define NAMED(run) {#run, run}
static const struct {
  const char *name;
  void (*run)(void);
} HOLDERS[] = {
    NAMED(idle),    NAMED(dropped),  NAMED(lazy),   NAMED(revived),  NAMED(shared),
    NAMED(unmapped), NAMED(copied),  NAMED(tables), NAMED(mappings), NAMED(pipes),
    NAMED(lookups), NAMED(streamed), NAMED(locked), NAMED(written),  NAMED(deleted),
};

int main(int argc, char **argv) {
  if (argc > 2) path = argv[2];
  for (size_t index = 0; argc > 1 && index < sizeof HOLDERS / sizeof *HOLDERS; index++) {
    if (strcmp(argv[1], HOLDERS[index].name) != 0) continue;
    HOLDERS[index].run();
    return 0;
  }
  fputs("usage: holders NAME [PATH]\n", stderr);
  return 2;
}
