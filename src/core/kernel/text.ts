// Text in the kernel's memory: one byte for each character, but for names that are not ASCII.

/** The digits of the largest safe integer. */
export const MOST_DIGITS = 16;
const ZERO = 0x30;
/** No ASCII text starts with this byte. */
const WIDE = 0xff;

/**
 * Copies `text` to `start`. Returns its length, or 0 if it is no ASCII string of at most `most` characters. Unrolling the
 * loop gains nothing among many checks, and in a server its longer code must be fetched anew for each request.
 */
export function writeText(memory: DataView, start: number, text: string, most: number): number {
  if (typeof text !== 'string' || text.length > most) return 0;
  const { length } = text;
  let seen = 0;
  for (let at = 0; at < length; at++) {
    const code = text.charCodeAt(at);
    seen |= code;
    memory.setUint8(start + at, code);
  }
  return seen < 0x80 ? length : 0;
}

/** Any text, as a mark and then its UTF-16 units, so that no two have the same bytes. Returns how many those are. */
export function writeWide(memory: DataView, start: number, text: string): number {
  memory.setUint8(start, WIDE);
  for (let at = 0; at < text.length; at++) memory.setUint16(start + 1 + 2 * at, text.charCodeAt(at), true);
  return 1 + 2 * text.length;
}

/** Writes a whole number from 0 in decimal. Returns its length, or 0 for any other number. */
export function writeDecimal(memory: DataView, start: number, value: number): number {
  if ((value & 0x7fffffff) !== value)
    return Number.isSafeInteger(value) && value > 0 ? writeText(memory, start, `${value}`, MOST_DIGITS) : 0;
  let length = 1;
  for (let power = 10; power <= value; power *= 10) length++;
  for (let at = start + length - 1, rest = value | 0; at >= start; at--, rest = (rest / 10) | 0) {
    memory.setUint8(at, ZERO + (rest % 10));
  }
  return length;
}

/** Reads `length` ASCII characters from `start`. */
export function readText(memory: DataView, start: number, length: number): string {
  const codes: number[] = [];
  for (let at = 0; at < length; at++) codes.push(memory.getUint8(start + at));
  return String.fromCharCode(...codes);
}
