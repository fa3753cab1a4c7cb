// The options for TLS: a key pair to serve with, and what vouches for a host.

import { decodeLossily } from '../../base/decode.js';
import type { Trust } from '../../base/origin.js';
import { parseInput } from './input.js';
import { type Streams, usageError } from './invocation.js';

/** `--tls-cert` and `--tls-key`. */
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
  if (tlsCert === undefined || tlsKey === undefined) throw usageError('give both --tls-cert and --tls-key');
  return { cert: await parseInput(tlsCert, streams, parsePem), key: await parseInput(tlsKey, streams, parsePem) };
}

function parsePem(bytes: Uint8Array): Buffer {
  // PEM is ASCII, so a code page can touch only the remarks around it.
  const text = decodeLossily(bytes).replace(/\r\n?/g, '\n');
  if (!text.includes('-----BEGIN ')) throw usageError('it is not in PEM');
  return Buffer.from(text);
}

/** `--ca` and `--fingerprint`. */
export interface TrustOptions {
  readonly ca?: string;
  readonly fingerprint?: string;
}

/** What `--ca` and `--fingerprint` say. */
export async function readTrust({ ca, fingerprint }: TrustOptions, streams: Streams): Promise<Trust> {
  if (ca === undefined) return { fingerprint };
  if (fingerprint !== undefined) throw usageError('give --ca or --fingerprint, not both');
  return { ca: await parseInput(ca, streams, (bytes) => bytes) };
}
