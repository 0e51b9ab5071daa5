// What the checks of a reduced recording call when a stamp is not enough, and what a signal leaves of a block.
#include "windows.h"

#include "pub_tool_libcbase.h"
#include "pub_tool_machine.h"

// An access that is refused always misses, since the same pair was not allowed earlier in the window either.
static struct {
  UInt id, index;
  Addr address;
  Tally before;
  ULong clock_after, window;
} latest_miss;

static Bool has_running_block_missed(void) {
  return latest_miss.id == latest_block >> 1 && latest_miss.clock_after == tally.clock && latest_miss.window == windows_ended;
}

// A block stamps only its last fetch, so its page's stamp may be behind.
static void stamp_fetch_before(const Block *block, UInt index) {
  Int at = fetch_before(block, index);
  Bool was_stamped = has_running_block_missed() && (Int)latest_miss.index >= at;
  if (at >= 0 && !was_stamped) slot_of(FETCH, block->accesses[at].address >> PAGE_BITS)->stamp = tally.clock + at;
}

// The block counts each of its accesses as one, so one that is two, or none, sets the tally right here.
static void miss(const Block *block, UInt index, Addr address) {
  Kind kind = kind_of(block->accesses[index]);
  SizeT size = size_of(block->accesses[index]);
  Addr instruction = instruction_before(block, index), last_page = VG_PGROUNDDN(address + size - 1);
  stamp_fetch_before(block, index);
  latest_miss.before = tally;
  if (address == NOT_MADE) {
    count_accesses(&tally, kind, -1, -size);
  } else {
    use_pair(kind, address, tally.clock + index, instruction);
    if (last_page != VG_PGROUNDDN(address)) {
      count_accesses(&tally, kind, 1, 0);
      use_pair(kind, last_page, tally.clock + index, instruction);
    }
  }
  latest_miss.id = latest_block >> 1, latest_miss.index = index, latest_miss.address = address;
  latest_miss.clock_after = tally.clock, latest_miss.window = windows_ended;
}

void miss_at_start(void) {
  const Block *block = block_of(latest_block >> 1);
  Bool starts_with_fetch = kind_of(block->accesses[0]) == FETCH;
  if (tally.clock & WINDOW_DUE) end_window(starts_with_fetch ? 0 : instruction_before(block, 0));
  if (starts_with_fetch) miss(block, 0, block->accesses[0].address);
}

static void miss_operand(UInt operand, Addr address) {
  const Block *block = block_of(latest_block >> 1);
  UInt index = 0;
  while (kind_of(block->accesses[index]) == FETCH || operand-- > 0) index++;
  miss(block, index, address);
}

#define MISS(operand) static void miss_##operand(Addr address) { miss_operand(operand, address); }
MISS(0) MISS(1) MISS(2) MISS(3) MISS(4) MISS(5) MISS(6) MISS(7)
void (*const operand_misses[MOST_OPERANDS])(Addr) = {miss_0, miss_1, miss_2, miss_3, miss_4, miss_5, miss_6, miss_7};

// The place after the last access of the instruction at `address`.
static UInt end_of_instruction(const Block *block, Addr address) {
  Bool is_reached = kind_of(block->accesses[0]) != FETCH && block->earlier_fetch.address == address;
  for (UInt index = 0; index < block->count; index++) {
    if (kind_of(block->accesses[index]) != FETCH) continue;
    if (is_reached) return index;
    is_reached = block->accesses[index].address == address;
  }
  return block->count;
}

// Ends the window where a signal ended the block, and sends the access that was refused.
void finish_reduced_block(ThreadId thread) {
  if (!(latest_block & 1)) return;
  const Block *block = block_of(latest_block >> 1);
  Bool has_missed = has_running_block_missed();
  Access suspect = block->accesses[has_missed ? latest_miss.index : 0];
  Bool was_refused = has_missed && kind_of(suspect) != FETCH && latest_miss.address != NOT_MADE &&
                     is_refused(kind_of(suspect), latest_miss.address, size_of(suspect));
  UInt end = was_refused ? latest_miss.index : end_of_instruction(block, VG_(get_IP)(thread));
  if (was_refused) tally = latest_miss.before;
  else stamp_fetch_before(block, end);
  for (UInt index = 0; index < end; index++) count_accesses(&tally, kind_of(block->accesses[index]), 1, size_of(block->accesses[index]));
  latest_block &= ~1;
  end_window(instruction_before(block, end));
  if (was_refused) send_suspect_access(kind_of(suspect), latest_miss.address, size_of(suspect));
}
