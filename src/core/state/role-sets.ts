import type { Handle, Kernel, RoleBits } from '../kernel/kernel.js';
import { Clock, type ClockOwner } from './clock.js';

/** A role as one entry gives it. */
export interface Grant {
  readonly role: string;
  readonly propagate: boolean;
  /** Unix seconds, if it expires. */
  readonly expires?: number;
}

/** All that one subject is given on one path. A million entries use only a few hundred, so they are shared. */
export interface RoleSet {
  readonly key: string;
  /** All grants, expired or not, in order of role. */
  readonly recorded: readonly Grant[];
  /** The grants that have not expired. If there are none, the kernel treats a cell with this set as absent. */
  grants: readonly Grant[];
  readonly handle: Handle;
  uses: number;
}

/** The role sets in use. Changing a role, or passing an expiry, rewrites these and touches no entry. */
export class RoleSets {
  readonly clock: Clock<RoleSet>;
  readonly #byKey = new Map<string, RoleSet>();
  readonly #byHandle = new Map<Handle, RoleSet>();
  readonly #kernel: Kernel;
  readonly #encode: (grant: Grant) => RoleBits;

  constructor(kernel: Kernel, owner: ClockOwner, encode: (grant: Grant) => RoleBits) {
    this.clock = new Clock(owner, (set) => this.#fill(set));
    this.#kernel = kernel;
    this.#encode = encode;
  }

  acquire(grants: readonly Grant[]): RoleSet {
    const key = buildKey(grants);
    let set = this.#byKey.get(key);
    if (!set) {
      const handle = this.#kernel.createRoleSet(grants.some(({ expires }) => expires));
      set = { key, recorded: grants, grants, handle, uses: 0 };
      this.#byKey.set(key, set);
      this.#byHandle.set(set.handle, set);
      this.#watch(set, true);
      this.#fill(set);
    }
    set.uses++;
    return set;
  }

  release(set: RoleSet): void {
    if (--set.uses > 0) return;
    this.#byKey.delete(set.key);
    this.#byHandle.delete(set.handle);
    this.#watch(set, false);
    this.#kernel.releaseRoleSet(set.handle);
  }

  withHandle(handle: Handle): RoleSet | undefined {
    return this.#byHandle.get(handle);
  }

  holding(role: string): RoleSet[] {
    return [...this.#byKey.values()].filter((set) => set.recorded.some((grant) => grant.role === role));
  }

  /** Brings the kernel up to date with `role`'s privileges. */
  refresh(role: string): void {
    for (const set of this.holding(role)) this.#fill(set);
  }

  #watch(set: RoleSet, present: boolean): void {
    for (const { expires } of set.recorded) if (expires) this.clock.watch(expires, set, present);
  }

  #fill(set: RoleSet): void {
    set.grants = set.recorded.filter(({ expires }) => !expires || expires > this.clock.now);
    this.#kernel.fillRoleSet(set.handle, set.grants.map(this.#encode));
  }
}

/** No name holds a control character. The commonest set is keyed by its role's name, which needs no new string. */
function buildKey(grants: readonly Grant[]): string {
  let key = '';
  for (const { role, propagate, expires } of grants) {
    key += (key && '\n') + (propagate ? role : `${role}\t`) + (expires ? `\r${expires}` : '');
  }
  return key;
}
