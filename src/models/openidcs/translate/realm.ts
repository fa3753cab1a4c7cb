import { customRole } from '../permissions.js';
import { type NamedPolicy, type Records, type Role, rolesOf } from '../world.js';

/** Roles and policies with those who go by them: the present ones with all users, or a snapshot with its token. */
export interface Realm {
  /** Starts the engine's names for its roles, groups and policies, so that no two realms share one. */
  readonly prefix: string;
  readonly roles: ReadonlyMap<string, Role>;
  readonly policies: readonly NamedPolicy[];
  /** By user. */
  readonly members: ReadonlyMap<string, { readonly subject: string; readonly held: readonly string[] }>;
}

/** The present realm, and one for each frozen token. */
export function realmsOf({ roles, users, policies, tokens }: Records): Realm[] {
  const members = new Map(Array.from(users, ([name, user]) => [name, { subject: name, held: rolesOf(user) }]));
  const realms: Realm[] = [{ prefix: '', roles, policies: [...policies.values()], members }];
  for (const [id, { user, snapshot }] of tokens) {
    if (!snapshot) continue;
    realms.push({
      prefix: `frozen:${id}!`,
      roles: new Map(snapshot.roles.map((role) => [role.name, role])),
      policies: snapshot.policies,
      members: new Map([[user, { subject: id, held: [...new Set(snapshot.held)] }]]),
    });
  }
  return realms;
}

/** The engine's role. A snapshot has copies even of built-in roles, to keep later policies for those away from it. */
export function roleId({ prefix, roles }: Realm, name: string): string {
  return `${prefix}${customRole(roles, name) ? 'custom:' : ''}${name}`;
}

/** The group of a role's holders. */
export function groupId({ prefix }: Realm, name: string): string {
  return `${prefix}role:${name}`;
}
