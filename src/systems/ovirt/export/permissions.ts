// One permission shows in many listings under one id, and only some of them tell where it really is.

import { printable, quote } from '../../../base/quote.js';
import { UNLISTED_TYPES } from '../collections.js';
import { describeObject } from '../object-names.js';
import { ancestorTypes, type ObjectType } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import { EVERYONE_GROUP, type Permission } from '../world.js';
import type { Inventory, ListedObject } from './inventory.js';
import type { Principals } from './principals.js';
import type { Replies } from './replies.js';
import type { Roles } from './roles.js';
import type { Row } from './row.js';

/** A permission on any other type names no object, just like one on System. */
const OBJECT_KEYS: { readonly [Type in ObjectType]?: string } = {
  DataCenter: 'data_center',
  Cluster: 'cluster',
  Host: 'host',
  StorageDomain: 'storage_domain',
  VM: 'vm',
  VmPool: 'vm_pool',
  Template: 'template',
  Disk: 'disk',
};

/** What all listings together say about one permission. */
interface ListedPermission {
  readonly role: string;
  readonly kind: 'user' | 'group';
  readonly principal: string;
  /** From `/permissions` or a principal's listing, which do not relabel. */
  object?: string;
  /** The objects whose listings have it, whether it is theirs or inherited. */
  readonly listedOn: Set<ListedObject>;
}

/** Each permission once, on its own object. */
export function readPermissions(
  replies: Replies,
  inventory: Inventory,
  roles: Roles,
  principals: Principals,
  warnings: string[],
): Permission[] {
  for (const item of objectsWithoutListing(replies, inventory, principals)) {
    warnings.push(
      `${describeObject(item)}: the export lacks its permissions, so some may be missing or placed below it`,
    );
  }
  return [...collect(replies, inventory, roles)].flatMap(([id, listed]) => {
    const { role, kind } = listed;
    const principal = principals.names[kind].get(listed.principal);
    const holder = quote(principal ?? listed.principal);
    const warn = (message: string): never[] => {
      warnings.push(`permission ${quote(id)} (${printable(role)} for ${holder}): ${message}`);
      return [];
    };
    if (principal === undefined) return warn(`its ${kind} is not in the export, so it is left out`);
    const objects = locate(listed, inventory, warn);
    // Removing it by its id would take it from all of several objects.
    return objects.map((object) => ({ principal, role, object, ...(objects.length === 1 && { uuid: id }) }));
  });
}

/** The objects that may have permissions which no listing places. */
function objectsWithoutListing(replies: Replies, inventory: Inventory, { names }: Principals): ListedObject[] {
  const urls = new Set(replies.urls());
  const byPrincipal = (['user', 'group'] as const).every((kind) =>
    // Each user's listing has Everyone's permissions too.
    [...names[kind]].every(([id, name]) => name === EVERYONE_GROUP || urls.has(`/${kind}s/${id}/permissions`)),
  );
  return [...inventory.values()].filter(
    ({ type, url }) =>
      !urls.has(`${url}/permissions`) && !UNLISTED_TYPES.includes(type) && !(byPrincipal && type in OBJECT_KEYS),
  );
}

function collect(replies: Replies, inventory: Inventory, roles: Roles): Map<string, ListedPermission> {
  const byId = new Map<string, ListedPermission>();
  const note = (row: Row, object?: string, listedFor?: string): ListedPermission => {
    const seen = readRow(row, roles, listedFor);
    const known = byId.get(row.id) ?? seen;
    known.object ??= object;
    const moved = object !== undefined && object !== known.object;
    if (moved || known.role !== seen.role || known.kind !== seen.kind || known.principal !== seen.principal) {
      throw row.invalid(`another listing gives the permission ${quote(row.id)} a different role, principal or object`);
    }
    byId.set(row.id, known);
    return known;
  };

  for (const row of replies.requireRows('/permissions', 'permission')) note(row, namedObject(row) ?? SYSTEM);
  for (const url of replies.urls()) {
    const [, collection, id = ''] = /\/([^/]+)\/([^/]+)\/permissions$/.exec(url) ?? [];
    const item = inventory.get(id);
    if (collection === 'users' || collection === 'groups') {
      for (const row of replies.everyRow(url, 'permission')) note(row, namedObject(row), id);
    } else if (item?.url.endsWith(`/${collection}/${id}`)) {
      for (const row of replies.everyRow(url, 'permission')) note(row).listedOn.add(item);
    }
  }
  return byId;
}

function readRow(row: Row, roles: Roles, listedFor: string | undefined): ListedPermission {
  const roleId = row.child('role')?.id;
  if (roleId === undefined) throw row.invalid("'role' is missing");
  const role = roles.names.get(roleId);
  if (role === undefined) throw row.invalid(`the role ${quote(roleId)} is not in /roles`);
  const [user, group] = [row.child('user')?.id, row.child('group')?.id];
  const principal = group ?? user;
  // In a user's own listing, a group's permission may also refer back to that user.
  if (principal === undefined || (group && user && user !== listedFor)) {
    throw row.invalid("expected either 'user' or 'group'");
  }
  return { role, kind: group ? 'group' : 'user', principal, listedOn: new Set() };
}

function namedObject(row: Row): string | undefined {
  const ids = Object.values(OBJECT_KEYS).flatMap((key) => row.child(key)?.id ?? []);
  if (ids.length > 1) throw row.invalid('it names several objects');
  return ids[0];
}

function locate(
  { object, listedOn }: ListedPermission,
  inventory: Inventory,
  warn: (message: string) => never[],
): string[] {
  if (object !== undefined) {
    if (object === SYSTEM || inventory.has(object)) return [object];
    return warn(`its object ${quote(object)} is not in the export, so it is left out`);
  }
  if (listedOn.size === 0) {
    return warn("it names no object, and neither /permissions nor any object's listing has it, so it is left out");
  }
  const types = new Set([...listedOn].map(({ type }) => type));
  const highest = [...listedOn].filter(({ type }) => !ancestorTypes(type).some((above) => types.has(above)));
  if (highest.length > 1) {
    warn(
      `no listing shows what ${highest.map(describeObject).join(', ')} inherit it from, so it is put on each of them`,
    );
  }
  return highest.map(({ id }) => id);
}
