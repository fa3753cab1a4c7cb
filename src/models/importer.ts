// What the command line needs of each system's importer.

import type { Engine } from '../engine.js';

/** One file of a system's export. */
export interface ExportFile {
  /** For messages. */
  readonly name: string;
  readonly contents: string | Uint8Array;
}

export interface Imported {
  readonly engine: Engine;
  /** What was left out or assumed, each naming its object. What cannot be imported safely is an error instead. */
  readonly warnings: readonly string[];
  /** The engine's name for a user as people type it, such as by name in place of id. Unknown text is returned as is. */
  readonly subjectOf?: (typed: string) => string;
  /** Likewise, the engine's path for an object. Either may throw on text that would be taken for something else. */
  readonly pathOf?: (typed: string) => string;
}

/** How the subjects and paths that people type are spelled in an engine. */
export type Spelling = Pick<Imported, 'subjectOf' | 'pathOf'>;

export type Importer = (files: readonly ExportFile[]) => Imported;
