// The fields of each kind of record.

import {
  type Field,
  flag,
  isRecord,
  list,
  natural,
  oneOf,
  optional,
  record,
  shapeCheck,
  text,
  texts,
} from '../../base/shape.js';

/** What one user is given on a VM. */
export const SHARE: Field = {
  expected: 'a named set or a list of permissions',
  accepts: (value) => text.accepts(value) || texts.accepts(value),
};
const hostAcl: Field = {
  expected: "a list of hosts or 'all'",
  accepts: (value) => value === 'all' || texts.accepts(value),
};
const shares: Field = {
  expected: 'an object that gives each user a named set or a list of permissions',
  accepts: (value) =>
    isRecord(value) &&
    // A Map has no fields, and would pass for an ACL that narrows nothing.
    Object.prototype.toString.call(value) === '[object Object]' &&
    Object.values(value).every(SHARE.accepts),
};
/** To the engine 0 means never, and so in effect would a time in milliseconds. */
const moment: Field = {
  expected: 'a time in Unix seconds',
  accepts: (value) => natural.accepts(value) && (value as number) > 0 && (value as number) < 1e11,
};

/** Checks the fields of the settings. */
export const checkSettings = shapeCheck('invalid-config', {
  emptyHostAcl: optional(oneOf('allow-all', 'deny-all')),
  isolateTenants: optional(flag),
  timeZone: optional(text),
});
/** Checks the fields of a role. */
export const checkRole = shapeCheck('invalid-config', {
  name: text,
  desc: optional(text),
  permissions: texts,
  deletedAt: optional(moment),
});
/** Checks the fields of a user. */
export const checkUser = shapeCheck('invalid-config', {
  name: text,
  role: text,
  additionalRoles: optional(texts),
  hosts: optional(hostAcl),
  enabled: optional(flag),
});
/** Checks the fields of a VM. */
export const checkVm = shapeCheck('invalid-config', {
  name: text,
  host: text,
  owner: optional(text),
  shares: optional(shares),
});
/** Checks the fields of a policy. */
export const checkPolicy = shapeCheck('invalid-policy', {
  name: optional(text),
  effect: oneOf('allow', 'deny'),
  actions: texts,
  resources: texts,
  conditions: optional(record),
  users: optional(texts),
  roles: optional(texts),
});
/** Checks the fields of a token. */
export const checkToken = shapeCheck('invalid-config', {
  user: text,
  name: text,
  expires: moment,
  snapshot: optional(record),
});
/** Checks the fields of a frozen token's snapshot. */
export const checkSnapshot = shapeCheck('invalid-config', { held: texts, roles: list, policies: list });
