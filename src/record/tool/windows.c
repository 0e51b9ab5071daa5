// Reduces a recording. A window is a stretch of accesses with no event in it, and with no more pairs than the fewest
// frames that the trace is for. LRU evicts none of a window's pages within it, so only its landmarks are sent: the
// first use of each pair, which may fault, and the last, which sets the order.
#include "windows.h"

#include "pub_tool_libcbase.h"

// A window is one message, so it stops at MOST_PAIRS. A pair has its first use, the fetch behind that, its last use,
// and for a write the page's latest read and fetch.
enum { MOST_PAIRS = 4096, MOST_LANDMARKS = 5 * MOST_PAIRS + 2, NO_PAIR = MOST_PAIRS };
// mmulab hears of progress at least this often.
enum { MOST_UNSENT = 1 << 24 };
#define NO_PAGE (~0UL)

typedef struct {
  Addr page;
  Kind kind;
  // `last` is behind while the pair is in its slot. `next` leads to the pairs that it displaced there.
  UInt last, next;
} Pair;

typedef struct {
  ULong address, number_and_kind;
} Landmark;

Slot slots[PAIR_KINDS][1 << SLOT_BITS];
Tally tally;
ULong windows_ended;
ULong latest_block;
UInt operands_a_block;
Bool is_reducing;

static Pair pairs[MOST_PAIRS];
static Landmark landmarks[MOST_LANDMARKS];
static UInt pair_count, landmark_count, full_at;
static ULong accesses_ended, accesses_flushed;
static ULong edges[2];
static UInt edge_count;
// The window's first number. One that has to end at an edge starts that much nearer to LONGEST_WINDOW.
static UInt origin;

static void begin_window(void) {
  origin = 0;
  for (UInt at = 0; at < edge_count; at++)
    if (edges[at] > accesses_ended && edges[at] - accesses_ended < LONGEST_WINDOW - origin) origin = LONGEST_WINDOW - (edges[at] - accesses_ended);
  tally = (Tally){origin, 0};
}

// Ends a window with the block in which this process reaches so many accesses.
void add_edge(ULong accesses) {
  if (edge_count < sizeof edges / sizeof *edges) edges[edge_count++] = accesses;
  begin_window();
}

// Edges count from here on. The window must be empty.
void count_afresh(void) {
  accesses_ended = accesses_flushed = 0;
  begin_window();
}

// A window is closed only between blocks, so it is full once a block might not fit. Each access may span two pages.
void start_reducing(UInt min_frames) {
  UInt most_pairs = VG_MIN(min_frames, MOST_PAIRS);
  is_reducing = True;
  operands_a_block = VG_MAX(1, VG_MIN(most_pairs / 16, MOST_OPERANDS));
  full_at = most_pairs - 2 * (1 + operands_a_block) + 1;
  for (Kind kind = 0; kind < (Kind)PAIR_KINDS; kind++)
    for (Addr page = 0; page < 1 << SLOT_BITS; page++) *slot_of(kind, page) = (Slot){NO_PAGE, 0, NO_PAIR};
}

static UInt place_in_window(UInt number) { return (number - origin) % WINDOW_FULL; }

static void keep(Kind kind, Addr address, UInt number) {
  landmarks[landmark_count++] = (Landmark){address, place_in_window(number) << 2 | kind};
}

static UInt last_use(const Pair *pair) {
  const Slot *slot = slot_of(pair->kind, pair->page);
  return slot->page == pair->page ? slot->stamp : pair->last;
}

static void keep_last_use(Kind kind, Addr address) {
  Addr page = address >> PAGE_BITS;
  for (UInt at = slot_of(kind, page)->pair; at != NO_PAIR; at = pairs[at].next)
    if (pairs[at].page == page) return keep(kind, address, last_use(&pairs[at]));
}

// `instruction` was the last to be fetched. It is kept with a first use, so that a fault can be blamed on it.
void use_pair(Kind kind, Addr address, UInt number, Addr instruction) {
  Addr page = address >> PAGE_BITS;
  Slot *slot = slot_of(kind, page);
  if (slot->pair != NO_PAIR) pairs[slot->pair].last = slot->stamp;
  UInt *link = &slot->pair;
  while (*link != NO_PAIR && pairs[*link].page != page) link = &pairs[*link].next;
  UInt at = *link;
  if (at != NO_PAIR) {
    *link = pairs[at].next;
  } else {
    at = pair_count++;
    if (pair_count == full_at) tally.clock += WINDOW_FULL;
    if (kind != FETCH) keep_last_use(FETCH, instruction);
    // A write may move the page to a copy, and the frame that it leaves has a last use too.
    if (pair_kind(kind) == WRITE) keep_last_use(READ, page << PAGE_BITS), keep_last_use(FETCH, page << PAGE_BITS);
    keep(pair_kind(kind), kind == FETCH ? address : page << PAGE_BITS, number);
  }
  pairs[at] = (Pair){page, pair_kind(kind), number, slot->pair};
  *slot = (Slot){page, number, at};
}

// A merge sort, as valgrind's own sort is several times slower. It returns the array that holds the result.
static ULong *sorted(ULong *keys, ULong *spare, UInt count) {
  for (UInt width = 1; width < count; width *= 2) {
    for (UInt start = 0; start < count; start += 2 * width) {
      UInt middle = VG_MIN(start + width, count), end = VG_MIN(middle + width, count);
      UInt left = start, right = middle, to = start;
      while (left < middle && right < end) {
        Bool is_left = keys[left] < keys[right];
        spare[to++] = is_left ? keys[left] : keys[right];
        left += is_left, right += !is_left;
      }
      while (left < middle) spare[to++] = keys[left++];
      while (right < end) spare[to++] = keys[right++];
    }
    ULong *merged = spare;
    spare = keys, keys = merged;
  }
  return keys;
}

// In order, and once each. One that was kept with its offset goes before the same without.
static UInt list_landmarks(Landmark *list, UInt accesses) {
  static ULong keys[MOST_LANDMARKS], spare[MOST_LANDMARKS];
  for (UInt at = 0; at < landmark_count; at++)
    keys[at] = landmarks[at].number_and_kind << 32 | VG_IS_PAGE_ALIGNED(landmarks[at].address) << 16 | at;
  const ULong *order = sorted(keys, spare, landmark_count);
  UInt count = 0;
  for (UInt at = 0; at < landmark_count; at++) {
    Landmark landmark = landmarks[(UShort)order[at]];
    // A refused access was checked before it failed, but is sent by itself, after the window.
    if (landmark.number_and_kind >> 2 >= accesses) break;
    if (count == 0 || list[count - 1].number_and_kind != landmark.number_and_kind) list[count++] = landmark;
  }
  return count;
}

// The kernel's accesses in the next window are blamed on `instruction`.
void end_window(Addr instruction) {
  static struct {
    ULong accesses, fetches, writes, stored_bytes;
    Landmark list[MOST_LANDMARKS];
  } window;
  keep_last_use(FETCH, instruction);
  for (Pair *pair = pairs; pair < pairs + pair_count; pair++) keep(pair->kind, pair->page << PAGE_BITS, last_use(pair));
  window.accesses = place_in_window(tally.clock);
  window.fetches = tally.clock >> FETCHES_SHIFT;
  window.writes = tally.stores & ((1 << BYTES_SHIFT) - 1);
  window.stored_bytes = tally.stores >> BYTES_SHIFT;
  UInt count = list_landmarks(window.list, window.accesses);
  if (count > 0) send_message(WINDOW, "", &window.accesses, 4 + 2 * count);
  for (Pair *pair = pairs; pair < pairs + pair_count; pair++) *slot_of(pair->kind, pair->page) = (Slot){NO_PAGE, 0, NO_PAIR};
  pair_count = landmark_count = 0;
  windows_ended++;
  accesses_ended += window.accesses;
  if (accesses_ended - accesses_flushed >= MOST_UNSENT) flush_channel(), accesses_flushed = accesses_ended;
  begin_window();
}

static Addr latest_instruction(void) {
  if (latest_block == 0) return 0;
  const Block *block = block_of(latest_block >> 1);
  return instruction_before(block, block->count);
}

static void close_window(void) {
  if (is_reducing) end_window(latest_instruction());
}

void send_event(Message message, const HChar *text, const ULong *fields, UInt count) {
  close_window();
  send_message(message, text, fields, count);
}

void send_all(void) {
  close_window();
  flush_channel();
}

void send_allowed_access(Kind kind, Addr address, SizeT size) {
  if (!is_reducing) return SEND(ACCESS, "", kind, address, size);
  for (Addr end = address + size, next; address < end; address = next) {
    next = VG_MIN(VG_PGROUNDDN(address) + VKI_PAGE_SIZE, end);
    if (tally.clock & WINDOW_DUE) close_window();
    use_pair(kind, address, tally.clock, latest_instruction());
    count_accesses(&tally, kind, 1, next - address);
  }
}
