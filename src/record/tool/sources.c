// Sends where the code that is being translated came from: its source lines, or that it is a linker's stub.
#include "tool.h"

#include "pub_tool_debuginfo.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"

// Also null for a file that valgrind could not read.
static const DebugInfo *debug_info_of(const NSegment *segment) {
  const HChar *path = VG_(am_get_filename)(segment);
  for (const DebugInfo *info = VG_(next_DebugInfo)(NULL); info && path; info = VG_(next_DebugInfo)(info))
    if (VG_(strcmp)(VG_(DebugInfo_get_filename)(info), path) == 0) return info;
  return NULL;
}

// Valgrind knows only .plt. The linker puts .plt.got and .plt.sec between that and .text, and they are about as long.
static Bool is_stub(const DebugInfo *info, Addr address) {
  Addr offset = address - VG_(DebugInfo_get_plt_avma)(info);
  SizeT size = VG_(DebugInfo_get_plt_size)(info);
  return offset < size || (offset < 2 * size + VKI_PAGE_SIZE && address < VG_(DebugInfo_get_text_avma)(info));
}

static void send_source(const NSegment *segment, Addr start, Addr end, Source source, const HChar *file, UInt line) {
  ULong fields[] = {segment->dev, segment->ino, start - segment->start + segment->offset, end - start, source, line};
  send_message(SOURCE, VG_(basename)(file), fields, sizeof fields / sizeof *fields);
}

static void send_lines(const NSegment *segment, const IRSB *code) {
  struct {
    Addr start, end;
    const HChar *file;
    UInt line;
  } run = {0};
  for (Int index = 0; index < code->stmts_used; index++) {
    const IRStmt *statement = code->stmts[index];
    if (statement->tag != Ist_IMark) continue;
    Addr address = statement->Ist.IMark.addr;
    const HChar *file;
    UInt line;
    if (!VG_(get_filename_linenum)(VG_(current_DiEpoch)(), address, &file, NULL, &line)) continue;
    if (address != run.end || line != run.line || file != run.file) {
      if (run.file) send_source(segment, run.start, run.end, LINE, run.file, run.line);
      run.start = address, run.file = file, run.line = line;
    }
    run.end = address + statement->Ist.IMark.len;
  }
  if (run.file) send_source(segment, run.start, run.end, LINE, run.file, run.line);
}

void send_sources(const IRSB *code, const VexGuestExtents *extents) {
  Addr start = extents->base[0], end = start + extents->len[0];
  const NSegment *segment = VG_(am_find_nsegment)(start);
  if (!segment || segment->kind != SkFileC) return;
  const DebugInfo *info = VG_(find_DebugInfo)(VG_(current_DiEpoch)(), start);
  if (!info) info = debug_info_of(segment);
  if (!info || VG_(DebugInfo_get_text_size)(info) == 0) send_source(segment, start, end, UNREAD, "", 0);
  else if (is_stub(info, start)) send_source(segment, start, end, STUB, "", 0);
  else send_lines(segment, code);
}
