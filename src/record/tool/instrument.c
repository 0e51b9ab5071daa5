// Cuts translated code into blocks that run from start to end within one page. A block is described once, and a
// recorder adds the code that tells of its runs.
#include "ir.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_debuginfo.h"
#include "pub_tool_libcbase.h"

typedef struct {
  ULong id, device, inode, file_offset;
  Access accesses[LONGEST_BLOCK];
} Description;

IRSB *translated;

// The block that is being translated.
static struct {
  const Recorder *recorder;
  Description description;
  UInt count, operands;
  Access latest_fetch, earlier_fetch;
  Addr page;
  IRExpr *last_load;
} current;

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
}

static void end_block(void) {
  if (current.count == 0) return;
  Block block = {current.description.accesses, current.count, current.earlier_fetch};
  current.recorder->end(&block);
  describe_block();
  remember_block(block);
  current.count = current.operands = 0;
  current.last_load = NULL;
}

// Returns its place in the block.
static UInt add_access(Access access) {
  if (current.count == LONGEST_BLOCK || (is_reducing && current.operands == operands_a_block)) end_block();
  if (current.count == 0) {
    current.description.id = next_block_id();
    current.earlier_fetch = current.latest_fetch;
    current.recorder->begin(current.description.id, access);
  }
  current.description.accesses[current.count] = access;
  current.last_load = NULL;
  return current.count++;
}

// An instruction that spans two pages is a block by itself.
static void add_fetch(Addr address, UInt length) {
  Addr first_page = address >> PAGE_BITS, last_page = (address + length - 1) >> PAGE_BITS;
  // A reduced recording checks a block's page of code at its start.
  Bool is_unchecked = is_reducing && kind_of(current.description.accesses[0]) != FETCH;
  if (first_page != current.page || last_page != first_page || is_unchecked) end_block();
  current.page = last_page == first_page ? first_page : 0;
  Access fetch = {FETCH | length << 8, address};
  UInt index = add_access(fetch);
  if (current.recorder->fetch) current.recorder->fetch(index, fetch);
  current.latest_fetch = fetch;
}

// The recorder's code runs before the access is made, so that it has run if that faults.
static void add_data(Kind kind, IRExpr *address, Int size, IRExpr *guard) {
  if (kind == WRITE && !guard && current.last_load && eqIRAtom(current.last_load, address)) {
    Access *load = &current.description.accesses[current.count - 1];
    if (size_of(*load) == (SizeT)size) {
      load->kind_and_size |= MODIFY;
      if (current.recorder->modify) current.recorder->modify();
      current.last_load = NULL;
      return;
    }
  }
  Access access = {kind | size << 8, 0};
  UInt index = add_access(access);
  current.recorder->data(index, access, guard ? computed(Ity_I64, IRExpr_ITE(guard, address, word(NOT_MADE))) : address, guard != NULL);
  current.operands++;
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
  addStmtToIRSB(translated, statement);
}

IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout, const VexGuestExtents *extents,
                 const VexArchInfo *host, IRType guest_word, IRType host_word) {
  (void)closure, (void)host, (void)guest_word, (void)host_word;
  send_sources(in, extents);
  translated = deepCopyIRSBExceptStmts(in);
  Int next = 0;
  // What comes before the first instruction is valgrind's own.
  for (; next < in->stmts_used && in->stmts[next]->tag != Ist_IMark; next++) addStmtToIRSB(translated, in->stmts[next]);
  watch_phase(extents->base[0], layout);
  current.recorder = is_reducing ? &reduced_recorder : &full_recorder;
  if (!is_reducing) flush_if_full();
  for (; next < in->stmts_used; next++) add_statement(in->stmts[next], in->tyenv);
  end_block();
  return translated;
}

void finish_faulted_block(ThreadId thread) { (is_reducing ? finish_reduced_block : finish_full_block)(thread); }
