// The recorder of landmarks. It looks each load and store up in its slot, and a block's fetches once for all of them.
#include "ir.h"
#include "windows.h"

#include "pub_tool_libcbase.h"

// Of the block that is being translated.
static UInt block_id, operands;
static Int fetch_stamp_at;
static IRExpr *latest_pages, *latest_stamps;

static IRExpr *shifted(IRExpr *value, UChar bits) { return operation(Iop_Shr64, value, IRExpr_Const(IRConst_U8(bits))); }
static IRExpr *differ(IRExpr *left, IRExpr *right) { return computed(Ity_I1, IRExpr_Binop(Iop_CmpNE64, left, right)); }
static Bool spans_pages(Access fetch) { return fetch.address >> PAGE_BITS != (fetch.address + size_of(fetch) - 1) >> PAGE_BITS; }
static void set_latest_block(Bool runs) { store(word((Addr)&latest_block), word(block_id << 1 | runs)); }

// The clock is loaded afresh each time, as a miss may move it.
static void stamp(IRExpr *place, UInt index) {
  IRExpr *clock = computed(Ity_I32, IRExpr_Load(Iend_LE, Ity_I32, word((Addr)&tally.clock)));
  store(place, index ? computed(Ity_I32, IRExpr_Binop(Iop_Add32, clock, IRExpr_Const(IRConst_U32(index)))) : clock);
}

static void begin(UInt id, Access first) {
  block_id = id;
  operands = 0;
  fetch_stamp_at = -1;
  set_latest_block(True);
  IRExpr *trouble = operation(Iop_And64, load(word((Addr)&tally.clock)), word(WINDOW_DUE));
  if (kind_of(first) == FETCH) {
    Addr page = first.address >> PAGE_BITS;
    trouble = operation(Iop_Or64, trouble, operation(Iop_Xor64, load(word((Addr)&slot_of(FETCH, page)->page)), word(page)));
  }
  Bool always = kind_of(first) == FETCH && spans_pages(first);
  call_if(always ? NULL : differ(trouble, word(0)), "miss_at_start", miss_at_start, mkIRExprVec_0());
}

// Only the block's last fetch needs a stamp, so each takes that of the one before away.
static void fetch(UInt index, Access access) {
  if (spans_pages(access)) return;
  if (fetch_stamp_at >= 0) translated->stmts[fetch_stamp_at] = IRStmt_NoOp();
  stamp(word((Addr)&slot_of(FETCH, access.address >> PAGE_BITS)->stamp), index);
  fetch_stamp_at = translated->stmts_used - 1;
}

// The slot is that of the last byte and the page that of the first, so an access over two pages misses.
static void data(UInt index, Access access, IRExpr *address, Bool is_conditional) {
  void *miss = operand_misses[operands++];
  if (is_conditional) return call_if(NULL, "miss", miss, mkIRExprVec_1(address));
  IRExpr *place = shifted(plus(address, size_of(access) - 1), PAGE_BITS - SLOT_SHIFT);
  IRExpr *offset = operation(Iop_And64, place, word(((1 << SLOT_BITS) - 1) << SLOT_SHIFT));
  latest_pages = word((Addr)&slot_of(kind_of(access), 0)->page);
  latest_stamps = word((Addr)&slot_of(kind_of(access), 0)->stamp);
  call_if(differ(load(operation(Iop_Add64, offset, latest_pages)), shifted(address, PAGE_BITS)), "miss", miss, mkIRExprVec_1(address));
  stamp(operation(Iop_Add64, offset, latest_stamps), index);
}

static void modify(void) {
  latest_pages->Iex.Const.con->Ico.U64 = (Addr)&slot_of(MODIFY, 0)->page;
  latest_stamps->Iex.Const.con->Ico.U64 = (Addr)&slot_of(MODIFY, 0)->stamp;
}

static void add_to(ULong *counter, ULong amount) {
  if (amount) store(word((Addr)counter), plus(load(word((Addr)counter)), amount));
}

static void end(const Block *block) {
  Tally own = {0, 0};
  for (UInt index = 0; index < block->count; index++) count_accesses(&own, kind_of(block->accesses[index]), 1, size_of(block->accesses[index]));
  add_to(&tally.clock, own.clock);
  add_to(&tally.stores, own.stores);
  set_latest_block(False);
}

const Recorder reduced_recorder = {begin, fetch, data, modify, end};
