import type { Trust } from '../../base/origin.js';
import { parseInput } from './input.js';
import { misuse, type Streams } from './invocation.js';

export interface TrustOptions {
  readonly ca?: string;
  readonly fingerprint?: string;
}

/** What `--ca` and `--fingerprint` say. */
export async function trustOf({ ca, fingerprint }: TrustOptions, streams: Streams): Promise<Trust> {
  if (ca === undefined) return { fingerprint };
  if (fingerprint !== undefined) throw misuse('give --ca or --fingerprint, not both');
  return { ca: await parseInput(ca, streams, (bytes) => bytes) };
}
