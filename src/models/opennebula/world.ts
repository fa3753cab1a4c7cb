// A zone as plain data, and the checks on each of its records.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import {
  type Field,
  flag,
  list,
  listOf,
  natural,
  oneOf,
  optional,
  record,
  shapeCheck,
  text,
} from '../../base/shape.js';
import { CLUSTERED, LARGEST_ID, LEVELS, type Level, LOCKABLE, type ObjectType, requireType } from './catalog.js';
import { fixedOwnership, newMode, type Ownership, octal } from './mode.js';
import type { VmActionRights } from './vm-actions.js';

/** Someone who makes requests. */
export interface User {
  readonly id: number;
  /** The primary group comes first. */
  readonly groups: readonly number[];
  readonly name?: string;
  /** Defaults to true. A disabled user is refused everything. */
  readonly enabled?: boolean;
  /** Defaults to the world's. */
  readonly umask?: string;
}

/** Names an object. Each type has ids of its own. */
export interface ObjectRef {
  readonly type: ObjectType;
  readonly id: number;
}

/** An object with every field filled in. */
export interface Resource extends ObjectRef, Ownership {
  readonly clusters: readonly number[];
  readonly lock: Level | null;
  /** Who holds the lock. If that is unknown, only an administrator can replace or lift it. */
  readonly lockOwner: number | null;
  /** Whether it is a NET with a parent network. */
  readonly reservation: boolean;
}

/** An object as it is given. A type with chmod needs `owner` and `group`, and its `mode` defaults by umask. */
export type NewResource = ObjectRef & Partial<Resource>;

/** The settings of oned.conf that bear on permissions. */
export interface Settings {
  /** The zone that answers requests. Defaults to 0. */
  readonly zone: number;
  /** `DEFAULT_UMASK`. Defaults to `'177'`. */
  readonly umask: string;
  /** `ENABLE_OTHER_PERMISSIONS`. Defaults to true. */
  readonly enableOther: boolean;
  /** The actions that need another right than they do by default. */
  readonly vmActions: VmActionRights;
}

/** One zone, as plain JSON data. */
export interface World extends Partial<Settings> {
  readonly users?: readonly User[];
  readonly objects?: readonly NewResource[];
  /** The whole rule set. A bare string takes the next free id. */
  readonly rules?: readonly (string | { readonly id: number; readonly rule: string })[];
}

export const identifier: Field = {
  expected: `a whole number from 0 to ${LARGEST_ID}`,
  accepts: (value) => natural.accepts(value) && (value as number) <= LARGEST_ID,
};
const identifiers = listOf(identifier, 'a list of ids');

export const checkWorld = shapeCheck('invalid-config', {
  zone: optional(identifier),
  users: optional(list),
  objects: optional(list),
  rules: optional(list),
  umask: optional(octal),
  enableOther: optional(flag),
  vmActions: optional(record),
  // A world that is kept as a test case has these as well. They decide nothing.
  name: optional(text),
  requests: optional(list),
  lockExemptRequests: optional(list),
});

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
  owner: optional(identifier),
  group: optional(identifier),
  mode: optional(octal),
  clusters: optional(identifiers),
  lock: optional(oneOf(...LEVELS, null)),
  lockOwner: optional({ ...identifier, accepts: (value) => value === null || identifier.accepts(value) }),
  reservation: optional(flag),
});

/** An object as OpenNebula's messages name it. */
export function nameOf({ type, id }: ObjectRef): string {
  return `${type} [${id}]`;
}

/** A checked copy of `user`. */
export function checkedUser(user: User): User {
  checkUser(user);
  if (user.groups.length === 0) throw invalid("'groups' needs at least the primary group");
  return { ...user, groups: [...new Set(user.groups)] };
}

/** A checked copy of `given`, with the defaults filled in. */
export function checkedResource(given: NewResource, settings: Settings, users: ReadonlyMap<number, User>): Resource {
  checkResource(given);
  const { type, id, lock = null, lockOwner = null, reservation = false } = given;
  requireType(type);
  const clusters = [...new Set(given.clusters)];
  if (clusters.length > 0 && !CLUSTERED.includes(type)) throw invalid(`${nameOf(given)} cannot be in a cluster`);
  if (clusters.length > 1 && type === 'HOST') throw invalid(`${nameOf(given)} can be in one cluster only`);
  if (lock !== null && !LOCKABLE.includes(type)) throw invalid(`${nameOf(given)} cannot be locked`);
  if (reservation && type !== 'NET') throw invalid(`${nameOf(given)} is not a NET, so it cannot be a reservation`);
  const ownership = ownershipOf(given, settings, users);
  return { type, id, ...ownership, clusters, lock, lockOwner: lock === null ? null : lockOwner, reservation };
}

function ownershipOf(given: NewResource, settings: Settings, users: ReadonlyMap<number, User>): Ownership {
  const user = given.type === 'USER' ? users.get(given.id) : undefined;
  const fixed = { ...fixedOwnership(given.type, given.id), ...(user && { group: user.groups[0] }) };
  for (const field of ['owner', 'group', 'mode'] as const) {
    if (fixed[field] !== undefined && given[field] !== undefined && fixed[field] !== given[field]) {
      throw invalid(`the ${field} of ${nameOf(given)} is fixed at ${quote(fixed[field])}, not ${quote(given[field])}`);
    }
  }
  const { owner = given.owner, group = given.group, mode = given.mode } = fixed;
  if (owner === undefined || group === undefined) throw invalid(`${nameOf(given)} needs an 'owner' and a 'group'`);
  const umask = users.get(owner)?.umask ?? settings.umask;
  return { owner, group, mode: mode ?? newMode(given.type, owner, group, umask, settings.enableOther) };
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-config', message);
}
