// Makes the calls that decide what stays in memory. The first argument chooses which, and the second is a file to make.
#include "common.h"
#include <linux/aio_abi.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <sys/wait.h>

static _Alignas(PAGE) char buffer[SIZE];
static const char *path;

static char *map_at(long place, int flags) {
  char *start = mmap((void *)(0x30000000 + place * SIZE), SIZE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | flags, -1, 0);
  CHECK(start != MAP_FAILED);
  return start;
}

static int filled(int descriptor) {
  CHECK(write(descriptor, buffer, SIZE) == SIZE);
  return descriptor;
}

static void lazy(void) {
  char *start = map_at(0, 0);
  write_pages(start, PAGES);
  CHECK(madvise(start, SIZE, MADV_FREE) == 0);
}

static void locks(void) {
  CHECK(mlock(map_at(0, 0) + 1, PAGE) == 0 && mlock2(map_at(1, 0), SIZE, MLOCK_ONFAULT) == 0);
  CHECK(munlock(map_at(2, MAP_LOCKED), SIZE) == 0);
}

static void lock_all(void) {
  CHECK(mlockall(MCL_FUTURE) == 0 && sbrk(SIZE) != (void *)-1);
  map_at(0, 0);
  CHECK(munlockall() == 0);
  map_at(1, 0);
}

static void in_memory(int file) {
  CHECK(fallocate(file, 0, 0, SIZE) == 0 && pread(file, buffer, PAGE, 0) == PAGE);
  CHECK(fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, PAGE, PAGE) == 0 && fsync(file) == 0);
  char *start = map_file(file);
  CHECK(madvise(start + 2 * PAGE, PAGE, MADV_REMOVE) == 0 && munmap(start, SIZE) == 0 && close(file) == 0);
}

static void syncs(void) {
  int file = filled(create(path));
  CHECK(fsync(file) == 0 && fdatasync(file) == 0 && msync(map_file(file) + PAGE, PAGE, MS_SYNC) == 0);
  filled(open(path, O_WRONLY | O_SYNC));
}

static void cache(void) {
  int direct = filled(open(path, O_RDWR | O_CREAT | O_DIRECT, 0600)), file = create(path);
  CHECK(posix_fadvise(file, 0, 0, POSIX_FADV_WILLNEED) == 0 && posix_fadvise(file, PAGE, PAGE, POSIX_FADV_DONTNEED) == 0);
  CHECK(pread(direct, buffer, SIZE, 0) == SIZE && pwrite(direct, buffer, PAGE, 0) == PAGE);
}

static void ends(void) {
  int file = filled(create(path));
  CHECK(unlink(path) == 0 && ftruncate(file, PAGE) == 0 && close(file) == 0);
  CHECK(close(filled(create(path))) == 0 && truncate(path, 2 * PAGE) == 0);
  CHECK(close(create("other")) == 0 && rename("other", path) == 0);
  CHECK(close(filled(create(path))) == 0 && open(path, O_WRONLY | O_TRUNC) >= 0);
}

static void pipes(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  for (int i = 0; i < 2; i++) CHECK(write(ends[1], buffer, 3000) == 3000);
  CHECK(write(ends[1], buffer, 1000) == 1000 && read(ends[0], buffer, 3500) == 3500);
  CHECK(close(ends[1]) == 0 && close(ends[0]) == 0 && pipe(ends) == 0);
  // This one is closed, unread, by the exit of a child.
  filled(ends[1]);
  if (fork() == 0) _exit(0);
  CHECK(close(ends[1]) == 0 && close(ends[0]) == 0 && wait(NULL) > 0);
}

static void *idle(void *forever) {
  if (forever) pause();
  return NULL;
}

static void threads(void) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, idle, NULL) == 0 && pthread_join(thread, NULL) == 0);
  for (int i = 0; i < 2; i++) CHECK(pthread_create(&thread, NULL, idle, buffer) == 0);
}

static void unfollowed(void) {
  aio_context_t context = 0;
  struct iocb request = {.aio_fildes = filled(create(path)), .aio_buf = (long)buffer, .aio_nbytes = PAGE};
  CHECK(syscall(SYS_io_setup, 1, &context) == 0 && syscall(SYS_io_submit, context, 1, &(struct iocb *){&request}) == 1);
  CHECK(madvise(buffer, SIZE, MADV_COLD) == 0 && madvise(buffer, SIZE, MADV_PAGEOUT) == 0);
  // With an old size of 0, Linux maps shared memory a second time.
  mremap(map_file(create(path)), 0, SIZE, MREMAP_MAYMOVE);
}

int main(int count, char **words) {
  CHECK(count == 3);
  const char *way = words[1];
  path = words[2];
  if (!strcmp(way, "lazy")) lazy();
  if (!strcmp(way, "locks")) locks();
  if (!strcmp(way, "lock-all")) lock_all();
  if (!strcmp(way, "memfd")) in_memory(memfd_create("data", 0));
  if (!strcmp(way, "tmpfs")) in_memory(create(path)), CHECK(unlink(path) == 0);
  if (!strcmp(way, "syncs")) syncs();
  if (!strcmp(way, "cache")) cache();
  if (!strcmp(way, "ends")) ends();
  if (!strcmp(way, "pipes")) pipes();
  if (!strcmp(way, "threads")) threads();
  if (!strcmp(way, "unfollowed")) unfollowed();
}
