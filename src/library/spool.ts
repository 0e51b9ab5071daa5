import { type Extent, ExtentReader, Spill } from '../support/spill.js';
import { ByteStream } from '../trace/bytes/byte-stream.js';
import type { Input } from '../trace/bytes/input.js';

/**
 * @internal Lets a stream be read many times, by keeping its bytes in a scratch file.
 * It takes only what a reader asks for, so `--limit` still ends a stream that has no end.
 */
export class Spool {
  private readonly file = new Spill(0);
  /** As promises, so that every reader meets the same end, or the same failure. */
  private readonly chunks: Promise<Extent | undefined>[] = [];
  private isClosed = false;

  constructor(private readonly input: Input) {}

  open(): Input {
    const { name, progress } = this.input;
    return { name, progress, stream: new ByteStream(this.read()), close: async () => {} };
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.file.close();
    return this.input.close();
  }

  private async *read(): AsyncGenerator<Uint8Array> {
    for (let index = 0; ; index++) {
      this.chunks[index] ??= this.keepNext();
      const extent = await this.chunks[index];
      if (!extent || this.isClosed) return;
      yield new Uint8Array(new ExtentReader().read(extent));
    }
  }

  private async keepNext(): Promise<Extent | undefined> {
    const chunk = await this.input.stream.next();
    return chunk && !this.isClosed ? this.file.keep(chunk) : undefined;
  }
}
