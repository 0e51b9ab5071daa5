// How far the model is from the kernel.

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The signed distance to the median of the real runs, over that median (or over 1, if it is 0). */
export const errorAgainst = (real, modelled) => (modelled - median(real)) / Math.max(median(real), 1);

export const spreadOf = (real) => (Math.max(...real) - Math.min(...real)) / Math.max(Math.min(...real), 1);

/** The median and the worst size of the values that are known. */
export function summarize(values) {
  const sizes = values.filter((value) => value !== undefined).map(Math.abs);
  return sizes.length === 0 ? undefined : { median: median(sizes), worst: Math.max(...sizes), cases: sizes.length };
}
