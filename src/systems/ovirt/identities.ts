import { PermtreeError } from '../../base/errors.js';
import type { Journal } from '../../base/journal.js';
import { byBytes, sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { through, type Work } from '../../base/work.js';
import { invalidWorld, throughRecords } from '../../system-api/records.js';
import { Index, UndoableMap } from '../../system-api/undoable.js';
import { PREDEFINED_ROLES } from './predefined-roles.js';
import { EVERYONE_GROUP, type Identity, type World } from './world.js';

type Kind = Identity['kind'];

/** oVirt's id for the group Everyone. */
export const EVERYONE_UUID = 'eee00000-0000-0000-0000-123456789eee';

/** A name whole; as it is typed at sign-in, where a domain has no `-authz`; without its last domain; and without any. */
export function formsOf(name: string): string[] {
  const shorter = [/(?<=@[^@]+)-authz$/, /@[^@]*$/, /@.*/s].map((end) => name.replace(end, ''));
  return [...new Set([name, ...shorter])];
}

/** A world's users, groups and roles, by each text that stands for one. */
export class Identities {
  readonly #records: UndoableMap<string, Identity>;
  readonly #byUuid: Index<string, string>;
  readonly #byForm: Index<string, string>;

  private constructor(journal: Journal) {
    this.#records = new UndoableMap(journal);
    this.#byUuid = new Index(journal);
    this.#byForm = new Index(journal);
  }

  static *loading({ users, groups, roles, identities }: Required<World>, journal: Journal): Work<Identities> {
    const all = new Identities(journal);
    const unnamed = {
      user: new Set(users.map(({ id }) => id)),
      group: new Set(groups.filter((id) => id !== EVERYONE_GROUP)),
      role: new Set([...PREDEFINED_ROLES.keys(), ...Object.keys(roles)]),
    };
    yield* throughRecords('identities', identities, (identity) => {
      const { kind, id } = identity;
      if (!unnamed[kind].delete(id)) throw invalidWorld(`the ${kind} ${quote(id)} is unknown, or is listed twice`);
      all.put(identity);
    });
    for (const kind of ['user', 'group', 'role'] as const) yield* through(unnamed[kind], (id) => all.put({ kind, id }));
    return all;
  }

  get(kind: Kind, id: string): Identity | undefined {
    return this.#records.get(`${kind}:${id}`);
  }

  /** Those that say more than an id. */
  telling(): Identity[] {
    return [...this.#records]
      .filter(([, { uuid, name }]) => uuid ?? name)
      .sort(([a], [b]) => byBytes(a, b))
      .map(([, identity]) => ({ ...identity }));
  }

  /** The ids that `typed` could mean. An id counts before a UUID, and that before a name. */
  fitting(kind: Kind, typed: string): ReadonlySet<string> {
    const key = `${kind}:${typed}`;
    if (this.#records.has(key)) return new Set([typed]);
    return this.#byUuid.get(key).size > 0 ? this.#byUuid.get(key) : this.#byForm.get(key);
  }

  /** Throws if several fit. */
  find(kind: Kind, typed: string): string | undefined {
    const ids = this.fitting(kind, typed);
    if (ids.size <= 1) return [...ids][0];
    const choices = sorted(ids).map((id) => `${kind} ${quote(id)}`);
    throw new PermtreeError('invalid-argument', `${quote(typed)} could be ${choices.join(' or ')}; give the id`);
  }

  put({ kind, id, uuid, name }: Identity): void {
    this.remove(kind, id);
    if (uuid && this.#byUuid.get(`${kind}:${uuid}`).size > 0) {
      throw new PermtreeError('already-exists', `another ${kind} has the UUID ${quote(uuid)}`);
    }
    const identity = { kind, id, ...(uuid && { uuid }), ...(name && name !== id && { name }) };
    this.#records.set(`${kind}:${id}`, identity);
    this.#index(identity, true);
  }

  remove(kind: Kind, id: string): void {
    const identity = this.get(kind, id);
    if (!identity) return;
    this.#records.delete(`${kind}:${id}`);
    this.#index(identity, false);
  }

  #index({ kind, id, uuid, name = id }: Identity, present: boolean): void {
    if (uuid) this.#byUuid.put(`${kind}:${uuid}`, id, present);
    for (const form of kind === 'role' ? [name] : formsOf(name)) this.#byForm.put(`${kind}:${form}`, id, present);
  }
}
