import { open } from 'node:fs/promises';
import { tooLarge } from '../base/decode.js';
import { located, PermtreeError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { printable } from '../base/quote.js';
import { systemCause } from '../base/system-error.js';
import { misuse, type Streams } from './invocation.js';

/** How messages name `file`. */
export function inputName(file: string): string {
  return file === '-' ? 'standard input' : printable(file);
}

export function requireOneFromStdin(files: readonly (string | undefined)[]): void {
  if (files.filter((file) => file === '-').length > 1) throw misuse('only one file can come from standard input');
}

/** Reads `file`, or standard input for `-`, and parses it. An error from either step names the file. */
export async function parseInput<T>(
  file: string,
  streams: Streams,
  parse: (bytes: Uint8Array) => T | Promise<T>,
): Promise<T> {
  try {
    return await parse(file === '-' ? await collect(streams.stdin) : await readFile(file));
  } catch (error) {
    throw inFile(error, file);
  }
}

/** `error`, with the name of the file that it is about. */
export function inFile(error: unknown, file: string): unknown {
  const cause = systemCause(error);
  return located(cause === undefined ? error : new PermtreeError('invalid-file', cause), inputName(file));
}

async function readFile(file: string): Promise<Uint8Array> {
  const handle = await open(file);
  try {
    const stats = await handle.stat();
    if (stats.size > LIMITS.inputBytes) throw tooLarge();
    // A pipe or a device has no size, and may have no end.
    return await (stats.isFile() ? handle.readFile() : collect(handle.createReadStream({ autoClose: false })));
  } finally {
    await handle.close();
  }
}

async function collect(stream: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > LIMITS.inputBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
