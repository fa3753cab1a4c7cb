import type { Slot } from '../../kernel/words.js';
import type { Catalog } from '../catalog.js';
import { EVERYONE } from '../names.js';
import type { CompiledPolicy } from '../policies/compile.js';
import { anchorOf } from '../policies/patterns.js';
import type { Policy } from '../policies/policy.js';
import type { Journal } from './journal.js';
import { type Bookcase, BY_ROLE, bookcaseWith, Patterned, Shelf, type Topic } from './shelf.js';
import type { Subjects } from './subjects.js';
import { Subtrees } from './subtrees.js';
import { Table } from './table.js';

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
  readonly #catalog: Catalog;
  /** By `indexOf`. It is empty until there is a policy. */
  #topics: (Topic | undefined)[] = [];
  #topicCount = 0;
  readonly #shelves = new Map<string, Shelf>();
  /** These three are filled as users and tokens are asked about, and emptied by each batch of changes. */
  readonly #byCaller = new Map<string | number, Bookcase>();
  readonly #shared = new Map<string, Bookcase>();
  #common: Bookcase | undefined;

  constructor(journal: Journal, subjects: Subjects, catalog: Catalog) {
    this.#catalog = catalog;
    this.#subjects = subjects;
    this.table = new Table(journal, (id) => this.#reshelve(id));
  }

  /** The shelves of an existing user, with their groups' and everyone's; or those of a token by itself. */
  shelvesOf(name: string): readonly Shelf[] {
    return this.bookcaseOf(name).shelves;
  }

  /** With the caller's number from a verdict as its `key`, the name need not be hashed. */
  bookcaseOf(name: string, key: string | number = name): Bookcase {
    if (name === this.#subjects.visitor?.name) {
      // Visitors come in any number of kinds, so nothing is kept of them.
      const shelves = this.#shelvesFor(name);
      return bookcaseWith(shelves, new Patterned(shelves));
    }
    let bookcase = this.#byCaller.get(key);
    if (!bookcase) {
      bookcase = this.#share(this.#shelvesFor(name));
      this.#byCaller.set(key, bookcase);
    }
    return bookcase;
  }

  /** What concerns every user alike. */
  get common(): Bookcase {
    this.#common ??= this.#share([this.#shelves.get(EVERYONE) ?? []].flat());
    return this.#common;
  }

  /** Undefined if no policy of that `effect` is about `privilege`. */
  topicOf(effect: Policy['effect'], privilege: string): Topic | undefined {
    return this.topicAgainst(effect === 'deny', this.#catalog.slotOf(privilege));
  }

  /** The policies that could overturn what entries say of a privilege: the denies if it is `granted`, or else the allows. */
  topicAgainst(granted: boolean, slot: Slot): Topic | undefined {
    const topic = this.any ? this.#topics[indexOf(granted, slot)] : undefined;
    return topic?.policies ? topic : undefined;
  }

  /** The policies that name `subject`; or without one, those that name a role. */
  namedIn(subject: string = BY_ROLE): Set<CompiledPolicy> {
    return this.#shelves.get(subject)?.all() ?? new Set();
  }

  mentions(subject: string): boolean {
    return this.#shelves.has(subject);
  }

  settle(): void {
    this.#common = undefined;
    if (this.#byCaller.size > 0) this.#byCaller.clear();
    if (this.#shared.size > 0) this.#shared.clear();
  }

  #shelvesFor(name: string): Shelf[] {
    const subject = this.#subjects.obtain(name);
    const groups = this.#subjects.groupsOf(subject).map((group) => group.name);
    const names = new Set([name, ...groups, ...(subject.standing === 'user' ? [EVERYONE] : []), BY_ROLE]);
    return [...names].flatMap((each) => this.#shelves.get(each) ?? []);
  }

  #share(shelves: readonly Shelf[]): Bookcase {
    const key = JSON.stringify(shelves.map(({ name }) => name));
    let bookcase = this.#shared.get(key);
    if (!bookcase) {
      const some = shelves.filter(({ patterned }) => patterned.size > 0);
      bookcase = bookcaseWith(
        shelves,
        some.length < shelves.length ? this.#share(some).patterned : new Patterned(some),
      );
      this.#shared.set(key, bookcase);
    }
    return bookcase;
  }

  #reshelve(id: string): void {
    this.settle();
    const [before, now] = [this.#shelved.get(id), this.table.get(id)];
    if (before) this.#place(before, false);
    if (now) this.#place(now, true);
    if (now) this.#shelved.set(id, now);
    else this.#shelved.delete(id);
    this.any = this.#shelved.size > 0;
  }

  #place(policy: CompiledPolicy, present: boolean): void {
    const { effect, subjects = [], roles = [], paths } = policy.source;
    if (this.#topics.length === 0) this.#topics = Array(indexOf(false, this.#catalog.words << 5)).fill(undefined);
    for (const privilege of policy.privileges) {
      const index = indexOf(effect === 'deny', this.#catalog.slotOf(privilege));
      const topic = this.#topics[index] ?? { effect, privilege, index: this.#topicCount++, policies: 0, particular: 0 };
      topic.policies += present ? 1 : -1;
      if (roles.length > 0 || subjects.some((name) => name !== EVERYONE)) topic.particular += present ? 1 : -1;
      this.#topics[index] = topic;
    }
    for (const path of policy.paths) this.naming.set(anchorOf(path), policy, present);
    if (present && paths.some((path) => typeof path !== 'string')) this.withRegex.add(policy);
    else this.withRegex.delete(policy);
    for (const name of roles.length > 0 ? [...subjects, BY_ROLE] : subjects) {
      const shelf = this.#shelves.get(name) ?? new Shelf(name);
      shelf.place(policy, present);
      if (shelf.isEmpty) this.#shelves.delete(name);
      else this.#shelves.set(name, shelf);
    }
  }
}

function indexOf(isDeny: boolean, slot: Slot): number {
  return slot * 2 + Number(isDeny);
}
