// Files that may be too large to hold, as a stream of lines.

import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { describeDamage, lineAt, markedEncoding, withoutMarks } from '../../base/decode.js';
import { invalidFile, PermtreeError } from '../../base/errors.js';
import { inputName, withFileName } from './input.js';
import { type Streams, warn } from './invocation.js';

const LONGEST_LINE = 2 ** 20;

/**
 * Yields many whole lines at a time, without the last one's end. A file may be gzipped, and `-` is standard input.
 * A log holds whatever its clients sent, so an invalid byte causes one warning, and no error.
 */
export async function* streamLines(files: readonly string[], streams: Streams): AsyncIterable<string> {
  for (const file of files) {
    try {
      const [start, chunks] = await peek(await gunzipped(file === '-' ? streams.stdin : createReadStream(file)));
      const encoding = markedEncoding(start);
      let [line, hasWarned] = [1, false];
      for await (const text of wholeLines(chunks, new TextDecoder(encoding))) {
        const damage = hasWarned ? null : /[\0\ufffd]/.exec(text);
        if (damage) {
          const cause = describeDamage(damage[0], line - 1 + lineAt(text, damage.index), encoding);
          warn(streams, [`${inputName(file)}: ${cause} (such lines are misread)`]);
          hasWarned = true;
        }
        line += lineAt(text, text.length);
        yield text;
      }
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw withFileName(code.startsWith('Z_') ? invalidFile(`the gzip data is damaged: ${message}`) : error, file);
    }
  }
}

async function* wholeLines(chunks: AsyncIterable<Uint8Array>, decoder: TextDecoder): AsyncIterable<string> {
  let rest = '';
  for await (const chunk of chunks) {
    const text = withoutMarks(rest + decoder.decode(chunk, { stream: true }));
    // A CR at the very end may be half of a CRLF.
    const end = Math.max(text.lastIndexOf('\n'), text.slice(0, -1).lastIndexOf('\r'));
    rest = text.slice(end + 1);
    if (rest.length > LONGEST_LINE) throw new PermtreeError('limit-exceeded', 'a line is longer than 1 MiB');
    if (end >= 0) yield text.slice(0, text[end - 1] === '\r' && text[end] === '\n' ? end - 1 : end);
  }
  yield rest + decoder.decode();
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
