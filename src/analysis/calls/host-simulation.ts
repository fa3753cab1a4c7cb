// The host as a run of calls changes it, so that each call is judged by what the earlier ones left.

import { poolPath } from '../../core/index.js';
import type { Effect, Guest, Host, Pools } from '../../system-api/handlers.js';

export class HostSimulation implements Pools {
  readonly host: Host;
  /** For the objects that the run has moved: the paths of their pools, by theirs. */
  readonly memberships = new Map<string, readonly string[]>();
  /** The paths of the guests and pools that it has made, and not destroyed since. */
  readonly created = new Set<string>();
  /** The paths of those that it has destroyed, even if it has made them anew. */
  readonly destroyed = new Set<string>();
  readonly ownTasks = new Set<string>();
  /** It grows whenever a later call could be judged otherwise. */
  revision = 0;

  readonly #before: Pools;
  readonly #guests: Record<string, Guest>;
  /** The guests that the run knows better than the host does, which may have been read after it. */
  readonly #tracked = new Set<string>();

  constructor(host: Host, pools: Pools) {
    this.#before = pools;
    this.#guests = { ...host.guests };
    this.host = { ...host, guests: this.#guests };
  }

  /** Takes note of a guest as it was. Of one that is followed already, only further snapshots are news. */
  learnGuest(id: string, guest: Guest): void {
    const known = this.#tracked.has(id) ? this.#guests[id] : undefined;
    this.#set(id, known ? { ...known, snapshots: { ...guest.snapshots, ...known.snapshots } } : guest);
  }

  apply({ guests = {}, memberships = {}, made: created, destroyed }: Effect): void {
    for (const [id, guest] of Object.entries(guests)) this.#set(id, guest);
    if (created ?? destroyed ?? Object.keys(memberships)[0]) this.revision++;
    for (const [path, pools] of Object.entries(memberships)) this.memberships.set(path, pools);
    if (created !== undefined) this.created.add(created);
    if (destroyed === undefined) return;
    this.created.delete(destroyed);
    this.destroyed.add(destroyed);
  }

  has(pool: string): boolean {
    const path = poolPath(pool);
    return this.created.has(path) || (this.#before.has(pool) && !this.destroyed.has(path));
  }

  of(path: string): readonly string[] {
    return this.memberships.get(path) ?? this.#before.of(path);
  }

  #set(id: string, guest: Guest | undefined): void {
    if (guest !== this.#guests[id]) this.revision++;
    this.#tracked.add(id);
    if (guest) this.#guests[id] = guest;
    else delete this.#guests[id];
  }
}
