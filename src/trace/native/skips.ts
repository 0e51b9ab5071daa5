// The column that says how many accesses were dropped before each that was kept. Bytes of one weight lie together, which packs better.

export const SKIP_BYTES = 4;

export function packSkips(skips: Uint32Array): Uint8Array {
  const planes = new Uint8Array(SKIP_BYTES * skips.length);
  for (let plane = 0; plane < SKIP_BYTES; plane++)
    for (let at = 0; at < skips.length; at++) planes[plane * skips.length + at] = skips[at] >>> (8 * plane);
  return planes;
}

export function originalPlacesOf(planes: Uint8Array): Float64Array {
  const count = planes.length / SKIP_BYTES;
  const places = new Float64Array(count + 1);
  let next = 0;
  for (let at = 0; at < count; at++) {
    const low = planes[at] | (planes[count + at] << 8) | (planes[2 * count + at] << 16);
    places[at] = next + low + planes[3 * count + at] * 2 ** 24;
    next = places[at] + 1;
  }
  places[count] = next;
  return places;
}
