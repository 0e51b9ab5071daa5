// Runs one program inside the guest's cgroup, and prints what the kernel counted as a line of JSON.
// Usage: observe MOST_KIB PROGRAM [ARGUMENT...]   Exits with 1 if the program was killed.
// It kills a program that has read more than MOST_KIB from the disks, unless that is 0.
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define CGROUP "/sys/fs/cgroup/case/"
#define MOST_COUNTERS 400
#define MOST_SECONDS 120

typedef struct {
  int count;
  char names[MOST_COUNTERS][64];
  long values[MOST_COUNTERS];
} Counters;

static Counters vmstat_before, vmstat_after, memory_stat, cpu_stat, all_zero;
static long bytes_at_exit, zram_bytes_at_exit, faults_before_start = -1, most_kib;
static double started;

static void fail(const char *what) {
  perror(what);
  _exit(2);
}

static FILE *open_or_fail(const char *path) {
  FILE *file = fopen(path, "r");
  if (!file) fail(path);
  return file;
}

static void read_counters(const char *path, Counters *into) {
  FILE *file = open_or_fail(path);
  int at = 0;
  while (at < MOST_COUNTERS && fscanf(file, "%63s %ld", into->names[at], &into->values[at]) == 2) at++;
  into->count = at;
  fclose(file);
}

static long read_number(const char *path, const char *format) {
  FILE *file = open_or_fail(path);
  long number;
  if (fscanf(file, format, &number) != 1) fail(path);
  fclose(file);
  return number;
}

// The nr_ entries are levels of the whole machine, not events.
static void print_changes(const char *key, const Counters *from, const Counters *to) {
  const char *separator = "";
  printf(",\"%s\":{", key);
  for (int at = 0; at < to->count; at++) {
    long change = to->values[at] - from->values[at];
    if (change == 0 || strncmp(to->names[at], "nr_", 3) == 0) continue;
    printf("%s\"%s\":%ld", separator, to->names[at], change);
    separator = ",";
  }
  putchar('}');
}

static void become(char **command) {
  int null = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (dup2(null, STDIN_FILENO) < 0 || dup2(null, STDOUT_FILENO) < 0) fail("/dev/null");
  int members = open(CGROUP "cgroup.procs", O_WRONLY | O_CLOEXEC);
  if (chroot("/root") != 0 || chdir("/case") != 0) fail("chroot");
  if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0) fail("ptrace");
  if (write(members, "0\n", 2) != 2) fail("cgroup.procs");
  execv(command[0], command);
  fail(command[0]);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

static int has_read_too_much(void) {
  read_counters("/proc/vmstat", &vmstat_after);
  int at = 0;
  while (at < vmstat_after.count - 1 && strcmp(vmstat_after.names[at], "pgpgin") != 0) at++;
  return most_kib > 0 && vmstat_after.values[at] - vmstat_before.values[at] > most_kib;
}

static void wake(int signal) { (void)signal; }

// Breaks into each wait, often only if there are reads to watch.
static void start_timer(void) {
  struct timeval period = most_kib > 0 ? (struct timeval){.tv_usec = 250000} : (struct timeval){.tv_sec = MOST_SECONDS};
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = wake}, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
}

// The child is traced only to hold it at its start and at its exit, when its memory is still there to count.
static int follow(pid_t child, struct rusage *usage) {
  for (;;) {
    int status;
    long pass_on = 0;
    if (wait4(child, &status, 0, usage) < 0) {
      if (errno != EINTR) fail("wait4");
      // No other signal gets through to a program that thrashes within one fault.
      if (has_read_too_much() || now() - started >= MOST_SECONDS) kill(child, SIGKILL);
      continue;
    }
    if (!WIFSTOPPED(status)) return status;
    if (status >> 8 == (SIGTRAP | PTRACE_EVENT_EXIT << 8)) {
      read_counters(CGROUP "cpu.stat", &cpu_stat); // this flushes the counts that memory.stat leaves pending
      read_counters(CGROUP "memory.stat", &memory_stat);
      bytes_at_exit = read_number(CGROUP "memory.current", "%ld");
      zram_bytes_at_exit = read_number("/sys/block/zram0/mm_stat", "%*s %*s %ld");
    } else if (faults_before_start < 0) {
      faults_before_start = usage->ru_minflt + usage->ru_majflt;
      ptrace(PTRACE_SETOPTIONS, child, NULL, (void *)PTRACE_O_TRACEEXIT);
    } else {
      pass_on = WSTOPSIG(status);
    }
    ptrace(PTRACE_CONT, child, NULL, (void *)pass_on);
  }
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  read_counters("/proc/vmstat", &vmstat_before);
  most_kib = atol(argv[1]);
  started = now();
  pid_t child = fork();
  if (child < 0) fail("fork");
  if (child == 0) become(argv + 2);
  start_timer();
  struct rusage usage;
  int status = follow(child, &usage);
  alarm(0);
  read_counters("/proc/vmstat", &vmstat_after);

  printf("{\"waitStatus\":%d,\"seconds\":%.2f", status, now() - started);
  printf(",\"minor\":%ld,\"major\":%ld", usage.ru_minflt, usage.ru_majflt);
  printf(",\"faultsBeforeStart\":%ld,\"blocksRead\":%ld", faults_before_start, usage.ru_inblock);
  printf(",\"peakResidentBytes\":%ld", usage.ru_maxrss * 1024);
  printf(",\"peakChargedBytes\":%ld", read_number(CGROUP "memory.peak", "%ld"));
  printf(",\"chargedBytesAtExit\":%ld,\"zramBytesAtExit\":%ld", bytes_at_exit, zram_bytes_at_exit);
  print_changes("vmstat", &vmstat_before, &vmstat_after);
  print_changes("memoryStat", &all_zero, &memory_stat);
  puts("}");
  return WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
}
