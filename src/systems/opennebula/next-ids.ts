import { PermtreeError } from '../../base/errors.js';
import { type Field, natural, optional, shapeCheck } from '../../base/shape.js';
import { Table } from '../../system-api/tables.js';
import { LARGEST_ID, OBJECT_TYPES, type ObjectType } from './catalog.js';

type Kind = ObjectType | 'ACL';

const KINDS: readonly Kind[] = [...OBJECT_TYPES, 'ACL'];
/** The ids below these are OpenNebula's own. */
const FIRST: Partial<Record<Kind, number>> = { USER: 2, GROUP: 100, CLUSTER: 100, DATASTORE: 100, ZONE: 100, VDC: 100 };

const nextId: Field = {
  expected: `a whole number from 0 to ${LARGEST_ID + 1}`,
  accepts: (value) => natural.accepts(value) && (value as number) <= LARGEST_ID + 1,
};
const check = shapeCheck('invalid-config', Object.fromEntries(KINDS.map((kind) => [kind, optional(nextId)])));

/** The next id of each kind. It is above every id that a record has ever named, so a new record inherits nothing. */
export class NextIds extends Table<Kind, number> {
  /** Reserves the ids below a world's `nextIds`. Throws if those are malformed. */
  load(given: Partial<Record<Kind, number>>): void {
    check(given);
    for (const kind of KINDS) this.reserve(kind, (given[kind] ?? 0) - 1);
  }

  /** Throws if the ids have run out. */
  of(kind: Kind): number {
    const id = this.#peek(kind);
    if (id <= LARGEST_ID) return id;
    throw new PermtreeError('limit-exceeded', `${kind === 'ACL' ? 'rule' : kind} ids end at ${LARGEST_ID}`);
  }

  /** Notes that `id` is taken. */
  reserve(kind: Kind, id: number): void {
    if (id >= this.#peek(kind)) this.set(kind, id + 1);
  }

  toRecord(): Partial<Record<Kind, number>> {
    return Object.fromEntries(KINDS.filter((kind) => this.has(kind)).map((kind) => [kind, this.#peek(kind)]));
  }

  #peek(kind: Kind): number {
    return this.get(kind) ?? FIRST[kind] ?? 0;
  }
}
