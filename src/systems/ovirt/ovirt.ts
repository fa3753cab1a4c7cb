import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Engine } from '../../core/index.js';
import type { Installation } from '../../system-api/installation.js';
import type { ActionGroup, RoleType } from './action-groups.js';
import { type NewPermission, planGrants, planRevokes } from './administration.js';
import { open } from './installation.js';
import { objectPath } from './paths.js';
import type { Records } from './records.js';
import { canSignIn, listEntries } from './sign-in.js';
import type { Permission, World } from './world.js';

/** One thing that a command needs. */
export type Requirement = readonly [object: string, actionGroup: ActionGroup];

/** Decides as oVirt does. An unknown action group throws. An unknown user or object is refused. */
export class Ovirt {
  /** Gives every answer, on the paths of {@link pathOf}. It is read-only: its `apply` throws. */
  readonly engine: Engine<ActionGroup>;
  readonly #installation: Installation;
  readonly #records: Records;

  /** Throws if oVirt could not hold `world`. It keeps no reference to it. */
  constructor(world: World = {}) {
    const installation = open(world);
    this.#installation = installation;
    this.#records = installation.records;
    this.engine = installation.engine;
  }

  /** Whether `user` holds `actionGroup` on `object`. */
  can(user: string, actionGroup: ActionGroup, object: string): boolean {
    return this.engine.can(user, this.pathOf(object), actionGroup);
  }

  /** Whether `user` may run a command that needs all of `requirements`. An empty or absent list is refused. */
  canRun(user: string, requirements: readonly Requirement[] | null | undefined): boolean {
    if (requirements === null || requirements === undefined) return false;
    if (!Array.isArray(requirements)) throw notPairs(requirements);
    let allowed = requirements.length > 0;
    // No early exit, so that a misspelt action group throws for every user.
    for (const pair of requirements) {
      if (!Array.isArray(pair) || pair.length !== 2) throw notPairs(pair);
      if (!this.can(user, pair[1], pair[0])) allowed = false;
    }
    return allowed;
  }

  /** Whether `user` holds LOGIN on any object, other than as one of Everyone. */
  canSignIn(user: string): boolean {
    return canSignIn(this.engine, user);
  }

  /** Whether `user` holds an ADMIN role on any object. */
  isAdmin(user: string): boolean {
    return listEntries(this.engine, user).some(({ role }) => this.roleType(role) === 'ADMIN');
  }

  /** The type of a predefined role, or of one of the world's. */
  roleType(role: string): RoleType | undefined {
    return this.#records.role(role)?.type;
  }

  /** The engine's path for an object. */
  pathOf(object: string): string {
    // Every check on the empty path is refused.
    return typeof object === 'string' ? objectPath(object) : '';
  }

  /** Adds all of `permissions` as `actor`, or throws and adds none. What `actor` holds beforehand counts. */
  grant(actor: string, permissions: readonly NewPermission[]): void {
    this.#installation.apply(planGrants(this.#records, actor, permissions));
  }

  /** Removes all of `permissions` as `actor`, or throws and removes none. What `actor` holds beforehand counts. */
  revoke(actor: string, permissions: readonly Permission[]): void {
    this.#installation.apply(planRevokes(this.#records, actor, permissions));
  }
}

function notPairs(found: unknown): PermtreeError {
  return new PermtreeError(
    'invalid-argument',
    `expected a list of [object, action group] pairs, but found ${quote(found)}`,
  );
}
