import { TWO_TO_32 } from '../../support/wide.js';

export const NEWLINE = 0x0a;
const HASH = 0x23;
const SLASH = 0x2f;
const ZERO = 0x30;
const LOWER_CASE_BIT = 0x20;
export const NOT_A_DIGIT = 0xff;
const LOWER_B = 0x62;
const LOWER_X = 0x78;

export const DIGIT_VALUES = new Uint8Array(256).fill(NOT_A_DIGIT);
for (const [value, digit] of [...'0123456789abcdef'].entries()) {
  DIGIT_VALUES[digit.charCodeAt(0)] = value;
  DIGIT_VALUES[digit.toUpperCase().charCodeAt(0)] = value;
}

export function code(character: string): number {
  return character.charCodeAt(0);
}

export function isBlank(byte: number): boolean {
  return byte === 0x20 || byte === 0x09 || byte === 0x0d;
}

/** A table from a letter, in either case, to its value; -1 for any other byte. */
export function letterTable(values: Record<string, number>): Int8Array {
  const table = new Int8Array(256).fill(-1);
  for (const [letter, value] of Object.entries(values)) {
    table[code(letter.toLowerCase())] = value;
    table[code(letter.toUpperCase())] = value;
  }
  return table;
}

/** A cursor over one line of bytes. A newline always follows, so no loop checks for the end of the buffer. */
export class Line {
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  position = 0;
  /** The halves of the number that was read last. */
  high = 0;
  low = 0;

  peek(ahead = 0): number {
    return this.bytes[this.position + ahead];
  }

  /** Returns whether there were any. */
  skipBlanks(): boolean {
    const from = this.position;
    let at = from;
    while (isBlank(this.bytes[at])) at++;
    this.position = at;
    return at > from;
  }

  skip(byte: number): boolean {
    if (this.bytes[this.position] !== byte) return false;
    this.position++;
    return true;
  }

  /** Whether only blanks and a comment are left. */
  atEnd(): boolean {
    if (this.bytes[this.position] === NEWLINE) return true;
    this.skipBlanks();
    const byte = this.peek();
    return byte === NEWLINE || byte === HASH || (byte === SLASH && this.peek(1) === SLASH);
  }

  atWordEnd(): boolean {
    const byte = this.peek();
    return byte === NEWLINE || isBlank(byte);
  }

  atDigit(): boolean {
    return DIGIT_VALUES[this.peek()] < 10;
  }

  atHexPrefix(): boolean {
    return this.peek() === ZERO && (this.peek(1) | LOWER_CASE_BIT) === LOWER_X;
  }

  /** Reads a one-character word and the blanks after it. Returns its value in `table`, or -1 without moving. */
  letter(table: Int8Array): number {
    const value = table[this.peek()];
    if (value < 0 || !(isBlank(this.peek(1)) || this.peek(1) === NEWLINE)) return -1;
    this.position++;
    this.skipBlanks();
    return value;
  }

  /** Reads a hex number, `0x` or not. False if there is none, or it passes 64 bits. */
  hex(): boolean {
    const { bytes } = this;
    const first = this.atHexPrefix() ? this.position + 2 : this.position;
    let at = first;
    let high = 0;
    let low = 0;
    let lost = 0;
    for (let digit = DIGIT_VALUES[bytes[at]]; digit !== NOT_A_DIGIT; digit = DIGIT_VALUES[bytes[++at]]) {
      lost |= high >>> 28;
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    this.position = at;
    this.high = high;
    this.low = low;
    return at > first && lost === 0;
  }

  /** Reads a decimal number. False if there is none, or it passes 64 bits. */
  decimal(): boolean {
    const { bytes } = this;
    const first = this.position;
    let at = first;
    let low = 0;
    // Nine digits cannot overflow, and most numbers are no longer.
    for (; at < first + 9 && DIGIT_VALUES[bytes[at]] < 10; at++) low = (Math.imul(low, 10) + bytes[at] - ZERO) | 0;
    this.position = at;
    this.high = 0;
    this.low = low;
    return at < first + 9 ? at > first : this.moreDigits();
  }

  /** Reads a binary number, `0b` or not. False if there is none, or it passes 64 bits. */
  binary(): boolean {
    if (this.peek() === ZERO && (this.peek(1) | LOWER_CASE_BIT) === LOWER_B) this.position += 2;
    const first = this.position;
    let lost = 0;
    this.high = 0;
    this.low = 0;
    for (; DIGIT_VALUES[this.peek()] < 2; this.position++) {
      lost |= this.high >>> 31;
      this.high = (this.high << 1) | (this.low >>> 31);
      this.low = (this.low << 1) | DIGIT_VALUES[this.peek()];
    }
    return this.position > first && lost === 0;
  }

  /** Hex after `0x`, and otherwise in `radix`. */
  number(radix = 10): boolean {
    if (radix === 16 || this.atHexPrefix()) return this.hex();
    return radix === 2 ? this.binary() : this.decimal();
  }

  /** Reads a number that must fit in 32 bits; -1 if there is none such. */
  smallNumber(radix = 10): number {
    return this.number(radix) && this.high === 0 ? this.low >>> 0 : -1;
  }

  /** The whole line, trimmed. It allocates, so it is for rare lines. */
  text(): string {
    return this.bytes.toString('utf8', this.start, this.bytes.indexOf(NEWLINE, this.start)).trim();
  }

  private moreDigits(): boolean {
    let high = 0;
    let low = this.low;
    for (; this.atDigit(); this.position++) {
      const product = low * 10 + this.peek() - ZERO;
      low = product >>> 0;
      high = high * 10 + (product - low) / TWO_TO_32;
    }
    this.high = high | 0;
    this.low = low | 0;
    return high < TWO_TO_32;
  }
}
