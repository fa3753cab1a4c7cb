// The REST calls that add and remove a permission, as lines for a shell.

import { shellLine } from '../../base/shell.js';
import type { Remedy } from '../../system-api/installation.js';
import type { OvirtChange } from './changes/change.js';
import { COLLECTIONS, UNLISTED_TYPES } from './collections.js';
import { EVERYONE_UUID, UUID } from './identities.js';
import { objectPath, SYSTEM } from './paths.js';
import { predefinedAs } from './predefined-roles.js';
import type { Records } from './records.js';
import { EVERYONE_GROUP, type OvirtObject, type Permission } from './world.js';

const CURL = 'curl --fail-with-body --netrc';

/** The call that adds `permission`, if the API has one for its object. */
export function addPermissionCall(records: Records, permission: Permission): Remedy | undefined {
  const { principal, role, object } = permission;
  const url = permissionsUrl(records, records.hierarchy.require(object));
  if (url === undefined) return undefined;
  const kind = records.users.has(principal) ? 'user' : 'group';
  const roleId = records.identities.of('role', role)?.uuid;
  const reference = JSON.stringify(roleId ? { id: roleId } : { name: predefinedAs(role) ?? role });
  const id = findUuid(records, kind, principal);
  const variable = `${kind.toUpperCase()}_ID`;
  const start = `{"role":${reference},"${kind}":{"id":`;
  const body = id ? shellLine([`${start}${JSON.stringify(id)}}}`]) : `${shellLine([`${start}"`])}"$${variable}"'"}}'`;
  return {
    changes: [toChange('addPermission', permission)],
    commands: [`${CURL} -H 'Content-Type: application/json' -d ${body} "$OVIRT_URL"${shellLine([url])}`],
    notes: id ? [] : [`Set ${variable} to oVirt's id for the ${kind}, which the world does not have.`],
  };
}

/** The call that removes `permission`, if the API has one for its object and the world has its UUID. */
export function removePermissionCall(records: Records, permission: Permission): Remedy | undefined {
  const url = permissionsUrl(records, records.hierarchy.require(permission.object));
  if (url === undefined || !permission.uuid) return undefined;
  return {
    changes: [toChange('removePermission', permission)],
    commands: [`${CURL} -X DELETE "$OVIRT_URL"${shellLine([`${url}/${encodeSegment(permission.uuid)}`])}`],
  };
}

function toChange(op: 'addPermission' | 'removePermission', { principal, role, object }: Permission): OvirtChange {
  // An id that looks like a path could be read as another object's.
  return { op, principal, role, object: object.startsWith('/') ? objectPath(object) : object };
}

function findUuid({ identities }: Records, kind: 'user' | 'group', principal: string): string | undefined {
  if (principal === EVERYONE_GROUP) return EVERYONE_UUID;
  return identities.of(kind, principal)?.uuid ?? (UUID.test(principal) ? principal : undefined);
}

/** Below the API's root. */
function permissionsUrl({ hierarchy }: Records, object: OvirtObject): string | undefined {
  if (object.id === SYSTEM) return '/permissions';
  const collection = COLLECTIONS.find(({ type }) => type === object.type);
  if (!collection || UNLISTED_TYPES.includes(object.type)) return undefined;
  const own = `/${collection.segment}/${encodeSegment(object.id)}/permissions`;
  if (!collection.within) return own;
  const center = hierarchy.ancestryOf(object).find(({ type }) => type === 'DataCenter');
  return center && `/${collection.within}/${encodeSegment(center.id)}${own}`;
}

/** curl would resolve `..`, and send the call to another object. */
function encodeSegment(id: string): string {
  return encodeURIComponent(id.replace(/\p{Cs}/gu, '\ufffd')).replace(/^\.\.?$/, (dots) => '%2E'.repeat(dots.length));
}
