import { requireRecord, requireSubject } from '../../engine/changes/require.js';
import { type Engine, stateOf } from '../../engine.js';
import { applyAsOne, type Changes } from './changes.js';
import type { Level } from './model.js';

/**
 * Who is in which group. The engine has no disabled groups, so a disabled group is empty there and its members wait
 * here. They get neither its permissions nor those of the groups that it is in.
 */
export class Memberships {
  readonly #engine: Engine<Level>;
  readonly #waiting = new Map<string, Set<string>>();

  constructor(engine: Engine<Level>) {
    this.#engine = engine;
  }

  /** Takes note of a group that the engine has just added, without members if it is disabled. */
  added(group: string, enabled: boolean, members: readonly string[]): void {
    if (enabled) this.#waiting.delete(group);
    else this.#waiting.set(group, new Set(members));
  }

  /** Throws unless each of `members` exists. */
  require(members: readonly string[]): void {
    for (const member of members) requireSubject(stateOf(this.#engine), member, 'new');
  }

  change(op: 'addMember' | 'removeMember', group: string, members: readonly string[]): void {
    const waiting = this.#waiting.get(group);
    if (!waiting) {
      applyAsOne(this.#engine, changesFor(op, group, members));
      return;
    }
    this.require(members);
    for (const member of members) {
      if (op === 'addMember') waiting.add(member);
      else waiting.delete(member);
    }
  }

  setEnabled(group: string, enabled: boolean): void {
    const state = stateOf(this.#engine);
    requireRecord(state.groups, 'group', group);
    const members = [...(this.#waiting.get(group) ?? []), ...state.subjects.membersOf(`@${group}`)];
    applyAsOne(this.#engine, changesFor(enabled ? 'addMember' : 'removeMember', group, members));
    this.added(group, enabled, members);
  }

  renamed(name: string, newName: string): void {
    for (const waiting of this.#waiting.values()) if (waiting.delete(name)) waiting.add(newName);
  }

  /** Forgets a user or `@group` that the engine has just removed. */
  removed(subject: string): void {
    if (subject.startsWith('@')) this.#waiting.delete(subject.slice(1));
    for (const waiting of this.#waiting.values()) waiting.delete(subject);
  }
}

function changesFor(op: 'addMember' | 'removeMember', group: string, members: readonly string[]): Changes {
  return members.map((member) => ({ op, group, member }));
}
