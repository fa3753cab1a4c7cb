// How a call went, from the upstream's reply. The reply's bytes go on to the client unchanged.

import type { IncomingMessage } from 'node:http';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { LIMITS } from '../../../base/limits.js';
import { isRecord } from '../../../base/shape.js';
import { parseObject, toFormValue } from './parameters.js';

/** These formats report a failure as a 200 with `success: 0`, and with the real `status` beside it. */
const WRAPPING_FORMATS = ['extjs', 'htmljs'];

/** Calls `done` with the real status, and the parameters that the host does not know, unless the reply breaks off. */
export function watchReply(
  reply: IncomingMessage,
  format: string,
  done: (status?: number, unknownNames?: string[]) => void,
): void {
  const { statusCode } = reply;
  const isWrapped = statusCode === 200 && WRAPPING_FORMATS.includes(format);
  if (!isWrapped && statusCode !== 400) {
    done(statusCode);
    return;
  }
  const chunks: Buffer[] = [];
  let size = 0;
  reply.on('data', (chunk: Buffer) => {
    size += chunk.length;
    // A failure's reply is short.
    if (size > LIMITS.bodyBytes) done(statusCode);
    else chunks.push(chunk);
  });
  reply.on('end', () => {
    const text = decodeReply(reply, Buffer.concat(chunks));
    // `htmljs` has the JSON inside a page, with HTML's escapes.
    const json = text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1);
    const { success, status, errors } =
      parseObject(json) ?? parseObject(json.replace(/&(?:quot|#34|#x22);/g, '"')) ?? {};
    const hasFailed = isWrapped && toFormValue(success) === '0';
    const unknown = Object.entries(isRecord(errors) ? errors : {}).filter(
      ([, cause]) => typeof cause === 'string' && cause.includes('not defined in schema'),
    );
    const failure = /^[45]\d\d$/.test(toFormValue(status) ?? '') ? Number(status) : 500;
    done(
      hasFailed ? failure : statusCode,
      unknown.map(([name]) => name),
    );
  });
}

/** The text in `bytes`, which are the body of `reply`. It is empty if they cannot be decompressed. */
export function decodeReply({ headers }: IncomingMessage, bytes: Buffer): string {
  const encoding = headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'identity') return bytes.toString();
  try {
    return (encoding === 'br' ? brotliDecompressSync : unzipSync)(bytes, {
      maxOutputLength: LIMITS.bodyBytes,
    }).toString();
  } catch {
    return '';
  }
}
