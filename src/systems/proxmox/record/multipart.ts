// The field names of an upload, taken as it streams by.

import { type Readable, Transform } from 'node:stream';
import { Busboy, type BusboyInstance } from '@fastify/busboy';
import { LIMITS } from '../../../base/limits.js';
import { isName, type ParsedParams, UNREAD } from './parameters.js';

/** A request's body, on its way to the upstream. */
export interface Body {
  /** Every byte, unchanged. */
  readonly stream: Readable;
  /** What is known of its parameters by now. */
  params(): ParsedParams;
}

/** No value is read, so no file is ever held. The parser only watches: if it fails, the bytes flow on. */
export function watchMultipart(source: Readable, contentType: string): Body {
  const parser = parserFor(contentType);
  if (!parser) return { stream: source, params: () => UNREAD };
  const names = new Set<string>();
  let [isFinished, hasGap, isBroken] = [false, false, false];
  const giveUp = (): void => {
    isBroken = true;
  };
  parser.on('file', (name: string | undefined, part: Readable) => {
    if (name !== undefined && isName(name)) names.add(name);
    else hasGap = true;
    part.on('error', giveUp).resume();
  });
  parser.on('finish', () => {
    // The parser passes over what is no part, and finishes all the same.
    isFinished = names.size > 0;
  });
  parser.on('error', giveUp).on('partsLimit', giveUp);

  const stream = new Transform({
    transform(chunk: Buffer, _encoding, done): void {
      // A parser that is stuck would queue the whole upload.
      if (parser.writableLength > LIMITS.bodyBytes) giveUp();
      if (!isBroken) parser.write(chunk);
      done(null, chunk);
    },
    flush(done): void {
      if (!isBroken) parser.end();
      done();
    },
  });
  return {
    stream: source.pipe(stream),
    params: () => ({ pairs: Array.from(names, (name) => [name, '']), isWhole: isFinished && !hasGap && !isBroken }),
  };
}

/** Undefined if the type names no boundary that can be used. */
function parserFor(contentType: string): BusboyInstance | undefined {
  try {
    return new Busboy({
      headers: { 'content-type': contentType },
      isPartAFile: () => true,
      limits: { parts: LIMITS.batch },
    });
  } catch {
    return undefined;
  }
}
