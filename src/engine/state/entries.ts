import { byBytes } from '../../base/order.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Entry } from '../config.js';
import type { Journal } from './journal.js';
import type { Grant, RoleSets } from './role-sets.js';
import type { Subject, Subjects } from './subjects.js';

const NO_GRANTS: readonly Grant[] = [];

/** The ACL. It is held by subject here and by path in the kernel, and the two change together. */
export class Entries {
  readonly #kernel: Kernel;
  readonly #journal: Journal;
  readonly #subjects: Subjects;
  readonly #roleSets: RoleSets;

  constructor(kernel: Kernel, journal: Journal, subjects: Subjects, roleSets: RoleSets) {
    this.#kernel = kernel;
    this.#journal = journal;
    this.#subjects = subjects;
    this.#roleSets = roleSets;
  }

  has(path: string, name: string, role: string): boolean {
    const grants = this.#subjects.get(name)?.roles.get(path)?.grants ?? NO_GRANTS;
    return grants.some((grant) => grant.role === role);
  }

  *all(): Iterable<Required<Entry>> {
    for (const { name, roles } of this.#subjects.all()) {
      for (const [path, { grants }] of roles) {
        for (const { role, propagate } of grants) yield { path, subject: name, role, propagate };
      }
    }
  }

  grant(path: string, name: string, role: string, propagate: boolean): void {
    const subject = this.#subjects.obtain(name);
    const grant = { role, propagate };
    const grants = subject.roles.has(path)
      ? [...grantsWithout(subject, path, role), grant].sort((a, b) => byBytes(a.role, b.role))
      : [grant];
    this.#set(subject, path, grants);
  }

  revoke(path: string, name: string, role: string): void {
    const subject = this.#subjects.get(name);
    if (subject) this.#set(subject, path, grantsWithout(subject, path, role));
  }

  removeSubject(name: string): void {
    const subject = this.#subjects.get(name);
    if (subject) for (const path of subject.roles.keys()) this.#set(subject, path, NO_GRANTS);
  }

  removePath(path: string): void {
    for (const subject of this.#subjects.all()) if (subject.roles.has(path)) this.#set(subject, path, NO_GRANTS);
  }

  removeRole(role: string): void {
    const holding = new Set(this.#roleSets.holding(role));
    if (holding.size === 0) return;
    for (const subject of this.#subjects.all()) {
      for (const [path, set] of subject.roles) if (holding.has(set)) this.revoke(path, subject.name, role);
    }
  }

  #set(subject: Subject, path: string, grants: readonly Grant[]): void {
    const before = subject.roles.get(path);
    if (this.#journal.recording) this.#journal.record(() => this.#set(subject, path, before?.grants ?? NO_GRANTS));
    if (grants.length > 0) {
      const set = this.#roleSets.acquire(grants);
      this.#kernel.setCell(path, subject.handle, set.handle);
      subject.roles.set(path, set);
    } else if (before) {
      this.#kernel.clearCell(path, subject.handle);
      subject.roles.delete(path);
      this.#subjects.loosen(subject);
    }
    if (before) this.#roleSets.release(before);
  }
}

function grantsWithout(subject: Subject, path: string, role: string): Grant[] {
  return subject.roles.get(path)?.grants.filter((grant) => grant.role !== role) ?? [];
}
