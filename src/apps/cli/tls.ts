// The certificate and key with which a command serves HTTPS.

import { decodeLossily } from '../../base/decode.js';
import { parseInput } from './input.js';
import { misuse, type Streams } from './invocation.js';

export interface TlsOptions {
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

/** Undefined if neither is given. */
export async function readKeyPair(
  { tlsCert, tlsKey }: TlsOptions,
  streams: Streams,
): Promise<{ cert: Buffer; key: Buffer } | undefined> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw misuse('give both --tls-cert and --tls-key');
  return { cert: await parseInput(tlsCert, streams, pemOf), key: await parseInput(tlsKey, streams, pemOf) };
}

function pemOf(bytes: Uint8Array): Buffer {
  // PEM is ASCII, so a code page can touch only the remarks around it.
  const text = decodeLossily(bytes).replace(/\r\n?/g, '\n');
  if (!text.includes('-----BEGIN ')) throw misuse('it is not in PEM');
  return Buffer.from(text);
}
