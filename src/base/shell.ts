import { printable } from './quote.js';

/** `word` as a shell reads it back, also an interactive one that expands `!`. It holds no control character. */
function shellWord(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  if (printable(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  const escaped = (byte: number): string => `\\x${byte.toString(16).padStart(2, '0')}`;
  return `$'${word.replace(/[^\w@./-]/gu, (character) => Array.from(new TextEncoder().encode(character), escaped).join(''))}'`;
}

/** `words` as one line for a shell, each quoted if it needs to be. */
export function shellLine(words: readonly string[]): string {
  return words.map(shellWord).join(' ');
}
