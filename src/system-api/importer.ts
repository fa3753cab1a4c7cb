// What an importer is, and the decoding of files that all importers share.

import { decodeFile } from '../base/decode.js';
import { PermtreeError, within } from '../base/errors.js';
import { printable, quote } from '../base/quote.js';
import type { Engine } from '../core/index.js';

/** One file of a system's export. */
export interface ExportFile {
  /** For messages. */
  readonly name: string;
  readonly contents: string | Uint8Array;
}

/** What an importer makes of an export. */
export interface Imported {
  /** An installation's engine, so that its world and its names come with it. */
  readonly engine: Engine;
  /** What was left out or assumed, each naming its object. What cannot be imported safely is an error instead. */
  readonly warnings: readonly string[];
}

/** Reads the files of a system's export. */
export type Importer = (files: readonly ExportFile[]) => Imported;

/** An {@link ExportFile} that is decoded, and whose name is fit to print. */
export interface ExportText {
  readonly name: string;
  readonly text: string;
}

/** Decodes `files` for `read`. */
export function readExport<T extends { readonly warnings: readonly string[] }>(
  files: readonly ExportFile[],
  read: (texts: readonly ExportText[]) => T,
  decode: (contents: ExportFile['contents']) => string = decodeFile,
): T {
  if (!Array.isArray(files) || !files.every((file) => typeof file?.name === 'string')) {
    throw new PermtreeError('invalid-argument', `expected a list of { name, contents }, not ${quote(files)}`);
  }
  const texts = files.map((file) => {
    const name = printable(file.name);
    return { name, text: within(name, () => decode(file.contents)) };
  });
  return read(texts);
}
