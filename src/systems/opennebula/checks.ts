// The checks on each record of a zone, whether it comes from a world or from a change.

import { quote } from '../../base/quote.js';
import { flag, list, listOf, oneOf, optional, record, shapeCheck, text } from '../../base/shape.js';
import { invalidWorld } from '../../system-api/records.js';
import type { Table } from '../../system-api/tables.js';
import { CLUSTERED, LEVELS, LOCKABLE, requireType } from './catalog.js';
import { fixedOwnership, newMode, type Ownership, octal } from './mode.js';
import { describeObject, identifier, type NewResource, type Resource, type Settings, type User } from './world.js';

const identifiers = listOf(identifier, 'a list of ids');

/** Checks a world's settings and sections, but not their records. */
export const checkWorld = shapeCheck('invalid-config', {
  zone: optional(identifier),
  users: optional(list),
  objects: optional(list),
  rules: optional(list),
  umask: optional(octal),
  enableOther: optional(flag),
  vmActions: optional(record),
  nextIds: optional(record),
  // A world that is kept as a test case has these as well. They decide nothing.
  name: optional(text),
  requests: optional(list),
  lockExemptRequests: optional(list),
});

/** Checks the fields of `{ id, rule }`, but not the rule's text. */
export const checkNumberedRule = shapeCheck('invalid-config', { id: identifier, rule: text });

const checkUser = shapeCheck('invalid-config', {
  id: identifier,
  groups: identifiers,
  name: optional(text),
  enabled: optional(flag),
  umask: optional(octal),
});

const checkResource = shapeCheck('invalid-config', {
  type: text,
  id: identifier,
  name: optional(text),
  owner: optional(identifier),
  group: optional(identifier),
  mode: optional(octal),
  clusters: optional(identifiers),
  lock: optional(oneOf(...LEVELS, null)),
  lockOwner: optional({ ...identifier, accepts: (value) => value === null || identifier.accepts(value) }),
  reservation: optional(flag),
});

/** A checked copy of `user`. */
export function checkedUser(user: User): User {
  checkUser(user);
  if (user.groups.length === 0) throw invalidWorld("'groups' needs at least the primary group");
  return { ...user, groups: [...new Set(user.groups)] };
}

/** A checked copy of `given`, with the defaults filled in. */
export function checkedResource(given: NewResource, settings: Settings, users: Table<number, User>): Resource {
  checkResource(given);
  const { type, id, name, lock = null, lockOwner = null, reservation = false } = given;
  requireType(type);
  const clusters = [...new Set(given.clusters)];
  if (clusters.length > 0 && !CLUSTERED.includes(type))
    throw invalidWorld(`${describeObject(given)} cannot be in a cluster`);
  if (clusters.length > 1 && type === 'HOST') throw invalidWorld(`${describeObject(given)} can be in one cluster only`);
  if (lock !== null && !LOCKABLE.includes(type)) throw invalidWorld(`${describeObject(given)} cannot be locked`);
  if (reservation && type !== 'NET')
    throw invalidWorld(`${describeObject(given)} is not a NET, so it cannot be a reservation`);
  if (name && type === 'USER')
    throw invalidWorld(`the name of ${describeObject(given)} belongs in the user's own record`);
  const ownership = resolveOwnership(given, settings, users);
  return {
    type,
    id,
    ...(name && { name }),
    ...ownership,
    clusters,
    lock,
    lockOwner: lock === null ? null : lockOwner,
    reservation,
  };
}

function resolveOwnership(given: NewResource, settings: Settings, users: Table<number, User>): Ownership {
  const user = given.type === 'USER' ? users.get(given.id) : undefined;
  const fixed = { ...fixedOwnership(given.type, given.id), ...(user && { group: user.groups[0] }) };
  for (const field of ['owner', 'group', 'mode'] as const) {
    if (fixed[field] !== undefined && given[field] !== undefined && fixed[field] !== given[field]) {
      throw invalidWorld(
        `the ${field} of ${describeObject(given)} is fixed at ${quote(fixed[field])}, not ${quote(given[field])}`,
      );
    }
  }
  const { owner = given.owner, group = given.group, mode = given.mode } = fixed;
  if (owner === undefined || group === undefined)
    throw invalidWorld(`${describeObject(given)} needs an 'owner' and a 'group'`);
  const umask = users.get(owner)?.umask ?? settings.umask;
  return { owner, group, mode: mode ?? newMode(given.type, owner, group, umask, settings.enableOther) };
}
