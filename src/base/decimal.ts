const ZERO = 0x30;
const THREE_DIGITS: string[] = [];

/**
 * A whole number from 0, in decimal. V8 keeps the text of recent numbers in a small cache, and among many ids each
 * miss of that cache costs as much as a check. Joining groups of three digits never misses.
 */
export function decimal(value: number): string {
  if (value < 1000) return `${value}`;
  const low = value % 1000;
  if (THREE_DIGITS.length === 0) for (let n = 1000; n < 2000; n++) THREE_DIGITS.push(`${n}`.slice(1));
  return decimal((value - low) / 1000) + THREE_DIGITS[low];
}

/** The number whose `decimal` is `text`, if that has at most 15 digits; or else undefined. */
export function parseDecimal(text: string): number | undefined {
  const { length } = text;
  if (length === 0 || length > 15 || (length > 1 && text.charCodeAt(0) === ZERO)) return undefined;
  let value = 0;
  for (let at = 0; at < length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return value;
}
