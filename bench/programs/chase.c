// Hashes its way through 64 MiB, staying on each page for a while, for as many rounds as its argument says.
#include <stdio.h>
#include <stdlib.h>

enum { PAGES = 1 << 14, WORDS = 512, VISITS = 256, STEPS = 1000 };

static unsigned long memory[PAGES][WORDS];

int main(int count, char **words) {
  unsigned long hash = 1;
  for (long visit = count > 1 ? atol(words[1]) * VISITS : 0; visit > 0; visit--) {
    unsigned long *page = memory[hash % PAGES];
    for (int step = 0; step < STEPS; step++) hash = (hash * 6364136223846793005 + page[hash >> 55]++) % 18446744073709551557UL + hash / (step + 3);
  }
  printf("%lu\n", hash);
  return 0;
}
