// What the files of a reduced recording share: windows.c, misses.c and checks.c.
#pragma once

#include "tool.h"

enum { SLOT_BITS = 16, SLOT_SHIFT = 4, PAIR_KINDS = 3 };

// A pair is a page and a kind of access. Each kind has a direct-mapped table, and a slot holds the pair that was last
// used there. An access whose pair is in its slot only stamps it with its own number; any other is a miss.
typedef struct {
  Addr page;
  UInt stamp, pair;
} Slot;
extern Slot slots[PAIR_KINDS][1 << SLOT_BITS];

static inline Kind pair_kind(Kind kind) { return kind == MODIFY ? WRITE : kind; }
static inline Slot *slot_of(Kind kind, Addr page) { return &slots[pair_kind(kind)][page & ((1 << SLOT_BITS) - 1)]; }

// The window's totals before the running block, two to a word so that a block adds to them in two steps:
//   clock   63..32 fetches | 30 full | 29..0 the next access's number
//   stores  63..28 bytes | 27..0 writes
typedef struct {
  ULong clock, stores;
} Tally;
extern Tally tally;
extern ULong windows_ended;

enum { LONGEST_WINDOW = 1 << 26, WINDOW_FULL = 1 << 30, FETCHES_SHIFT = 32, BYTES_SHIFT = 28 };
// With one of these bits in the clock, the window is closed before the next block.
enum { WINDOW_DUE = WINDOW_FULL | LONGEST_WINDOW };

static inline void count_accesses(Tally *counts, Kind kind, Long accesses, Long bytes) {
  counts->clock += accesses * (kind == FETCH ? 1 + (1LL << FETCHES_SHIFT) : 1);
  if (pair_kind(kind) == WRITE) counts->stores += accesses + bytes * (1LL << BYTES_SHIFT);
}

// The id of the latest block, times two, plus one while it runs.
extern ULong latest_block;

// windows.c
void use_pair(Kind kind, Addr address, UInt number, Addr instruction);
void end_window(Addr instruction);

// misses.c
enum { MOST_OPERANDS = 8 };
void miss_at_start(void);
// By the operand's place among those of its block. Passing that as an argument would cost every hit two instructions.
extern void (*const operand_misses[MOST_OPERANDS])(Addr address);
