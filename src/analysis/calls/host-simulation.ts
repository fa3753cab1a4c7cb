import { poolPath } from '../../core/index.js';
import type { Effect, Guest, Host, Pools } from '../../system-api/handlers.js';

/** The host's guests and pools as calls change them, so that each call is decided on what the earlier ones left. */
export class HostSimulation implements Pools {
  readonly host: Host;
  /** By the path of each object that a call has moved, the paths of its pools. */
  readonly memberships = new Map<string, readonly string[]>();
  /** The paths of the guests and pools that calls have created, and not destroyed since. */
  readonly created = new Set<string>();
  /** The paths of the guests and pools that calls have destroyed, even if they were created again. */
  readonly destroyed = new Set<string>();
  readonly ownTasks = new Set<string>();
  /** Grows whenever a later call could be decided differently. */
  revision = 0;

  readonly #before: Pools;
  readonly #guests: Record<string, Guest>;
  /** The guests known from notes or calls. The host may have been read after the calls, so it counts for less. */
  readonly #tracked = new Set<string>();

  constructor(host: Host, pools: Pools) {
    this.#before = pools;
    this.#guests = { ...host.guests };
    this.host = { ...host, guests: this.#guests };
  }

  /** Records a guest from a note. For a guest that is already tracked, only new snapshots are added. */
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
