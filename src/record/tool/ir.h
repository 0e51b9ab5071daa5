// Short ways to add to the code that is being translated.
#pragma once

#include "tool.h"

#include "pub_tool_machine.h"

// instrument.c sets it.
extern IRSB *translated;

static inline IRExpr *word(ULong value) { return IRExpr_Const(IRConst_U64(value)); }

static inline IRExpr *computed(IRType type, IRExpr *value) {
  IRTemp temporary = newIRTemp(translated->tyenv, type);
  addStmtToIRSB(translated, IRStmt_WrTmp(temporary, value));
  return IRExpr_RdTmp(temporary);
}

static inline IRExpr *operation(IROp op, IRExpr *left, IRExpr *right) { return computed(Ity_I64, IRExpr_Binop(op, left, right)); }
static inline IRExpr *plus(IRExpr *value, ULong amount) { return amount ? operation(Iop_Add64, value, word(amount)) : value; }
static inline IRExpr *load(IRExpr *address) { return computed(Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, address)); }
static inline void store(IRExpr *address, IRExpr *value) { addStmtToIRSB(translated, IRStmt_Store(Iend_LE, address, value)); }

// Without a guard, the call is always made.
static inline void call_if(IRExpr *guard, const HChar *name, void *function, IRExpr **arguments) {
  IRDirty *call = unsafeIRDirty_0_N(0, name, VG_(fnptr_to_fnentry)(function), arguments);
  if (guard) call->guard = guard;
  addStmtToIRSB(translated, IRStmt_Dirty(call));
}
