import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { isActive } from '../../engine/check.js';
import type { Entry } from '../../engine/config.js';
import { EVERYONE } from '../../engine/names.js';
import { Engine, stateOf } from '../../engine.js';
import type { ActionGroup, RoleType } from './action-groups.js';
import { type Installation, type NewPermission, planGrants, planRevokes } from './administration.js';
import { Hierarchy } from './hierarchy.js';
import { ovirt } from './model.js';
import { PREDEFINED_ROLES } from './predefined-roles.js';
import { translate } from './translate.js';
import { checkedWorld, type Permission, type World } from './world.js';

/** One thing that a command needs. */
export type Requirement = readonly [object: string, actionGroup: ActionGroup];

/** Decides as oVirt does. An unknown action group throws. An unknown user or object is refused. */
export class Ovirt {
  /** Gives every answer, on the paths of {@link pathOf}. Changes applied to it pass by the rules of granting. */
  readonly engine: Engine<ActionGroup>;
  readonly #installation: Installation;

  /** Throws if oVirt could not hold `world`. It keeps no reference to it. */
  constructor(world: World = {}) {
    const checked = checkedWorld(world);
    const hierarchy = new Hierarchy(checked.objects);
    this.engine = new Engine(ovirt, translate(checked, hierarchy));
    const roles = [...PREDEFINED_ROLES, ...Object.entries(checked.roles)];
    const roleTypes = new Map(roles.map(([name, { type }]) => [name, type]));
    this.#installation = { engine: this.engine, hierarchy, roleTypes };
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
    const { roles } = stateOf(this.engine);
    return this.#entriesOf(user).some(
      ({ path, subject, role }) =>
        subject !== EVERYONE && roles.get(role)?.privileges.includes('LOGIN') && this.engine.can(user, path, 'LOGIN'),
    );
  }

  /** Whether `user` holds an ADMIN role on any object. */
  isAdmin(user: string): boolean {
    return this.#entriesOf(user).some(({ role }) => this.roleType(role) === 'ADMIN');
  }

  /** The type of a predefined role, or of one of the world's. */
  roleType(role: string): RoleType | undefined {
    return this.#installation.roleTypes.get(role);
  }

  /** The engine's path for an object. */
  pathOf(object: string): string {
    return this.#installation.hierarchy.pathOf(object);
  }

  /** Adds all of `permissions` as `actor`, or throws and adds none. What `actor` holds beforehand counts. */
  grant(actor: string, permissions: readonly NewPermission[]): void {
    this.engine.apply(planGrants(this.#installation, actor, permissions));
  }

  /** Removes all of `permissions` as `actor`, or throws and removes none. What `actor` holds beforehand counts. */
  revoke(actor: string, permissions: readonly Permission[]): void {
    this.engine.apply(planRevokes(this.#installation, actor, permissions));
  }

  /** The entries of a user, their groups and Everyone, wherever they are. */
  #entriesOf(user: string): Entry[] {
    const state = stateOf(this.engine);
    const own = state.subjects.get(user);
    if (own?.standing !== 'user' || !isActive(state, user)) return [];
    return [own, ...state.subjects.groupsOf(own)].flatMap((holder) =>
      [...holder.paths].flatMap((path) =>
        state.entries.grantsOn(path, holder).map(({ role }) => ({ path, subject: holder.name, role })),
      ),
    );
  }
}

function notPairs(found: unknown): PermtreeError {
  return new PermtreeError(
    'invalid-argument',
    `expected a list of [object, action group] pairs, but found ${quote(found)}`,
  );
}
