import type { Trust } from '../../base/origin.js';
import { parseInput } from './input.js';
import { type Streams, usageError } from './invocation.js';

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
