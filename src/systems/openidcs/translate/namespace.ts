import { customRole, isBuiltIn, type Roles } from '../permissions.js';
import type { Records } from '../records.js';
import type { Snapshot } from '../world.js';

/** The roles that some subjects go by: the present ones for all users, or a snapshot's for its token. */
export interface Namespace {
  /** Starts the engine's names for its roles, groups and policies, so that no two realms share one. */
  readonly prefix: string;
  readonly roles: Roles;
  /** The frozen token, which stands in for its user. */
  readonly token?: string;
}

/** That of all users, which has the world's present roles. */
export function liveNamespace({ roles }: Records): Namespace {
  return { prefix: '', roles };
}

/** That of one frozen token, which has the roles of its snapshot. */
export function frozenNamespace(token: string, { roles }: Snapshot): Namespace {
  return { prefix: `frozen:${token}!`, roles: new Map(roles.map((role) => [role.name, role])), token };
}

/**
 * The engine's role: its name, with `custom:` before one that could be taken for another's. A snapshot has copies even
 * of built-in roles, to keep later policies for those away from it.
 */
export function roleId({ prefix, roles }: Namespace, name: string): string {
  const isAmbiguous = isBuiltIn(name) || /^(?:custom|frozen):/.test(name);
  return `${prefix}${isAmbiguous && customRole(roles, name) ? 'custom:' : ''}${name}`;
}

/** The group of a role's holders. */
export function groupId({ prefix }: Namespace, name: string): string {
  return `${prefix}role:${name}`;
}

/** Parts one of a namespace's ids into its frozen token, if it has one, and the rest. */
export function splitId(id: string): { token: string | undefined; rest: string } {
  const [, token, rest = id] = /^frozen:([^!]+![^!]+)!(.*)$/s.exec(id) ?? [];
  return { token, rest };
}
