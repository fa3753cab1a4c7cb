// The paths of a model that declares none, but in which some ids are numbers. A handler would read `0101`, `101.0` or
// `0x65` as the id 101, and a check on such a spelling would miss the entries on that id.

import { checkedPathProblem, invalidPath, normalForm, type PathSyntax, storedPath } from './path.js';

/** SQLite's patterns cannot repeat, so each length up to this has its own. `assembly/path-buffer.ts` has the same. */
const MOST_DIGITS = 9;
/** How a segment starts, if it starts like a number and is none in plain decimal. */
const MISSPELT = [
  '[.]',
  '0[0-9]',
  ...Array.from({ length: MOST_DIGITS }, (_, at) => `${'[0-9]'.repeat(at + 1)}[^0-9/]`),
  `${'[0-9]'.repeat(MOST_DIGITS + 1)}.*[^0-9/]`,
];

/** A syntax that refuses every spelling of a number but plain decimal. */
export class NumberedPaths implements PathSyntax {
  /** What no valid path holds, as `invalidPatterns` writes it, but that `^` stands for the start and `.*` for any text. */
  readonly flaws: readonly string[];
  /** Each flaw has one of these, and few valid paths do. */
  readonly suspects = ['/0', '[0-9][^0-9/]', '[0-9]'.repeat(MOST_DIGITS + 1)];
  readonly #flaw: RegExp;
  readonly #cause: string;

  /** The children of `parents` are numbers. In those, `*` stands for one or more segments. `cause` is for messages. */
  constructor(parents: readonly string[], cause: string) {
    this.#cause = cause;
    this.flaws = parents.flatMap((parent) => MISSPELT.map((start) => `^${parent.replaceAll('*', '.*')}/${start}`));
    this.#flaw = new RegExp(this.flaws.join('|'));
  }

  /** For a normal path. */
  readonly isMisspelt = (path: string): boolean => this.#flaw.test(path);

  problem(path: unknown): string | undefined {
    return checkedPathProblem(path) ?? (this.isMisspelt(normalForm(path as string)) ? this.#cause : undefined);
  }

  checked(path: string): string {
    const problem = this.problem(path);
    if (problem !== undefined) throw invalidPath(path, problem);
    return normalForm(path);
  }

  normal(path: string): string {
    return normalForm(path);
  }

  stored(path: string): string {
    return storedPath(path);
  }
}
