const TRUE = ['1', 'true', 'yes', 'on'];
const FALSE = ['0', 'false', 'no', 'off'];

/** The boolean that a word such as `1` or `off` means, in any case. Undefined for any other word. */
export function parseBoolean(word: string): boolean | undefined {
  const lower = word.toLowerCase();
  return TRUE.includes(lower) ? true : FALSE.includes(lower) ? false : undefined;
}
