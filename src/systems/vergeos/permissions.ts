import { PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { parentOf } from '../../core/index.js';
import { Table } from '../../system-api/tables.js';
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

/** The cloud's permissions, by `PATH SUBJECT`. */
export class Permissions extends Table<string, PermissionRecord> {
  readonly #bySubject = this.index(({ subject }) => [subject]);
  /** One on a row is also under its table's path. */
  readonly #byPath = this.index(({ path }) => (isRow(path) ? [path, parentOf(path)] : [path]));

  levelsOf(subject: string, path: string): readonly Level[] {
    return this.get(`${path} ${subject}`)?.levels ?? [];
  }

  keysOf(subject: string, path: string): readonly Id[] {
    return this.get(`${path} ${subject}`)?.keys ?? [];
  }

  givenTo(subject: string): PermissionRecord[] {
    return this.values(this.#bySubject.get(subject));
  }

  /** Where `subject` has a permission, even one without a level. */
  pathsOf(subject: string): string[] {
    return this.givenTo(subject).map(({ path }) => path);
  }

  /** Those on `path`, and below it. */
  under(path: string): PermissionRecord[] {
    return this.values(path === '/' ? undefined : this.#byPath.get(path));
  }

  /** Adds levels and keys to those that `subject` has on `path`. */
  add({ subject, path, levels, keys }: PermissionRecord): void {
    if (levels.length + keys.length === 0) return;
    const held = [...this.levelsOf(subject, path), ...levels];
    this.set(`${path} ${subject}`, {
      subject,
      path,
      levels: LEVELS.filter((level) => held.includes(level)),
      keys: [...new Set([...this.keysOf(subject, path), ...keys.map(normalId)])],
    });
  }

  /** Takes levels back. A permission goes with its last level. */
  remove({ subject, path, levels }: Omit<PermissionRecord, 'keys'>): void {
    const left = this.levelsOf(subject, path).filter((level) => !levels.includes(level));
    if (left.length === 0) this.delete(`${path} ${subject}`);
    else this.set(`${path} ${subject}`, { subject, path, levels: left, keys: this.keysOf(subject, path) });
  }
}

/** Throws at an unknown level. */
export function requireLevels(levels: readonly Level[]): void {
  const unknown = levels.find((level) => !LEVELS.includes(level));
  if (unknown !== undefined) throw new PermtreeError('unknown-privilege', describeUnknown('level', unknown, LEVELS));
}
