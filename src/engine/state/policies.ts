import { toggle } from '../../base/multimap.js';
import { EVERYONE } from '../names.js';
import type { CompiledPolicy } from '../policies/compile.js';
import { anchorOf } from '../policies/patterns.js';
import type { Policy } from '../policies/policy.js';
import type { Journal } from './journal.js';
import type { Subjects } from './subjects.js';
import { Subtrees } from './subtrees.js';
import { Table } from './table.js';

/** Some policies, by exact path. Those that have a pattern are under ANY_PATH. */
type Shelf = Map<string, Set<CompiledPolicy>>;

export const ANY_PATH = '*';
/** Where the policies that name roles are shelved. No subject has this name. */
const BY_ROLE = '';

/** The policies, shelved by subject, so that a check reads only those that could concern it. */
export class Policies {
  readonly table: Table<CompiledPolicy>;
  /** False for as long as there is no policy. It is all that a check reads then. */
  any = false;
  /** By the paths that they name, or at which their patterns begin. */
  readonly naming = new Subtrees<CompiledPolicy>();
  readonly withRegex = new Set<CompiledPolicy>();

  readonly #subjects: Subjects;
  readonly #shelved = new Map<string, CompiledPolicy>();
  /** How many policies of each effect are about each privilege. */
  readonly #counts = { allow: new Map<string, number>(), deny: new Map<string, number>() };
  readonly #shelves = new Map<string, Shelf>();
  /** Filled as users and tokens are asked about, and emptied by each batch of changes. */
  readonly #shelvesByCaller = new Map<string, readonly Shelf[]>();

  constructor(journal: Journal, subjects: Subjects) {
    this.#subjects = subjects;
    this.table = new Table(journal, (id) => this.#reshelve(id));
  }

  /** The shelves of an existing user, with their groups' and everyone's; or those of a token by itself. */
  shelvesOf(name: string): readonly Shelf[] {
    const isVisiting = name === this.#subjects.visitor?.name;
    let shelves = isVisiting ? undefined : this.#shelvesByCaller.get(name);
    if (!shelves) {
      const subject = this.#subjects.obtain(name);
      const groups = this.#subjects.groupsOf(subject).map((group) => group.name);
      const names = new Set([name, ...groups, ...(subject.standing === 'user' ? [EVERYONE] : []), BY_ROLE]);
      shelves = [...names].flatMap((each) => this.#shelves.get(each) ?? []);
      if (!isVisiting) this.#shelvesByCaller.set(name, shelves);
    }
    return shelves;
  }

  /** Whether any policy of that `effect` is about `privilege`. */
  has(effect: Policy['effect'], privilege: string): boolean {
    return (effect === 'deny' ? this.#counts.deny : this.#counts.allow).has(privilege);
  }

  /** The policies that name `subject`; or without one, those that name a role. */
  namedIn(subject: string = BY_ROLE): Set<CompiledPolicy> {
    return new Set([...(this.#shelves.get(subject)?.values() ?? [])].flatMap((shelved) => [...shelved]));
  }

  mentions(subject: string): boolean {
    return this.#shelves.has(subject);
  }

  isByRole(shelf: Shelf): boolean {
    return shelf === this.#shelves.get(BY_ROLE);
  }

  settle(): void {
    if (this.#shelvesByCaller.size > 0) this.#shelvesByCaller.clear();
  }

  #reshelve(id: string): void {
    const [before, now] = [this.#shelved.get(id), this.table.get(id)];
    if (before) this.#place(before, false);
    if (now) this.#place(now, true);
    if (now) this.#shelved.set(id, now);
    else this.#shelved.delete(id);
    this.any = this.#shelved.size > 0;
  }

  #place(policy: CompiledPolicy, present: boolean): void {
    const { subjects = [], roles = [], paths } = policy.source;
    const counts = this.#counts[policy.source.effect];
    for (const privilege of policy.privileges) {
      const count = (counts.get(privilege) ?? 0) + (present ? 1 : -1);
      if (count > 0) counts.set(privilege, count);
      else counts.delete(privilege);
    }
    for (const path of policy.paths) this.naming.set(anchorOf(path), policy, present);
    if (present && paths.some((path) => typeof path !== 'string')) this.withRegex.add(policy);
    else this.withRegex.delete(policy);
    for (const name of roles.length > 0 ? [...subjects, BY_ROLE] : subjects) {
      const shelf: Shelf = this.#shelves.get(name) ?? new Map();
      for (const path of policy.paths) toggle(shelf, typeof path === 'string' ? path : ANY_PATH, policy, present);
      if (shelf.size > 0) this.#shelves.set(name, shelf);
      else this.#shelves.delete(name);
    }
  }
}
