/** "No such frame, page or node", wherever an index is expected. */
export const NONE = -1;

type NumberArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

/** A longer copy of `array`; the new part is zero. */
export function grown<T extends NumberArray>(array: T, length: number): T {
  const longer = new (array.constructor as new (length: number) => T)(length);
  longer.set(array);
  return longer;
}

export function nextCapacity(current: number, needed: number): number {
  return Math.max(needed, current * 2, 64);
}

/** `array` itself if it has `length` elements, or else a longer copy with room to spare. */
export function withRoom<T extends NumberArray>(array: T, length: number): T {
  return length <= array.length ? array : grown(array, nextCapacity(array.length, length));
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function ratio(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}

/** In order of first appearance, after any `keys` that are to have a group even if it is empty. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
  keys: Key[] = [],
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>(keys.map((key) => [key, []]));
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}
