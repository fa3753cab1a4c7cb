import { PermtreeError } from '../../base/errors.js';
import type { Journal } from '../../base/journal.js';
import { describeUnknown } from '../../base/near-miss.js';
import { type Engine, type EngineView, requireSubject, viewOf } from '../../core/index.js';
import { Index, UndoableMap } from '../../system-api/undoable.js';
import { applyDerived } from '../../system-api/world-change.js';
import { LEVELS, type Level } from './model.js';
import { type Id, normalId } from './scope.js';

/** The levels that `subject` itself is given on exactly `path`, as VergeOS gives them: inherited, and for good. */
export function ownLevels({ entries, subjects }: EngineView, subject: string, path: string): Level[] {
  const grants = entries.recordedOn(path, subjects.get(subject));
  return LEVELS.filter((level) =>
    grants.some(({ role, propagate, expires }) => role === level && propagate && !expires),
  );
}

/** Who has what where. The engine's entries are the only copy of the levels; the keys of the API's rows are kept here. */
export class Permissions {
  readonly #engine: Engine<Level>;
  readonly #keys: UndoableMap<string, readonly Id[]>;
  readonly #keyedPaths: Index<string, string>;
  readonly #keyedSubjects: Index<string, string>;

  constructor(engine: Engine<Level>, journal: Journal) {
    this.#engine = engine;
    this.#keys = new UndoableMap(journal);
    this.#keyedPaths = new Index(journal);
    this.#keyedSubjects = new Index(journal);
  }

  levelsOf(subject: string, path: string): Level[] {
    return ownLevels(viewOf(this.#engine), subject, path);
  }

  /** Empty for a permission that no export has shown. */
  keysOf(subject: string, path: string): readonly Id[] {
    return this.#keys.get(`${path} ${subject}`) ?? [];
  }

  /** Where `subject` has a permission, even one without a level. */
  pathsOf(subject: string): string[] {
    const entered = [...(viewOf(this.#engine).subjects.get(subject)?.paths ?? [])];
    const given = entered.filter((path) => this.levelsOf(subject, path).length > 0);
    return [...new Set([...given, ...this.#keyedPaths.get(subject)])];
  }

  /** Where anyone has a permission with a key. */
  keyedPaths(): string[] {
    return [...this.#keyedSubjects.keys()];
  }

  grant(subject: string, path: string, levels: readonly Level[], keys: readonly Id[] = []): void {
    this.#change('grant', subject, path, levels);
    if (keys.length > 0) this.#setKeys(subject, path, [...this.keysOf(subject, path), ...keys.map(normalId)]);
  }

  /** A permission goes with its last level. */
  revoke(subject: string, path: string, levels: readonly Level[]): void {
    this.#change('revoke', subject, path, levels);
    if (this.levelsOf(subject, path).length === 0) this.#setKeys(subject, path, []);
  }

  /** Takes back all that anyone has on exactly `path`, so that a later object with its key inherits nothing. */
  revokeAllOn(path: string): void {
    const revokes = viewOf(this.#engine)
      .entries.cellsOn(path)
      .flatMap(({ subject, recorded }) =>
        recorded.map(({ role }) => ({ op: 'revoke' as const, path, subject: subject.name, role })),
      );
    applyDerived(this.#engine, revokes);
    for (const subject of [...this.#keyedSubjects.get(path)]) this.#setKeys(subject, path, []);
  }

  /** Forgets the keys of a subject that the engine has removed. Its `heir` is itself under a new name. */
  forget(subject: string, heir?: string): void {
    for (const path of [...this.#keyedPaths.get(subject)]) {
      if (heir !== undefined) this.#setKeys(heir, path, this.keysOf(subject, path));
      this.#setKeys(subject, path, []);
    }
  }

  #change(op: 'grant' | 'revoke', subject: string, path: string, levels: readonly Level[]): void {
    for (const level of levels) {
      if (!LEVELS.includes(level))
        throw new PermtreeError('unknown-privilege', describeUnknown('level', level, LEVELS));
    }
    requireSubject(viewOf(this.#engine), subject, 'new');
    applyDerived(
      this.#engine,
      levels.map((role) => ({ op, path, subject, role })),
    );
  }

  #setKeys(subject: string, path: string, keys: readonly Id[]): void {
    if (keys.length > 0) this.#keys.set(`${path} ${subject}`, [...new Set(keys)]);
    else this.#keys.delete(`${path} ${subject}`);
    this.#keyedPaths.put(subject, path, keys.length > 0);
    this.#keyedSubjects.put(path, subject, keys.length > 0);
  }
}
