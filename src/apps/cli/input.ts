// Files are read synchronously: the command has nothing else to do meanwhile, and starting the thread pool takes longer.

import { closeSync, createReadStream, fstatSync, openSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { collect } from '../../base/collect.js';
import { tooLarge } from '../../base/decode.js';
import { invalidFile, withLocation } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { sorted } from '../../base/order.js';
import { printable } from '../../base/quote.js';
import { systemCause } from '../../base/system-error.js';
import { type Streams, usageError } from './invocation.js';

/** How messages name `file`. Of a URL they show only the origin, as the rest may hold a secret. */
export function inputName(file: string): string {
  if (isUrl(file)) return URL.canParse(file) ? new URL(file).origin : 'the URL';
  return file === '-' ? 'standard input' : printable(file);
}

/** Throws if more than one of `files` is `-`. */
export function requireOneFromStdin(files: readonly (string | undefined)[]): void {
  if (files.filter((file) => file === '-').length > 1) throw usageError('only one file can come from standard input');
}

/** Whether `name` is an HTTP or HTTPS URL. */
export function isUrl(name: string): boolean {
  return /^https?:\/\//i.test(name);
}

/** Whether `name` is a folder that exists. */
export function isFolder(name: string): boolean {
  try {
    return name !== '-' && statSync(name).isDirectory();
  } catch {
    return false;
  }
}

/** The files in the folder `name`, sorted and without hidden ones; or `name` itself if it is no folder. */
export function listFiles(name: string): string[] {
  if (!isFolder(name)) return [name];
  let names: string[];
  try {
    names = readdirSync(name);
  } catch (error) {
    throw withFileName(error, name);
  }
  const files = sorted(names.filter((each) => !each.startsWith('.'))).map((each) => join(name, each));
  if (files.length === 0) throw usageError(`${inputName(name)}: the folder has no files`);
  // A subfolder stays in the list, and fails when it is read. Skipping it could leave out a lock.
  return files;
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
    throw withFileName(error, file);
  }
}

/** `error`, with the name of the file that it is about. */
export function withFileName(error: unknown, file: string): unknown {
  const cause = systemCause(error);
  return withLocation(cause === undefined ? error : invalidFile(cause), inputName(file));
}

async function readFile(file: string): Promise<Uint8Array> {
  const fd = openSync(file, 'r');
  const stats = fstatSync(fd);
  // A pipe or a device has no size, and may have no end. The stream closes it.
  if (!stats.isFile()) return collect(createReadStream(file, { fd }));
  try {
    if (stats.size > LIMITS.inputBytes) throw tooLarge();
    return readFileSync(fd);
  } finally {
    closeSync(fd);
  }
}
