// Reads a request's parameters out of its body, and leaves the bytes for the upstream.

import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { LIMITS } from '../../../base/limits.js';
import { type Body, watchMultipart } from './multipart.js';
import { NOTHING, type ParsedParams, readForm, readJson, UNREAD } from './parameters.js';

const READERS = new Map<string, (text: string) => ParsedParams>([
  ['', readForm],
  ['application/x-www-form-urlencoded', readForm],
  ['application/json', readJson],
]);

/** A form or JSON is read ahead, since its values say which guest to look at first. Rejects if the client leaves. */
export async function openBody(source: Readable, headers: IncomingHttpHeaders): Promise<Body> {
  const { 'content-type': contentType = '', 'content-encoding': encoding = 'identity' } = headers;
  const unopened = (reading: ParsedParams): Body => ({ stream: source, params: () => reading });
  if (!headers['transfer-encoding'] && !Number(headers['content-length'])) return unopened(NOTHING);
  if (encoding !== 'identity') return unopened(UNREAD);

  const type = (contentType.split(';', 1)[0] as string).trim().toLowerCase();
  if (type === 'multipart/form-data') return watchMultipart(source, contentType);
  const read = READERS.get(type);
  const bytes = read && (await readIfSmall(source));
  if (!read || !bytes) return unopened(UNREAD);
  const reading = bytes.length === 0 ? NOTHING : read(bytes.toString());
  return { stream: Readable.from([bytes]), params: () => reading };
}

/** All of `source`; or undefined if it is over the limit, and then what was taken is put back. */
export function readIfSmall(source: Readable): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size <= LIMITS.bodyBytes) return;
      source
        .pause()
        .off('data', take)
        .unshift(Buffer.concat(chunks.splice(0)));
      resolve(undefined);
    };
    source.on('data', take).on('error', reject);
    source.on('end', () => resolve(Buffer.concat(chunks))).on('close', () => reject(new Error('it was cut short')));
  });
}
