import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Id } from './scope.js';

/** The id of each user's or group's own record, by name. No two share one. */
export class RecordIds {
  readonly #byName = new Map<string, string>();
  readonly #names = new Map<string, string>();

  of(name: string): Id | undefined {
    return this.#byName.get(name);
  }

  requireFree(id: Id | undefined): void {
    const holder = id === undefined ? undefined : this.#names.get(`${id}`);
    if (holder !== undefined) throw new PermtreeError('already-exists', `id ${quote(id)} belongs to ${quote(holder)}`);
  }

  /** Undefined frees the name's id. */
  set(name: string, id: Id | undefined): void {
    const before = this.#byName.get(name);
    if (before !== undefined) this.#names.delete(before);
    this.#byName.delete(name);
    if (id === undefined) return;
    this.#byName.set(name, `${id}`);
    this.#names.set(`${id}`, name);
  }
}
