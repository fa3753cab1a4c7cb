import type { Journal } from '../../base/journal.js';
import { sorted } from '../../base/order.js';
import { Index, UndoableMap } from '../../system-api/undoable.js';
import type { Permission } from './world.js';

const PARTS = ['object', 'principal', 'role'] as const;

/** A world's permissions, by each of their three parts. */
export class Permissions {
  readonly #records: UndoableMap<string, Permission>;
  readonly #keys: Readonly<Record<(typeof PARTS)[number], Index<string, string>>>;

  constructor(journal: Journal) {
    this.#records = new UndoableMap(journal);
    this.#keys = { object: new Index(journal), principal: new Index(journal), role: new Index(journal) };
  }

  /** Sorted. */
  all(): Permission[] {
    return sorted(this.#records.keys()).map((key) => this.#records.get(key) as Permission);
  }

  /** Those whose `part` is `value`. They are read as they are asked for. */
  *with(part: (typeof PARTS)[number], value: string): Iterable<Permission> {
    for (const key of this.#keys[part].get(value)) yield this.#records.get(key) as Permission;
  }

  /** Repeating one changes nothing. */
  add({ principal, role, object, uuid }: Permission): void {
    const permission = { principal, role, object, ...(uuid && { uuid }) };
    const key = keyOf(permission);
    if (this.#records.has(key)) return;
    this.#records.set(key, permission);
    for (const part of PARTS) this.#keys[part].put(permission[part], key);
  }

  remove(permission: Permission): void {
    const key = keyOf(permission);
    this.#records.delete(key);
    for (const part of PARTS) this.#keys[part].put(permission[part], key, false);
  }
}

/** No principal or role has a control character in its name. */
export function keyOf({ object, principal, role }: Permission): string {
  return `${object}\n${principal}\n${role}`;
}
