// Touches 256 MiB at random, so that in 64 MiB three touches of four fault.
#include <stdint.h>
#include <stdlib.h>

#define PAGES 65536
#define TOUCHES 3400000

int main(void) {
  volatile char(*pages)[4096] = malloc(PAGES * sizeof *pages);
  if (!pages) return 1;
  uint64_t bits = 88172645463325252ULL;
  int sum = 0;
  for (int touch = 0; touch < TOUCHES; touch++) {
    bits ^= bits << 13;
    bits ^= bits >> 7;
    bits ^= bits << 17;
    volatile char *byte = &pages[(bits >> 24) % PAGES][0];
    if (touch < PAGES || bits % 4 == 0) *byte = 1;
    else sum += *byte;
  }
  return sum < 0;
}
