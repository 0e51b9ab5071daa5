/**
 * The physical numbers of a memory's frames, in order, where an exercise gives some that lie past its count. The other
 * frames have the lowest numbers that are left. Undefined if they are 0, 1, 2 and so on, as usual.
 */
export function frameNumbersOf(count: number, given: number[] = []): number[] | undefined {
  if (given.every((number) => number < count)) return undefined;
  const numbers = new Set(given);
  for (let number = 0; numbers.size < count; number++) numbers.add(number);
  return [...numbers].sort((a, b) => a - b);
}
