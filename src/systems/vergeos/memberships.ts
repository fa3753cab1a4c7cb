import type { Journal } from '../../base/journal.js';
import { quote } from '../../base/quote.js';
import { conflict, type Engine, requireRecord, requireSubject, viewOf } from '../../core/index.js';
import { Index, UndoableMap } from '../../system-api/undoable.js';
import { applyDerived } from '../../system-api/world-change.js';
import type { Level } from './model.js';

/**
 * Who is in which group. The engine has no disabled groups, so a disabled group is empty there and its members wait
 * here. They get neither its permissions nor those of the groups that it is in. A `group` is written without its `@`.
 */
export class Memberships {
  readonly #engine: Engine<Level>;
  readonly #disabled: UndoableMap<string, true>;
  readonly #waitingIn: Index<string, string>;
  readonly #awaitedBy: Index<string, string>;

  constructor(engine: Engine<Level>, journal: Journal) {
    this.#engine = engine;
    this.#disabled = new UndoableMap(journal);
    this.#waitingIn = new Index(journal);
    this.#awaitedBy = new Index(journal);
  }

  isEnabled(group: string): boolean {
    return !this.#disabled.has(group);
  }

  membersOf(group: string): string[] {
    return [...this.#waitingIn.get(group), ...viewOf(this.#engine).subjects.membersOf(`@${group}`)];
  }

  /** Those that list `member` themselves, enabled or not. */
  groupsOf(member: string): string[] {
    const enabled = viewOf(this.#engine).subjects.get(member)?.groups ?? [];
    return [...this.#awaitedBy.get(member), ...enabled.map(({ name }) => name.slice(1))];
  }

  set(group: string, members: readonly string[], present: boolean): void {
    if (this.isEnabled(group)) {
      const op = present ? 'addMember' : 'removeMember';
      applyDerived(
        this.#engine,
        members.map((member) => ({ op, group, member })),
      );
      return;
    }
    const view = viewOf(this.#engine);
    for (const member of members) {
      requireSubject(view, member, 'new');
      if (present && view.tokens.has(member))
        throw conflict(`${quote(member)} is a token, and a token belongs to no group`);
      this.#wait(group, member, present);
    }
  }

  setEnabled(group: string, enabled: boolean): void {
    requireRecord(viewOf(this.#engine).groups, 'group', group);
    if (enabled === this.isEnabled(group)) return;
    const members = this.membersOf(group);
    this.set(group, members, false);
    if (enabled) this.#disabled.delete(group);
    else this.#disabled.set(group, true);
    this.set(group, members, true);
  }

  /** Forgets a user or `@group` that the engine has removed. */
  forget(subject: string): void {
    for (const group of [...this.#awaitedBy.get(subject)]) this.#wait(group, subject, false);
    if (!subject.startsWith('@')) return;
    const group = subject.slice(1);
    for (const member of [...this.#waitingIn.get(group)]) this.#wait(group, member, false);
    this.#disabled.delete(group);
  }

  #wait(group: string, member: string, present: boolean): void {
    this.#waitingIn.put(group, member, present);
    this.#awaitedBy.put(member, group, present);
  }
}
