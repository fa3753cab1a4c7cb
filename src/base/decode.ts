// The one place where a file's bytes become text.

import { PermtreeError } from './errors.js';
import { LIMITS } from './limits.js';
import { quote } from './quote.js';

const LINE_FEED = 0x0a;
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** The text of a file in UTF-8, UTF-16 or Windows-1252 (which covers Latin-1), without its byte-order mark. */
export function decodeFile(input: string | Uint8Array): string {
  if (typeof input !== 'string' && !ArrayBuffer.isView(input)) {
    throw new PermtreeError('invalid-argument', `expected a file's text or bytes, not ${quote(input)}`);
  }
  if (input.length > LIMITS.inputBytes) throw tooLarge();
  const text = typeof input === 'string' ? input : decodeBytes(input);
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}

/** Whether `decodeFile` must guess at a code page for some of `input`. Zeros mean UTF-16, which is read exactly. */
export function isInCodePage(input: string | Uint8Array): boolean {
  return typeof input !== 'string' && !input.includes(0) && tryDecode(utf8, input) === undefined;
}

/** For a file that is read in pieces, and starts with these bytes. What is not UTF-16 is taken for UTF-8. */
export function streamDecoder(start: Uint8Array): TextDecoder {
  const encoding = wideEncoding(start) ?? 'utf-8';
  if (encoding === 'utf-32') throw inUtf32();
  return new TextDecoder(encoding);
}

function inUtf32(): PermtreeError {
  return new PermtreeError('invalid-file', 'the file is in UTF-32; save it as UTF-8');
}

export function tooLarge(): PermtreeError {
  return new PermtreeError('limit-exceeded', `the input is larger than ${LIMITS.inputBytes / 2 ** 20} MiB`);
}

/** UTF-8 if the bytes are that, else Windows-1252. Text in that code page is almost never valid UTF-8 by chance. */
export function decodeUtf8OrLegacy(bytes: Uint8Array): string {
  // Without `stream`, Node 20 reads this code page as Latin-1, and loses its quotation marks and the euro sign.
  return tryDecode(utf8, bytes) ?? new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

function decodeBytes(bytes: Uint8Array): string {
  const encoding = wideEncoding(bytes);
  if (encoding === undefined) return tryDecode(utf8, bytes) ?? decodeLineByLine(bytes);
  if (encoding === 'utf-32') throw inUtf32();
  const text = tryDecode(new TextDecoder(encoding, { fatal: true, ignoreBOM: true }), bytes);
  if (text === undefined) throw new PermtreeError('invalid-file', 'the file starts as UTF-16 but is cut or damaged');
  return text;
}

/** By the byte-order mark, or without one by where the zeros of the first two characters lie. */
function wideEncoding([a, b, c, d]: Uint8Array): 'utf-16le' | 'utf-16be' | 'utf-32' | undefined {
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32' : 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return 'utf-32';
  if (a && b === 0 && c && d === 0) return 'utf-16le';
  return a === 0 && b && c === 0 && d ? 'utf-16be' : undefined;
}

/** A line that an editor added in a legacy code page must not spoil the UTF-8 of the others. */
function decodeLineByLine(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    lines.push(decodeUtf8OrLegacy(bytes.subarray(start, end)));
    start = end;
  }
  return lines.join('');
}

function tryDecode(decoder: TextDecoder, bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
