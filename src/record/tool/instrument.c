// Cuts translated code into blocks that run from start to end within one page. A block is described once; after that,
// a run of it costs its id and the addresses of its loads and stores. The word at the cursor is 0 between blocks.
#include "tool.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_debuginfo.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_machine.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_xarray.h"

enum { LONGEST_BLOCK = 128, PAGE_BITS = 12 };

typedef struct {
  ULong kind_and_size, address;
} Access;

typedef struct {
  ULong id, device, inode, file_offset;
  Access accesses[LONGEST_BLOCK];
} Description;

typedef struct {
  Access *accesses;
  UInt count;
} Block;

static XArray *blocks;

// The block that is being translated.
static struct {
  IRSB *out;
  Description description;
  UInt count, bytes;
  IRExpr *record;
  Addr page;
  IRExpr *last_load;
} current;

static Kind kind_of(Access access) { return access.kind_and_size & 0xff; }
static SizeT size_of(Access access) { return access.kind_and_size >> 8; }

static IRExpr *word(ULong value) { return IRExpr_Const(IRConst_U64(value)); }

static IRExpr *computed(IRType type, IRExpr *value) {
  IRTemp temporary = newIRTemp(current.out->tyenv, type);
  addStmtToIRSB(current.out, IRStmt_WrTmp(temporary, value));
  return IRExpr_RdTmp(temporary);
}

static IRExpr *load_cursor(void) { return computed(Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, word((Addr)&cursor))); }
static IRExpr *end_of_record(void) { return computed(Ity_I64, IRExpr_Binop(Iop_Add64, current.record, word(current.bytes))); }
static void store(IRExpr *address, IRExpr *value) { addStmtToIRSB(current.out, IRStmt_Store(Iend_LE, address, value)); }

static void flush_if_full(void) {
  IRDirty *call = unsafeIRDirty_0_N(0, "flush_channel", VG_(fnptr_to_fnentry)(flush_channel), mkIRExprVec_0());
  call->guard = computed(Ity_I1, IRExpr_Binop(Iop_CmpLE64U, word((Addr)flush_mark), load_cursor()));
  addStmtToIRSB(current.out, IRStmt_Dirty(call));
}

static void begin_block(void) {
  if (!blocks) blocks = VG_(newXA)(VG_(malloc), "blocks", VG_(free), sizeof(Block));
  current.description.id = FIRST_BLOCK + VG_(sizeXA)(blocks);
  current.record = load_cursor();
  current.bytes = sizeof(UInt);
  store(current.record, IRExpr_Const(IRConst_U32(current.description.id)));
}

static void describe_block(void) {
  Description *description = &current.description;
  Addr start = description->accesses[0].address;
  const NSegment *segment = start ? VG_(am_find_nsegment)(start) : NULL;
  const HChar *function = "";
  if (segment && segment->kind == SkFileC && VG_(get_fnname_w_offset)(VG_(current_DiEpoch)(), start, &function)) {
    description->device = segment->dev;
    description->inode = segment->ino;
    description->file_offset = start - segment->start + segment->offset;
  }
  send_message(BLOCK, function ? function : "", &description->id, 4 + 2 * current.count);
  Block block = {VG_(malloc)("accesses", current.count * sizeof(Access)), current.count};
  VG_(memcpy)(block.accesses, description->accesses, current.count * sizeof(Access));
  VG_(addToXA)(blocks, &block);
}

static void end_block(void) {
  if (current.count == 0) return;
  IRExpr *end = end_of_record();
  store(end, IRExpr_Const(IRConst_U32(0)));
  store(word((Addr)&cursor), end);
  describe_block();
  current.count = 0;
  current.last_load = NULL;
}

static void add_access(Kind kind, SizeT size, Addr address) {
  if (current.count == LONGEST_BLOCK) end_block();
  if (current.count == 0) begin_block();
  current.description.accesses[current.count++] = (Access){kind | size << 8, address};
  current.last_load = NULL;
}

// An instruction that spans two pages is a block by itself.
static void add_fetch(Addr address, UInt length) {
  Addr first_page = address >> PAGE_BITS, last_page = (address + length - 1) >> PAGE_BITS;
  if (first_page != current.page || last_page != first_page) end_block();
  current.page = last_page == first_page ? first_page : 0;
  add_access(FETCH, length, address);
}

// The address is stored before the access is made, so that it is there if that faults.
static void add_data(Kind kind, IRExpr *address, Int size, IRExpr *guard) {
  if (kind == WRITE && !guard && current.last_load && eqIRAtom(current.last_load, address)) {
    Access *load = &current.description.accesses[current.count - 1];
    if (size_of(*load) == (SizeT)size) {
      load->kind_and_size |= MODIFY;
      current.last_load = NULL;
      return;
    }
  }
  add_access(kind, size, 0);
  store(end_of_record(), guard ? computed(Ity_I64, IRExpr_ITE(guard, address, word(NOT_MADE))) : address);
  current.bytes += sizeof(ULong);
  if (kind == READ && !guard) current.last_load = address;
}

static IRExpr *unless_always(IRExpr *guard) { return guard->tag == Iex_Const && guard->Iex.Const.con->Ico.U1 ? NULL : guard; }

static void add_statement(IRStmt *statement, IRTypeEnv *types) {
#define SIZE_OF(value) sizeofIRType(typeOfIRExpr(types, value))
  switch (statement->tag) {
  case Ist_IMark:
    if (statement->Ist.IMark.len > 0) add_fetch(statement->Ist.IMark.addr, statement->Ist.IMark.len);
    break;
  case Ist_WrTmp: {
    IRExpr *value = statement->Ist.WrTmp.data;
    if (value->tag == Iex_Load) add_data(READ, value->Iex.Load.addr, sizeofIRType(value->Iex.Load.ty), NULL);
    break;
  }
  case Ist_Store:
    add_data(WRITE, statement->Ist.Store.addr, SIZE_OF(statement->Ist.Store.data), NULL);
    break;
  case Ist_StoreG: {
    IRStoreG *details = statement->Ist.StoreG.details;
    add_data(WRITE, details->addr, SIZE_OF(details->data), details->guard);
    break;
  }
  case Ist_LoadG: {
    IRLoadG *details = statement->Ist.LoadG.details;
    IRType widened, loaded;
    typeOfIRLoadGOp(details->cvt, &widened, &loaded);
    add_data(READ, details->addr, sizeofIRType(loaded), details->guard);
    break;
  }
  case Ist_Dirty: {
    IRDirty *call = statement->Ist.Dirty.details;
    Kind kind = call->mFx == Ifx_Read ? READ : call->mFx == Ifx_Write ? WRITE : MODIFY;
    if (call->mFx != Ifx_None) add_data(kind, call->mAddr, call->mSize, unless_always(call->guard));
    break;
  }
  case Ist_CAS: {
    IRCAS *swap = statement->Ist.CAS.details;
    add_data(MODIFY, swap->addr, SIZE_OF(swap->dataLo) * (swap->dataHi ? 2 : 1), NULL);
    break;
  }
  case Ist_LLSC: {
    IRExpr *stored = statement->Ist.LLSC.storedata;
    Int size = stored ? SIZE_OF(stored) : sizeofIRType(typeOfIRTemp(types, statement->Ist.LLSC.result));
    add_data(stored ? WRITE : READ, statement->Ist.LLSC.addr, size, NULL);
    break;
  }
  case Ist_Exit:
    end_block();
    break;
  default:
    break;
  }
  addStmtToIRSB(current.out, statement);
}

IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout, const VexGuestExtents *extents,
                 const VexArchInfo *host, IRType guest_word, IRType host_word) {
  (void)closure, (void)host, (void)guest_word, (void)host_word;
  send_sources(in, extents);
  current.out = deepCopyIRSBExceptStmts(in);
  Int next = 0;
  // What comes before the first instruction is valgrind's own.
  for (; next < in->stmts_used && in->stmts[next]->tag != Ist_IMark; next++) addStmtToIRSB(current.out, in->stmts[next]);
  watch_phase(current.out, extents->base[0], layout);
  flush_if_full();
  for (; next < in->stmts_used; next++) add_statement(in->stmts[next], in->tyenv);
  end_block();
  return current.out;
}

// Sends the accesses of a block that a signal ended, up to the one that was refused.
void finish_faulted_block(ThreadId thread) {
  UInt id = *(UInt *)cursor;
  if (id == 0) return;
  const Block *block = VG_(indexXA)(blocks, id - FIRST_BLOCK);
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
