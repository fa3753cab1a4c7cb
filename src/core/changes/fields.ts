// The fields of each kind of record, in configs and in changes alike.

import {
  type Fields,
  flag,
  isRecord,
  listOf,
  natural,
  oneOf,
  optional,
  record,
  text,
  texts,
} from '../../base/shape.js';

const comment = optional(text);
const expires = optional({ ...natural, expected: 'a time in Unix seconds, or 0 for never' });

export const ID: Fields = { id: text };
export const COMMENTED: Fields = { id: text, comment };
export const WITH_MEMBERS: Fields = { id: text, members: optional(texts), comment };
export const USER: Fields = {
  id: text,
  enabled: optional(flag),
  expires,
  firstName: optional(text),
  lastName: optional(text),
  email: optional(text),
  comment,
  keys: optional(text),
};
export const TOKEN: Fields = { id: text, privsep: optional(flag), expires, comment };
export const ROLE: Fields = { id: text, privileges: texts };
export const ENTRY: Fields = { path: text, subject: text, role: text, propagate: optional(flag), expires };
export const LINK: Fields = { path: text, parent: text };

/** Whether `value` is an entry that states `propagate`, and no expiry. It spares most entries the slower, general check. */
export function isFullEntry(value: unknown): boolean {
  if (!isRecord(value)) return false;
  for (const name in value)
    if (name !== 'path' && name !== 'subject' && name !== 'role' && name !== 'propagate') return false;
  const { path, subject, role, propagate } = value;
  return (
    typeof path === 'string' &&
    typeof subject === 'string' &&
    typeof role === 'string' &&
    typeof propagate === 'boolean'
  );
}

const PATTERN = {
  expected: '',
  accepts: (value: unknown) =>
    text.accepts(value) || (isRecord(value) && Object.keys(value).length === 1 && text.accepts(value.regex)),
};
export const POLICY: Fields = {
  id: text,
  effect: oneOf('allow', 'deny'),
  subjects: optional(texts),
  roles: optional(texts),
  privileges: texts,
  paths: listOf(PATTERN, 'a list of globs and { regex } objects'),
  conditions: optional(record),
  comment,
};

/** A new record with the `fields` of `base`, overridden by those that `update` sets. Empty texts are left out. */
export function merged<T extends object>(fields: Fields, base: Partial<T>, update: T): T {
  const result: Partial<T> = {};
  for (const name of Object.keys(fields) as (keyof T)[]) {
    const value = update[name] ?? base[name];
    if (value !== undefined && value !== '') result[name] = value;
  }
  return result as T;
}
