// Turns a file's bytes into text. A file is UTF-8 unless a byte-order mark says UTF-16; no encoding is ever guessed.

import { invalidFile, PermtreeError } from './errors.js';
import { LIMITS } from './limits.js';
import { quote } from './quote.js';

/**
 * The text of a file, without byte-order marks. Throws if the bytes are not valid in the file's encoding.
 * `declared` is the encoding that the file names for itself; a byte-order mark overrules it.
 */
export function decodeFile(input: string | Uint8Array, declared?: string): string {
  const text = decodeLossily(input, declared);
  if (typeof input === 'string' || !text.includes('\ufffd')) return text;
  // A valid file may hold the replacement character itself.
  const encoding = markedEncoding(input) ?? declared ?? 'utf-8';
  try {
    decodeBytes(input, encoding, true);
    return text;
  } catch {
    throw invalidFile(describeDamage('\ufffd', lineAt(text, text.indexOf('\ufffd')), encoding));
  }
}

/** Like {@link decodeFile}, but an invalid byte becomes U+FFFD. It is for files of which only the ASCII is read. */
export function decodeLossily(input: string | Uint8Array, declared?: string): string {
  if (typeof input !== 'string' && !ArrayBuffer.isView(input)) {
    throw new PermtreeError('invalid-argument', `expected a file's text or bytes, not ${quote(input)}`);
  }
  if (input.length > LIMITS.inputBytes) throw tooLarge();
  if (typeof input === 'string') return withoutMarks(input);
  const text = decodeBytes(input, markedEncoding(input) ?? declared ?? 'utf-8');
  // A parser would skip the part that has zeros, and that part may hold a denial.
  if (text.includes('\0')) throw invalidFile(describeDamage('\0', lineAt(text, text.indexOf('\0'))));
  return withoutMarks(text);
}

/** The encoding that the byte-order mark at the start of a file names, if there is one. */
export function markedEncoding([a, b, c]: Uint8Array): string | undefined {
  if (a === 0xff && b === 0xfe) return 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  return a === 0xef && b === 0xbb && c === 0xbf ? 'utf-8' : undefined;
}

/** Says why decoded text has `character`, which is a zero or U+FFFD, and what to do about it. */
export function describeDamage(character: string, line: number, encoding = 'utf-8'): string {
  const advice = 'save it as UTF-8';
  if (character === '\0') {
    return `line ${line} has a zero byte: the file is not text, or is in UTF-16 without a byte-order mark or in UTF-32; ${advice}`;
  }
  if (encoding.startsWith('utf-16')) return `the file starts as UTF-16 but is cut or damaged in line ${line}`;
  return encoding === 'utf-8'
    ? `line ${line} has a byte that is not UTF-8: the file is in a legacy code page, or damaged; ${advice}`
    : `the file declares the encoding ${quote(encoding)}, but is not in it in line ${line}; ${advice}`;
}

/** The number of the line that holds `text[at]`, whichever way lines end. */
export function lineAt(text: string, at: number): number {
  const ends = /\r\n?|\n/g;
  let line = 1;
  while (ends.test(text) && ends.lastIndex <= at) line++;
  return line;
}

/** Removes the byte-order marks. In files that were joined, one may start any line. */
export function withoutMarks(text: string): string {
  return text.includes('\ufeff') ? text.replace(/^\ufeff+/gm, '') : text;
}

/** The error for an input over the size limit. */
export function tooLarge(): PermtreeError {
  return new PermtreeError('limit-exceeded', `the input is larger than ${LIMITS.inputBytes / 2 ** 20} MiB`);
}

/** `bytes` in `encoding`. With `fatal`, an invalid byte throws. */
export function decodeBytes(bytes: Uint8Array, encoding: string, fatal = false): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1, and loses its quotation marks and the euro sign.
  return decoder.decode(bytes, { stream: decoder.encoding === 'windows-1252' });
}
