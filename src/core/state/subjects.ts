import { PermtreeError } from '../../base/errors.js';
import type { Journal } from '../../base/journal.js';
import { NameMap } from '../../base/name-map.js';
import type { Handle, Kernel } from '../kernel/kernel.js';
import { EVERYONE, isGroup } from '../names.js';
import { LazySet } from './lazy-set.js';

/** A name that exists, or that an entry or a group still mentions. */
export interface Subject {
  readonly name: string;
  readonly handle: Handle;
  /** Where it has entries. */
  readonly paths: LazySet<string>;
  /** The groups that list it directly. */
  groups: readonly Subject[];
  /** A group's direct members. */
  members: Set<Subject> | undefined;
  /** `user` for a user who exists, and so belongs to `*`; `other` for a token or group that exists. */
  status: 'user' | 'other' | 'mentioned';
}

/** The kernel's subjects, and who is in which group. The kernel learns of memberships in `flushGroups`. */
export class Subjects {
  /** The user whom `describe` is about, while it runs. */
  described: Subject | undefined;

  readonly #byName = new Map<string, Subject>();
  readonly #byHandle = new Map<Handle, Subject>();
  /** The groups that exist, by id. */
  readonly #groups = new NameMap<Handle>();
  /** How often a group is a member of another. */
  #nestings = 0;
  /** The kernel's subject for a described user whom the config does not name. It never has entries. */
  readonly #unnamed: Handle;
  readonly #regrouped = new Set<Subject>();
  readonly #maybeUnused = new Set<Subject>();
  readonly #kernel: Kernel;
  readonly #journal: Journal;
  readonly #everyone: Subject | undefined;

  constructor(kernel: Kernel, journal: Journal, hasEveryone: boolean) {
    this.#kernel = kernel;
    this.#journal = journal;
    this.#unnamed = kernel.createSubject('', 'user');
    this.#everyone = hasEveryone ? this.setStatus(EVERYONE, 'other') : undefined;
  }

  get(name: string): Subject | undefined {
    return this.#byName.get(name) ?? (name === this.described?.name ? this.described : undefined);
  }

  /** The subject of that name, or else one that has no entries and no groups. */
  getOrEmpty(name: string): Subject {
    return this.get(name) ?? newSubject(name, this.#unnamed);
  }

  withHandle(handle: Handle): Subject {
    return this.#byHandle.get(handle) as Subject;
  }

  all(): Iterable<Subject> {
    return this.#byName.values();
  }

  /** The subject of that name, which is created if nothing has mentioned it. */
  obtain(name: string): Subject {
    let subject = this.get(name);
    if (!subject) {
      const handle = this.#kernel.createSubject(name, isGroup(name) ? 'group' : name.includes('!') ? 'token' : 'user');
      subject = newSubject(name, handle);
      this.#byName.set(name, subject);
      this.#byHandle.set(handle, subject);
    }
    return subject;
  }

  /** For the length of `ask`, the user `name` exists, and is also in these groups, which must exist. */
  describe<T>(name: string, groups: readonly string[], ask: (name: string) => T): T {
    if (this.described) throw new PermtreeError('conflict', 'a question about a described caller cannot hold another');
    const subject = this.#byName.get(name) ?? newSubject(name, this.#unnamed);
    const { groups: stored, status } = subject;
    try {
      this.described = subject;
      subject.groups = [...stored, ...groups.map((group) => this.obtain(`@${group}`))];
      subject.status = 'user';
      this.#writeGroups(subject);
      return ask(name);
    } finally {
      this.described = undefined;
      subject.groups = stored;
      subject.status = status;
      // The kernel frees the longer list of groups first, so this cannot run out of memory.
      this.#writeGroups(subject);
    }
  }

  /** The kernel's subject for a user who is not stored. */
  handleForDescribed(name: string): Handle {
    return this.#byName.get(name)?.handle ?? this.#unnamed;
  }

  /**
   * Gives the kernel extra groups for the next check: `*`, the groups with these ids, and the groups that contain those.
   * An unknown id is skipped. Returns the number of groups, or undefined if they are too many or an id is no string.
   */
  setExtraGroups(ids: readonly unknown[]): number | undefined {
    const kernel = this.#kernel;
    let count = 0;
    if (this.#everyone) kernel.setExtraGroup(count++, this.#everyone.handle);
    for (let at = 0; at < ids.length; at++) {
      const id = ids[at];
      if (typeof id !== 'string') return undefined;
      const group = this.#groups.get(id);
      if (group === undefined) continue;
      if (!kernel.setExtraGroup(count++, group)) return undefined;
      if (this.#nestings === 0) continue;
      for (const outer of this.groupsOf(this.withHandle(group))) {
        if (!kernel.setExtraGroup(count++, outer.handle)) return undefined;
      }
    }
    return count;
  }

  setStatus(name: string, status: Subject['status']): Subject {
    const subject = this.obtain(name);
    if (this.#everyone && subject.status !== status) this.#regrouped.add(subject);
    subject.status = status;
    if (name[0] === '@') this.#groups.set(name.slice(1), status === 'other' ? subject.handle : undefined);
    this.markMaybeUnused(subject);
    return subject;
  }

  /** Notes that `subject` has lost something, and may no longer be needed. */
  markMaybeUnused(subject: Subject): void {
    if (subject.status === 'mentioned') this.#maybeUnused.add(subject);
  }

  /** `groupName` is written as a subject, with its `@`. */
  isMember(groupName: string, memberName: string): boolean {
    const member = this.get(memberName);
    return member !== undefined && this.get(groupName)?.members?.has(member) === true;
  }

  membersOf(groupName: string): string[] {
    return Array.from(this.get(groupName)?.members ?? [], (member) => member.name);
  }

  setMember(groupName: string, memberName: string, present: boolean): void {
    if (!present && !this.isMember(groupName, memberName)) return;
    const [group, member] = [this.obtain(groupName), this.obtain(memberName)];
    if (present && group.members?.has(member)) return;
    if (this.#journal.recording) this.#recordUndo(groupName, memberName, !present);
    group.members ??= new Set();
    if (present) group.members.add(member);
    else group.members.delete(member);
    member.groups = present ? [...member.groups, group] : member.groups.filter((other) => other !== group);
    if (isGroup(memberName)) this.#nestings += present ? 1 : -1;
    this.#regrouped.add(member);
    this.markMaybeUnused(member);
  }

  #recordUndo(groupName: string, memberName: string, present: boolean): void {
    this.#journal.record(() => this.setMember(groupName, memberName, present));
  }

  /** Every group that `subject` is in, directly or through others, and `*`. Groups may contain each other. */
  groupsOf(subject: Subject): Subject[] {
    const groups = new Set(subject.groups);
    for (const group of groups) for (const outer of group.groups) groups.add(outer);
    if (this.#everyone && subject.status === 'user') groups.add(this.#everyone);
    return [...groups];
  }

  /** Gives the kernel the groups of each user whom the batch has touched. */
  flushGroups(): void {
    for (const subject of this.#regrouped) {
      if (isGroup(subject.name)) {
        for (const member of subject.members ?? []) this.#regrouped.add(member);
      } else {
        this.#writeGroups(subject);
      }
    }
    if (this.#regrouped.size > 0) this.#regrouped.clear();
  }

  /** Ends a batch: flushes the groups, and frees the subjects that nothing names any more. */
  finishBatch(): void {
    this.flushGroups();
    for (const subject of this.#maybeUnused) {
      this.#maybeUnused.delete(subject);
      if (subject.status !== 'mentioned' || subject.paths.size > 0 || subject.groups.length > 0) continue;
      this.#byName.delete(subject.name);
      this.#byHandle.delete(subject.handle);
      this.#kernel.releaseSubject(subject.handle);
    }
  }

  #writeGroups(user: Subject): void {
    // Loading comes here for each user, and mostly there is nothing to flatten.
    const groups = this.#nestings > 0 || this.#everyone || user === this.described ? this.groupsOf(user) : user.groups;
    this.#kernel.setGroups(user.handle, groups);
  }
}

function newSubject(name: string, handle: Handle): Subject {
  return { name, handle, paths: new LazySet(), groups: [], members: undefined, status: 'mentioned' };
}
