// The recording's file. Writes are not buffered, so no line is lost however the process ends.

import { closeSync, constants, fchmodSync, fstatSync, ftruncateSync, openSync, readSync, writeFileSync } from 'node:fs';
import { invalidFile, PermtreeError } from '../../../base/errors.js';

/** The first line, by which an earlier recording is known. */
const HEADING = '# Calls recorded by permtree record';
const PRIVATE = 0o600;

/** A recording, open for writing. */
export class Recording {
  readonly #descriptor: number;

  /** Overwrites an earlier recording or an empty file, and refuses any other. */
  constructor(file: string) {
    this.#descriptor = openSync(file, constants.O_RDWR | constants.O_CREAT | constants.O_APPEND, PRIVATE);
    try {
      requireOurs(this.#descriptor);
      fchmodSync(this.#descriptor, PRIVATE);
      ftruncateSync(this.#descriptor);
      this.write([HEADING]);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  write(lines: readonly string[]): void {
    writeFileSync(this.#descriptor, `${lines.join('\n')}\n`);
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}

function requireOurs(descriptor: number): void {
  if (!fstatSync(descriptor).isFile()) throw invalidFile('it is not a regular file');
  const bytes = Buffer.alloc(HEADING.length);
  const start = bytes.toString('latin1', 0, readSync(descriptor, bytes, 0, bytes.length, 0));
  if (start !== '' && start !== HEADING) {
    throw new PermtreeError('already-exists', 'it exists and is not an earlier recording; choose another name');
  }
}
