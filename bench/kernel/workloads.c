// Access patterns over 32 MiB whose behaviour under paging can be worked out by hand. Each touch is one byte.
// Usage: workloads NAME [FILE]
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE_BYTES 4096UL
#define HUGE_BYTES (512 * PAGE_BYTES)
#define RANK_BITS 13
#define ALL_PAGES (1U << RANK_BITS)
#define HOT_PAGES 1536U
#define COLD_PAGES (ALL_PAGES - HOT_PAGES)

typedef struct {
  volatile char first;
  char rest[PAGE_BYTES - 1];
} Page;

static const char *file_name = "";
static volatile char last_read; // so that no tracer takes a load for dead

static void fail(const char *what) {
  perror(what);
  exit(1);
}

// Marsaglia's xorshift, as rand() is not the same in every libc.
static unsigned random_under(unsigned bound) {
  static uint64_t bits = 88172645463325252ULL;
  bits ^= bits << 13;
  bits ^= bits >> 7;
  bits ^= bits << 17;
  return (bits >> 24) % bound;
}

static void load(Page *page) { last_read = page->first; }

// Never zero, or the kernel would swap the page out without writing it.
static void store(Page *page) { page->first = 'x'; }

static void load_or_store(Page *page) { (random_under(100) < 30 ? store : load)(page); }

static void store_every(unsigned stride, Page *pages, unsigned count) {
  for (unsigned index = 0; index < count; index += stride) store(pages + index);
}

static Page *map_anonymous(size_t bytes) {
  void *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) fail("mmap");
  return start;
}

static Page *map_written(unsigned count) {
  Page *pages = map_anonymous(count * PAGE_BYTES);
  store_every(1, pages, count);
  return pages;
}

// Valgrind and the kernel place mappings differently, and huge pages depend on the alignment.
static Page *map_on_huge_boundary(void) {
  Page *pages = map_anonymous(ALL_PAGES * PAGE_BYTES + HUGE_BYTES);
  return pages + -(uintptr_t)pages % HUGE_BYTES / PAGE_BYTES;
}

static void use_hot_set(Page *hot) {
  for (int touches = 0; touches < 4; touches++) load_or_store(hot + random_under(HOT_PAGES));
}

static void loop(void) {
  Page *pages = map_written(ALL_PAGES);
  for (int pass = 0; pass < 4; pass++) store_every(1, pages, ALL_PAGES);
}

static void uniform(void) {
  Page *pages = map_written(ALL_PAGES);
  for (int step = 0; step < 40000; step++) load_or_store(pages + random_under(ALL_PAGES));
}

// Ranks of every bit length are equally likely, which is close to 1/rank. An odd factor spreads them over the pages.
static void zipf(void) {
  Page *pages = map_written(ALL_PAGES);
  for (int step = 0; step < 120000; step++) {
    unsigned top_bit = 1U << random_under(RANK_BITS);
    unsigned rank = top_bit | random_under(top_bit);
    load_or_store(pages + rank * 0x9e3779b1U % ALL_PAGES);
  }
}

// Does a scan push out a hot set?
static void hotscan(void) {
  Page *hot = map_written(HOT_PAGES);
  Page *cold = map_written(COLD_PAGES);
  for (int pass = 0; pass < 4; pass++) {
    for (unsigned index = 0; index < COLD_PAGES; index++) {
      load(cold + index);
      use_hot_set(hot);
    }
  }
}

// Do random reads of a mapped file push out an anonymous hot set?
static void file(void) {
  Page *hot = map_written(HOT_PAGES);
  Page *cold = mmap(NULL, COLD_PAGES * PAGE_BYTES, PROT_READ, MAP_PRIVATE, open(file_name, O_RDONLY), 0);
  if (cold == MAP_FAILED) fail(file_name);
  for (int step = 0; step < 10000; step++) {
    load(cold + random_under(COLD_PAGES));
    use_hot_set(hot);
  }
}

// A program's locality, in a mapped file: most touches go to a few dozen scattered pages, which slowly change.
static void roam(void) {
  Page *pages = mmap(NULL, COLD_PAGES * PAGE_BYTES, PROT_READ, MAP_PRIVATE, open(file_name, O_RDONLY), 0);
  if (pages == MAP_FAILED) fail(file_name);
  unsigned in_use[48] = {0};
  for (int step = 0; step < 40000; step++) {
    unsigned *chosen = in_use + random_under(1 + random_under(48));
    if (step < 200 || random_under(100) == 0) *chosen = random_under(1024);
    load(pages + *chosen);
  }
}

static void sparse(void) { store_every(64, map_on_huge_boundary(), ALL_PAGES); }

static void advised(void) {
  Page *pages = map_on_huge_boundary();
  // A host without huge pages refuses, but its recording still has the advice.
  (void)madvise(pages, ALL_PAGES / 2 * PAGE_BYTES, MADV_HUGEPAGE);
  store_every(1, pages, ALL_PAGES);
}

static void zeros(void) {
  Page *pages = map_on_huge_boundary();
  for (unsigned index = 0; index < ALL_PAGES; index++) load(pages + index);
  store_every(1, pages, ALL_PAGES);
}

static void forked(void) {
  Page *pages = map_on_huge_boundary();
  store_every(1, pages, ALL_PAGES);
  pid_t child = fork();
  if (child < 0) fail("fork");
  if (child > 0) waitpid(child, NULL, 0);
  store_every(child == 0 ? 2 : 1, pages, ALL_PAGES);
}

static const struct {
  const char *name;
  void (*run)(void);
} WORKLOADS[] = {
    {"loop", loop},     {"uniform", uniform}, {"zipf", zipf},   {"hotscan", hotscan}, {"file", file},
    {"sparse", sparse}, {"advised", advised}, {"zeros", zeros}, {"forked", forked},   {"roam", roam},
};

int main(int argc, char **argv) {
  if (argc > 2) file_name = argv[2];
  for (size_t index = 0; argc > 1 && index < sizeof WORKLOADS / sizeof *WORKLOADS; index++) {
    if (strcmp(argv[1], WORKLOADS[index].name) != 0) continue;
    WORKLOADS[index].run();
    return 0;
  }
  fputs("usage: workloads NAME [FILE]\n", stderr);
  return 2;
}
