// The host as a run of calls changes it, so that each call is judged by what the earlier ones left.

import { poolPath } from '../../engine/names.js';
import type { Effect, Guest, Host } from '../../models/handlers.js';

export class Run {
  readonly host: Host;
  /** For the objects that the run made in a pool: that pool's path, by theirs. */
  readonly homes = new Map<string, string>();
  /** The pools that it made. */
  readonly pools = new Set<string>();
  /** The paths of the objects that it destroyed. */
  readonly destroyed = new Set<string>();
  readonly ownTasks = new Set<string>();

  readonly #guests: Record<string, Guest>;
  /** The guests that the run knows better than the host does, which may have been read after it. */
  readonly #followed = new Set<string>();

  constructor(host: Host) {
    this.#guests = { ...host.guests };
    this.host = { ...host, guests: this.#guests };
  }

  /** Takes note of a guest as it was. Of one that is followed already, only further snapshots are news. */
  note(id: string, guest: Guest): void {
    const known = this.#followed.has(id) ? this.#guests[id] : undefined;
    this.#set(id, known ? { ...known, snapshots: { ...guest.snapshots, ...known.snapshots } } : guest);
  }

  follow({ guests = {}, homes = {}, newPool, destroyed }: Effect): void {
    for (const [id, guest] of Object.entries(guests)) this.#set(id, guest);
    for (const [path, pool] of Object.entries(homes)) {
      if (pool === undefined) this.homes.delete(path);
      else this.homes.set(path, poolPath(pool));
    }
    if (newPool !== undefined) this.pools.add(newPool);
    if (destroyed !== undefined) this.destroyed.add(destroyed);
  }

  #set(id: string, guest: Guest | undefined): void {
    this.#followed.add(id);
    if (guest) this.#guests[id] = guest;
    else delete this.#guests[id];
  }
}
