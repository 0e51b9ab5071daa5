/** Items that each cover a span of numbers. They are filed by their length and start, so a search meets few others. */
export class Intervals<Item> {
  size = 0;
  /** By the bits of a length, and then by the start without that many low bits. */
  private readonly levels = new Map<bigint, Map<bigint, Set<Item>>>();

  constructor(private readonly spanOf: (item: Item) => [first: bigint, last: bigint]) {}

  add(item: Item): void {
    const [level, block] = this.placeOf(item);
    level.set(block, (level.get(block) ?? new Set<Item>()).add(item));
    this.size++;
  }

  delete(item: Item): void {
    const [level, block] = this.placeOf(item);
    level.get(block)?.delete(item);
    if (level.get(block)?.size === 0) level.delete(block);
    this.size--;
  }

  *covering(number: bigint): Generator<Item> {
    for (const [bits, level] of this.levels)
      for (const block of [number >> bits, (number >> bits) - 1n])
        for (const item of level.get(block) ?? []) {
          const [first, last] = this.spanOf(item);
          if (first <= number && number <= last) yield item;
        }
  }

  private placeOf(item: Item): [level: Map<bigint, Set<Item>>, block: bigint] {
    const [first, last] = this.spanOf(item);
    const bits = BigInt((last - first).toString(2).length);
    const level = this.levels.get(bits) ?? new Map();
    this.levels.set(bits, level);
    return [level, first >> bits];
  }
}
