// The recorder of every access. A run of a block costs its id and the addresses of its loads and stores. The word at
// the cursor is 0 between blocks.
#include "ir.h"

#include "pub_tool_libcbase.h"

// Of the block that is being translated.
static IRExpr *record;
static UInt record_bytes;

void flush_if_full(void) {
  IRExpr *is_full = computed(Ity_I1, IRExpr_Binop(Iop_CmpLE64U, word((Addr)flush_mark), load(word((Addr)&cursor))));
  call_if(is_full, "flush_channel", flush_channel, mkIRExprVec_0());
}

static void begin(UInt id, Access first) {
  (void)first;
  record = load(word((Addr)&cursor));
  record_bytes = sizeof id;
  store(record, IRExpr_Const(IRConst_U32(id)));
}

static void data(UInt index, Access access, IRExpr *address, Bool is_conditional) {
  (void)index, (void)access, (void)is_conditional;
  store(plus(record, record_bytes), address);
  record_bytes += sizeof(ULong);
}

static void end(const Block *block) {
  (void)block;
  IRExpr *after = plus(record, record_bytes);
  store(after, IRExpr_Const(IRConst_U32(0)));
  store(word((Addr)&cursor), after);
}

const Recorder full_recorder = {.begin = begin, .data = data, .end = end};

// Sends the accesses of a block that a signal ended, up to the one that was refused.
void finish_full_block(ThreadId thread) {
  UInt id = *(UInt *)cursor;
  if (id == 0) return;
  const Block *block = block_of(id);
  ULong addresses[LONGEST_BLOCK];
  VG_(memcpy)(addresses, cursor + sizeof id, block->count * sizeof *addresses);
  *(UInt *)cursor = 0;
  Bool is_at_fault = kind_of(block->accesses[0]) != FETCH;
  for (UInt index = 0, data = 0; index < block->count; index++) {
    Access access = block->accesses[index];
    Kind kind = kind_of(access);
    if (kind == FETCH && is_at_fault) return;
    if (kind == FETCH) is_at_fault = access.address == VG_(get_IP)(thread);
    Addr address = kind == FETCH ? access.address : addresses[data++];
    if (address == NOT_MADE) continue;
    if (!is_at_fault || kind == FETCH) SEND(ACCESS, "", kind, address, size_of(access));
    else if (send_suspect_access(kind, address, size_of(access))) return;
  }
}
