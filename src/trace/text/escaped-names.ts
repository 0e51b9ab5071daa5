// Any name as one word of a list: `new york` is `new%20york`, as in a URL.

/** In a file with this line, each other line is one name, and nothing is guessed. */
export const NAMES_REMARK = '# Each line names one page. %20 stands for a space, and so on, as in a URL.';

/** Names that nothing else could be taken for. R and W could be operations. */
export const isUnmistakable = (name: string): boolean => /^(?:[a-qs-vx-z]|p\d+)$/i.test(name);

const EMPTY = '%';
const PLAIN = /^(?:[a-z_]\w{0,255}|0|[1-9]\d{0,14})$/i;
const ESCAPED_LINE = /^((?:[\p{L}\p{N}_.-]|%[0-9A-F]{2})+|%)(?::([rwx]))?$/u;

const escapeAll = (text: string): string =>
  Array.from(new TextEncoder().encode(text), (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join('');

export function escapeName(name: string): string {
  if (PLAIN.test(name)) return name;
  const escaped = name.replace(/[^\p{L}\p{N}_]/gu, escapeAll);
  const isWord = /^\p{L}{1,255}$/u.test(name) && name === name.normalize('NFKC');
  // Without a %, `007` would be read as 7 and `1w` as a write.
  return escaped === name && !isWord ? name.replace(/^./u, escapeAll) || EMPTY : escaped;
}

/** The name and the suffix's letter, if the line is one escaped name. */
export function unescapeLine(line: string): [name: string, suffix?: string] | undefined {
  const [, word, suffix] = ESCAPED_LINE.exec(line) ?? [];
  if (word === undefined) return undefined;
  try {
    return [word === EMPTY ? '' : decodeURIComponent(word), suffix];
  } catch {
    return undefined;
  }
}
