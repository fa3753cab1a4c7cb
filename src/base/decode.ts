// The one place where a file's bytes become text. A code page is never guessed silently: a reader that can warn gets
// Windows-1252 and a warning, and any other gets an error.

import { PermtreeError, reworded } from './errors.js';
import { LIMITS } from './limits.js';
import { quote } from './quote.js';

/** Told once that a file's text may be misread, and from which line. */
export type Warn = (message: string, line: number) => void;

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** What a line has, and what comes of reading on. */
const NOT_UTF8 = [
  'a byte that is not UTF-8: the file is in a legacy code page, or damaged',
  'it is read as Windows-1252, which may garble names',
];
const ZERO = ['a zero byte: the file is not text, or has UTF-16 without a byte-order mark', 'that part is misread'];

/** The text of a file in UTF-8 or UTF-16, without byte-order marks. With `warn`, other bytes are Windows-1252. */
export function decodeFile(input: string | Uint8Array, warn?: Warn): string {
  if (typeof input !== 'string' && !ArrayBuffer.isView(input)) {
    throw new PermtreeError('invalid-argument', `expected a file's text or bytes, not ${quote(input)}`);
  }
  if (input.length > LIMITS.inputBytes) throw tooLarge();
  if (typeof input === 'string') return withoutMarks(input);
  const encoding = utf16Of(input);
  // Whatever part has zeros would be dropped, and with it perhaps a denial, so those are never a mere warning.
  if (encoding === undefined) return withoutMarks(decodeNarrow(input, input.includes(0) ? undefined : warn));
  const text = tryDecode(new TextDecoder(encoding, { fatal: true }), input);
  if (text === undefined) throw damagedUtf16();
  return withoutMarks(text);
}

/** Which UTF-16 a file that starts so is in, if any: by its mark, or by where its zeros lie. UTF-32 is an error. */
export function utf16Of([a, b, c, d]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const [isLittle, isBig] = [a === 0xff && b === 0xfe, a === 0xfe && b === 0xff];
  if ((c === 0 && d === 0 && (isLittle || (a && b === 0))) || (a === 0 && b === 0 && d && (c === 0 || c === 0xfe))) {
    throw invalid('the file is in UTF-32; save it as UTF-8');
  }
  if (isLittle || (a && b === 0 && c && d === 0)) return 'utf-16le';
  return isBig || (a === 0 && b && c === 0 && d) ? 'utf-16be' : undefined;
}

/** Bytes that are not UTF-16: a whole file, or the piece of one that starts in `firstLine`. */
export function decodeNarrow(bytes: Uint8Array, warn?: Warn, firstLine = 1): string {
  const { text, guessedAt } = decodeUtf8OrLegacy(bytes);
  const zeroAt = bytes.indexOf(0);
  const at = zeroAt < 0 ? guessedAt : zeroAt;
  if (at === undefined) return text;
  const line = firstLine - 1 + lineAt(decodeWindows1252(bytes.subarray(0, at)), at);
  const [problem, outcome] = zeroAt < 0 ? NOT_UTF8 : ZERO;
  const message = `line ${line} has ${problem}; save it as UTF-8`;
  if (!warn) throw invalid(message);
  warn(`${message} (${outcome})`, line);
  return text;
}

/**
 * UTF-8 where the bytes are that, and else Windows-1252, whose text is almost never valid UTF-8 by chance. Each run of
 * bytes beyond ASCII is judged alone, so that one name in a code page does not spoil the others.
 */
export function decodeUtf8OrLegacy(bytes: Uint8Array): { text: string; guessedAt?: number } {
  const exact = tryDecode(utf8, bytes);
  if (exact !== undefined) return { text: exact };
  let guessedAt: number | undefined;
  const text = decodeWindows1252(bytes).replace(/[\u0080-\uffff]+/g, (run, at: number) => {
    // No UTF-8 is one such byte long, and a decoder's refusal is slow.
    const decoded = run.length > 1 ? tryDecode(utf8, bytes.subarray(at, at + run.length)) : undefined;
    if (decoded === undefined) guessedAt ??= at;
    return decoded ?? run;
  });
  return { text, guessedAt };
}

/** The text of `bytes` in the encoding that their file declares. */
export function decodeAs(encoding: string, bytes: Uint8Array): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Without `stream`, Node 20 reads Windows-1252 as Latin-1, and loses its quotation marks and the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    const problem = error instanceof RangeError ? 'which is unknown' : 'but is not in it';
    throw invalid(`the file declares the encoding ${quote(encoding)}, ${problem}; save it as UTF-8`);
  }
}

/** The number of the line that holds `text[at]`, whichever way lines end. */
export function lineAt(text: string, at: number): number {
  const ends = /\r\n?|\n/g;
  let line = 1;
  while (ends.test(text) && ends.lastIndex <= at) line++;
  return line;
}

/** Files that are joined each bring their byte-order mark, so one may start any line. */
export function withoutMarks(text: string): string {
  return text.includes('\ufeff') ? text.replace(/^\ufeff+/gm, '') : text;
}

/** `error`, followed by the warnings of decoding: a misread byte can break syntax or a name, and be the real cause. */
export function withDoubts(error: unknown, doubts: readonly string[]): unknown {
  if (!(error instanceof PermtreeError) || doubts.length === 0) return error;
  return reworded(error, `${error.message}. A possible cause: ${doubts.join('; ')}`);
}

export function damagedUtf16(): PermtreeError {
  return invalid('the file starts as UTF-16 but is cut or damaged');
}

export function tooLarge(): PermtreeError {
  return new PermtreeError('limit-exceeded', `the input is larger than ${LIMITS.inputBytes / 2 ** 20} MiB`);
}

/** One character for each byte, so offsets carry over. */
function decodeWindows1252(bytes: Uint8Array): string {
  return decodeAs('windows-1252', bytes);
}

function tryDecode(decoder: TextDecoder, bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}
