// Files that may be too large to hold, as a stream of lines.

import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { damagedUtf16, decodeNarrow, lineAt, utf16Of, type Warn, withoutMarks } from '../../base/decode.js';
import { PermtreeError } from '../../base/errors.js';
import { inFile, inputName } from './input.js';
import { type Streams, warn } from './invocation.js';

const LONGEST_LINE = 2 ** 20;
const [CR, LF] = [0x0d, 0x0a];

/** Yields many whole lines at a time, without the last one's end. A file may be gzipped, and `-` is standard input. */
export async function* streamLines(files: readonly string[], streams: Streams): AsyncIterable<string> {
  for (const file of files) {
    try {
      const [start, chunks] = await peek(await gunzipped(file === '-' ? streams.stdin : createReadStream(file)));
      const encoding = utf16Of(start);
      const report: Warn = (message) => warn(streams, [`${inputName(file)}: ${message}`]);
      yield* linesOf(encoding ? utf16Pieces(chunks, encoding) : narrowPieces(chunks, report));
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw inFile(
        code.startsWith('Z_') ? new PermtreeError('invalid-file', `the gzip data is damaged: ${message}`) : error,
        file,
      );
    }
  }
}

async function* utf16Pieces(chunks: AsyncIterable<Uint8Array>, encoding: string): AsyncIterable<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Uint8Array): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw damagedUtf16();
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

/** Pieces are cut at the ends of lines, so that none ends within a character. */
async function* narrowPieces(chunks: AsyncIterable<Uint8Array>, report: Warn): AsyncIterable<string> {
  let [rest, line, hasWarned] = [Buffer.alloc(0), 1, false];
  const once: Warn = (...warning) => {
    if (!hasWarned) report(...warning);
    hasWarned = true;
  };
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = Math.max(bytes.lastIndexOf(LF), bytes.subarray(0, -1).lastIndexOf(CR)) + 1;
    const text = decodeNarrow(bytes.subarray(0, end), once, line);
    rest = bytes.subarray(end);
    if (rest.length > LONGEST_LINE) throw lineTooLong();
    line += lineAt(text, text.length) - 1;
    yield text;
  }
  yield decodeNarrow(rest, once, line);
}

async function* linesOf(pieces: AsyncIterable<string>): AsyncIterable<string> {
  let rest = '';
  for await (const piece of pieces) {
    const text = withoutMarks(rest + piece);
    // A CR at the very end may be half of a CRLF.
    const end = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r', text.length - 2));
    rest = text.slice(end + 1);
    if (rest.length > LONGEST_LINE) throw lineTooLong();
    if (end >= 0) yield text.slice(0, text[end - 1] === '\r' && text[end] === '\n' ? end - 1 : end);
  }
  yield rest;
}

function lineTooLong(): PermtreeError {
  return new PermtreeError('limit-exceeded', 'a line is longer than 1 MiB');
}

async function gunzipped(source: AsyncIterable<Uint8Array>): Promise<AsyncIterable<Uint8Array>> {
  const [start, chunks] = await peek(source);
  // An error reaches the reader through the stream that is returned.
  return start[0] === 0x1f && start[1] === 0x8b ? pipeline(chunks, createGunzip(), () => {}) : chunks;
}

/** The first bytes, and then all of them. */
async function peek(source: AsyncIterable<Uint8Array>): Promise<[Uint8Array, AsyncIterable<Uint8Array>]> {
  const iterator = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  for (let done = false; !done && start.length < 4; ) {
    const next = await iterator.next();
    if (next.done) done = true;
    else start = Buffer.concat([start, next.value]);
  }
  async function* all(): AsyncIterable<Uint8Array> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}
