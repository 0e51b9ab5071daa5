// Remembers the accesses of every block that was translated.
#include "tool.h"

#include "pub_tool_libcbase.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_xarray.h"

static XArray *blocks;

UInt next_block_id(void) { return FIRST_BLOCK + (blocks ? VG_(sizeXA)(blocks) : 0); }

void remember_block(Block block) {
  if (!blocks) blocks = VG_(newXA)(VG_(malloc), "blocks", VG_(free), sizeof(Block));
  SizeT bytes = block.count * sizeof(Access);
  block.accesses = VG_(memcpy)(VG_(malloc)("accesses", bytes), block.accesses, bytes);
  VG_(addToXA)(blocks, &block);
}

const Block *block_of(UInt id) { return VG_(indexXA)(blocks, id - FIRST_BLOCK); }

// -1 if the block has none before `index`.
Int fetch_before(const Block *block, Int index) {
  while (--index >= 0 && kind_of(block->accesses[index]) != FETCH) continue;
  return index;
}

// Where the last fetch before `index` was made. That of an instruction on two pages is at the start of the second.
Addr instruction_before(const Block *block, Int index) {
  Int at = fetch_before(block, index);
  Access fetch = at < 0 ? block->earlier_fetch : block->accesses[at];
  return VG_MAX(fetch.address, VG_PGROUNDDN(fetch.address + size_of(fetch) - 1));
}
