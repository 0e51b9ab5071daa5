// Works out how many pages the kernel holds for the data in pipes.

const PAGE = 4096;

interface Pipe {
  written: number;
  read: number;
  /** For each page, the number of bytes that had been written at its end. */
  ends: number[];
  bytesInLast: number;
}

/** A read may be heard of before its write, so each is kept as a total. The methods return the change in bytes held. */
export class PipeBuffers {
  private readonly pipes = new Map<string, Pipe>();

  open(identity: string): void {
    this.pipes.set(identity, { written: 0, read: 0, ends: [], bytesInLast: 0 });
  }

  /** pipe_write adds the odd bytes to the last page if they fit there, and takes new pages for the rest. */
  write(identity: string, length: number, capacity: number): number {
    const pipe = this.pipes.get(identity);
    if (!pipe) return 0;
    const { ends } = pipe;
    const before = ends.length;
    const [end, odd] = [pipe.written + length, length % PAGE];
    if (before > 0 && pipe.bytesInLast + odd <= PAGE) {
      pipe.bytesInLast += odd;
      pipe.written += odd;
      ends[before - 1] = pipe.written;
    }
    while (pipe.written < end) {
      pipe.bytesInLast = Math.min(end - pipe.written, PAGE);
      pipe.written += pipe.bytesInLast;
      if (pipe.written > pipe.read) ends.push(pipe.written);
    }
    // What does not fit has been read, if only by a process that is not recorded.
    ends.splice(0, ends.length - capacity / PAGE);
    return (ends.length - before) * PAGE + this.read(identity, 0);
  }

  read(identity: string, length: number): number {
    const pipe = this.pipes.get(identity);
    if (!pipe) return 0;
    pipe.read += length;
    const before = pipe.ends.length;
    while (pipe.ends[0] <= pipe.read) pipe.ends.shift();
    return (pipe.ends.length - before) * PAGE;
  }

  close(identity: string): number {
    const change = this.read(identity, Number.POSITIVE_INFINITY);
    this.pipes.delete(identity);
    return change;
  }
}
