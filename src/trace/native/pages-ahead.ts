import type { Input } from '../bytes/input.js';
import type { NewPages } from '../model.js';
import { Chunk } from './chunk.js';
import { ColumnReader, inflaterFor } from './columns.js';
import { BLOCK_HEADER_BYTES, PREAMBLE_BYTES } from './layout.js';
import { readBlockAt } from './read-block.js';
import { Damage } from './values.js';

/** Lists a file's pages without making its codes. It ends at any damage, which the replay reports in its turn. */
export async function* pagesAhead(
  file: NonNullable<Input['file']>,
  version: number,
  pageCount: number,
): AsyncGenerator<NewPages> {
  const columns = new ColumnReader(await inflaterFor(version));
  try {
    for (let position = PREAMBLE_BYTES, footprint = 0; footprint < pageCount; ) {
      const { tag, payload } = await readBlockAt(file, position);
      position += BLOCK_HEADER_BYTES + payload.length;
      if (tag !== 'CHNK') continue;
      const chunk = new Chunk(payload, footprint);
      footprint = chunk.footprint;
      yield { newPages: chunk.newPagesFrom(columns), footprint };
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
  }
}
