import type { Journal } from '../../base/journal.js';
import { byBytes } from '../../base/order.js';
import type { FullEntry } from '../config.js';
import type { Kernel } from '../kernel/kernel.js';
import { RoleHolders } from './role-holders.js';
import type { Grant, RoleSet, RoleSets } from './role-sets.js';
import type { Subject, Subjects } from './subjects.js';

const NO_GRANTS: readonly Grant[] = [];

/** One subject's roles on one path. */
export interface Cell {
  readonly subject: Subject;
  readonly path: string;
  /** The roles that have not expired. */
  readonly grants: readonly Grant[];
}

interface RecordedCell extends Cell {
  /** All roles, expired or not. */
  readonly recorded: readonly Grant[];
}

/** The entry that gives a subject this grant. */
export function toEntry(path: string, { name }: Subject, { role, propagate, expires }: Grant): FullEntry {
  return expires ? { path, subject: name, role, propagate, expires } : { path, subject: name, role, propagate };
}

/** The ACL. The kernel's cells are its only copy; each subject just remembers the paths on which it has one. */
export class Entries {
  readonly #kernel: Kernel;
  readonly #journal: Journal;
  readonly #subjects: Subjects;
  readonly #roleSets: RoleSets;
  readonly #holders: RoleHolders;

  constructor(
    kernel: Kernel,
    journal: Journal,
    subjects: Subjects,
    roleSets: RoleSets,
    isCustom: (role: string) => boolean,
  ) {
    this.#holders = new RoleHolders(isCustom);
    this.#kernel = kernel;
    this.#journal = journal;
    this.#subjects = subjects;
    this.#roleSets = roleSets;
  }

  /** The subject's own roles on exactly `path`, in order, but for those that have expired. */
  grantsOn(path: string, subject: Subject | undefined): readonly Grant[] {
    return (subject && this.#roleSetOn(path, subject)?.grants) ?? NO_GRANTS;
  }

  /** `grantsOn`, with the roles that have expired. */
  recordedOn(path: string, subject: Subject | undefined): readonly Grant[] {
    return (subject && this.#roleSetOn(path, subject)?.recorded) ?? NO_GRANTS;
  }

  /** Whether the entry is there, expired or not. */
  has(path: string, name: string, role: string): boolean {
    return this.recordedOn(path, this.#subjects.get(name)).some((grant) => grant.role === role);
  }

  /** Every entry, expired or not. */
  *all(): Iterable<FullEntry> {
    for (const subject of this.#subjects.all()) {
      for (const path of subject.paths) {
        for (const grant of this.recordedOn(path, subject)) yield toEntry(path, subject, grant);
      }
    }
  }

  cellsOf(subject: Subject): RecordedCell[] {
    return Array.from(subject.paths, (path) => this.#readCell(path, subject));
  }

  cellsOn(path: string): RecordedCell[] {
    return this.#kernel.subjectsOn(path).map((handle) => this.#readCell(path, this.#subjects.withHandle(handle)));
  }

  /** The cells on `path` and below it. */
  cellsUnder(path: string): RecordedCell[] {
    return this.#kernel.subtree(path).flatMap((each) => this.cellsOn(each));
  }

  grant(path: string, subject: Subject, grant: Grant): void {
    const before = this.#roleSetOn(path, subject);
    const grants = before ? [...without(before, grant.role), grant].sort((a, b) => byBytes(a.role, b.role)) : [grant];
    this.#replace(path, subject, before, grants);
  }

  revoke(path: string, name: string, role: string): void {
    const subject = this.#subjects.get(name);
    const before = subject && this.#roleSetOn(path, subject);
    if (subject && before) this.#replace(path, subject, before, without(before, role));
  }

  removeSubject(name: string): void {
    const subject = this.#subjects.get(name);
    if (subject) for (const path of [...subject.paths]) this.#set(path, subject, NO_GRANTS);
  }

  removePath(path: string): void {
    for (const { subject } of this.cellsOn(path)) this.#set(path, subject, NO_GRANTS);
  }

  removeTree(root: string): void {
    for (const path of this.#kernel.subtree(root)) this.removePath(path);
  }

  /** Removes every entry with `role`, which is a custom one. */
  removeRole(role: string): void {
    for (const subject of this.#holders.holdersOfRole(role)) {
      for (const path of [...subject.paths])
        if (this.has(path, subject.name, role)) this.revoke(path, subject.name, role);
    }
  }

  #readCell(path: string, subject: Subject): RecordedCell {
    const { grants, recorded } = this.#roleSetOn(path, subject) as RoleSet;
    return { path, subject, grants, recorded };
  }

  #roleSetOn(path: string, subject: Subject): RoleSet | undefined {
    const handle = this.#kernel.roleSetOn(path, subject.handle);
    return handle === 0 ? undefined : this.#roleSets.withHandle(handle);
  }

  #set(path: string, subject: Subject, grants: readonly Grant[]): void {
    this.#replace(path, subject, this.#roleSetOn(path, subject), grants);
  }

  #replace(path: string, subject: Subject, before: RoleSet | undefined, grants: readonly Grant[]): void {
    if (this.#journal.recording) this.#recordUndo(path, subject, before?.recorded ?? NO_GRANTS);
    if (grants.length > 0) {
      this.#kernel.setCell(path, subject.handle, this.#roleSets.acquire(grants).handle);
      if (!before) subject.paths.add(path);
    } else if (before) {
      this.#kernel.clearCell(path, subject.handle);
      subject.paths.delete(path);
      this.#subjects.markMaybeUnused(subject);
    }
    this.#holders.count(subject, grants, 1);
    if (before) {
      this.#holders.count(subject, before.recorded, -1);
      this.#roleSets.release(before);
    }
  }

  /** A method of its own, because a closure in `#replace` would cost an allocation for each entry that is loaded. */
  #recordUndo(path: string, subject: Subject, grants: readonly Grant[]): void {
    this.#journal.record(() => this.#set(path, subject, grants));
  }
}

function without({ recorded }: RoleSet, role: string): Grant[] {
  return recorded.filter((grant) => grant.role !== role);
}
