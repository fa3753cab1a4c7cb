import { PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { parentOf } from '../../core/index.js';
import type { Index, Table } from '../../system-api/tables.js';
import { LEVELS, type Level } from './model.js';
import { type Id, isRow, normalId } from './scope.js';

/** All that one account is given on exactly one path. It has a level or a key. */
export interface PermissionRecord {
  readonly subject: string;
  readonly path: string;
  /** In the order of `LEVELS`. */
  readonly levels: readonly Level[];
  /** The `$key` of each row of the API that it stands for. It has none if no export has shown it. */
  readonly keys: readonly Id[];
}

/** The cloud's permissions. */
export class Permissions {
  readonly table: Table<string, PermissionRecord>;
  readonly #bySubject: Index<string, string>;
  /** One on a row is also under its table's path. */
  readonly #byPath: Index<string, string>;

  constructor(table: Table<string, PermissionRecord>) {
    this.table = table;
    this.#bySubject = table.index(({ subject }) => [subject]);
    this.#byPath = table.index(({ path }) => (isRow(path) ? [path, parentOf(path) as string] : [path]));
  }

  levelsOf(subject: string, path: string): readonly Level[] {
    return this.table.get(`${path} ${subject}`)?.levels ?? [];
  }

  keysOf(subject: string, path: string): readonly Id[] {
    return this.table.get(`${path} ${subject}`)?.keys ?? [];
  }

  givenTo(subject: string): PermissionRecord[] {
    return this.table.values(this.#bySubject.get(subject));
  }

  /** Where `subject` has a permission, even one without a level. */
  pathsOf(subject: string): string[] {
    return this.givenTo(subject).map(({ path }) => path);
  }

  /** Those on `path`, and below it. */
  under(path: string): PermissionRecord[] {
    return this.table.values(path === '/' ? undefined : this.#byPath.get(path));
  }

  /** Adds levels and keys to those that `subject` has on `path`. */
  add({ subject, path, levels, keys }: PermissionRecord): void {
    if (levels.length + keys.length === 0) return;
    const held = [...this.levelsOf(subject, path), ...levels];
    this.table.set(`${path} ${subject}`, {
      subject,
      path,
      levels: LEVELS.filter((level) => held.includes(level)),
      keys: [...new Set([...this.keysOf(subject, path), ...keys.map(normalId)])],
    });
  }

  /** Takes levels back. A permission goes with its last level. */
  remove({ subject, path, levels }: Omit<PermissionRecord, 'keys'>): void {
    const left = this.levelsOf(subject, path).filter((level) => !levels.includes(level));
    if (left.length === 0) this.table.delete(`${path} ${subject}`);
    else this.table.set(`${path} ${subject}`, { subject, path, levels: left, keys: this.keysOf(subject, path) });
  }
}

/** Throws at an unknown level. */
export function requireLevels(levels: readonly Level[]): void {
  const unknown = levels.find((level) => !LEVELS.includes(level));
  if (unknown !== undefined) throw new PermtreeError('unknown-privilege', describeUnknown('level', unknown, LEVELS));
}
