const MOST_SHOWN = 100;

/** A quick test to put before one that names Unicode's classes, which takes a millisecond to compile. */
export function isPrintableAscii(text: string): boolean {
  return /^[ -~]*$/.test(text);
}

/** `text` with control and invisible characters spelled out, so that it cannot drive a terminal or forge a log line. */
export function printable(text: string): string {
  if (isPrintableAscii(text)) return text;
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** A value from outside, as a message shows it: short, printable, and of any type. */
export function quote(value: unknown): string {
  if (typeof value === 'string') {
    return `'${printable(value.length > MOST_SHOWN ? `${value.slice(0, MOST_SHOWN)}...` : value)}'`;
  }
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : printable(String(value));
}
