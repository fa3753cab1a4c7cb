import { PermtreeError } from '../../base/errors.js';
import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { onlyMatch } from '../../system-api/records.js';
import { Table } from '../../system-api/tables.js';
import type { Identity } from './world.js';

type Kind = Identity['kind'];

/** The form of oVirt's ids. */
export const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** oVirt's id for the group Everyone. */
export const EVERYONE_UUID = 'eee00000-0000-0000-0000-123456789eee';

/**
 * The ways to type a name: whole, without the `-authz` of its domain, without its last domain, and without any domain.
 */
export function nameForms(name: string): string[] {
  const shorter = [/(?<=@[^@]+)-authz$/, /@[^@]*$/, /@.*/s].map((end) => name.replace(end, ''));
  return [...new Set([name, ...shorter])];
}

/** A world's users, groups and roles, by each text that stands for one. Every key is `KIND:TEXT`. */
export class Identities extends Table<string, Identity> {
  readonly #byUuid = this.index(({ kind, uuid }) => (uuid ? [`${kind}:${uuid}`] : []));
  readonly #byName = this.index(({ kind, id, name = id }) =>
    (kind === 'role' ? [name] : nameForms(name)).map((form) => `${kind}:${form}`),
  );

  of(kind: Kind, id: string): Identity | undefined {
    return this.get(`${kind}:${id}`);
  }

  /** Sorted copies of those that have a UUID or a name. */
  withDetails(): Identity[] {
    return sorted(this.keys())
      .map((key) => ({ ...(this.get(key) as Identity) }))
      .filter(({ uuid, name }) => uuid ?? name);
  }

  /** The ids that `typed` could mean. An id counts before a UUID, and that before a name. */
  matching(kind: Kind, typed: string): string[] {
    const key = `${kind}:${typed}`;
    if (this.has(key)) return [typed];
    const keys = this.#byUuid.get(key).size > 0 ? this.#byUuid.get(key) : this.#byName.get(key);
    return this.values(keys).map(({ id }) => id);
  }

  /** Throws if several fit. */
  find(kind: Kind, typed: string): string | undefined {
    return onlyMatch(kind, typed, sorted(this.matching(kind, typed)));
  }

  add({ kind, id, uuid, name }: Identity): void {
    if (uuid && this.#byUuid.get(`${kind}:${uuid}`).size > 0) {
      throw new PermtreeError('already-exists', `another ${kind} has the UUID ${quote(uuid)}`);
    }
    this.set(`${kind}:${id}`, { kind, id, ...(uuid && { uuid }), ...(name && name !== id && { name }) });
  }

  remove(kind: Kind, id: string): void {
    this.delete(`${kind}:${id}`);
  }
}
