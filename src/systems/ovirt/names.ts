// How people name what a world holds.

import { PermtreeError } from '../../base/errors.js';
import { describeUnknown, unknownName } from '../../base/near-miss.js';
import { printable } from '../../base/quote.js';
import { EVERYONE } from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import { EVERYONE_UUID } from './identities.js';
import { requireObject, requireOfType, shownObject } from './object-names.js';
import { keywordOf, OBJECT_TYPES, typeNamed } from './object-types.js';
import { PREDEFINED_ROLES } from './predefined-roles.js';
import type { Records } from './records.js';
import { EVERYONE_GROUP } from './world.js';

const EVERYONE_NAMES = [EVERYONE, EVERYONE_GROUP, `@${EVERYONE_GROUP}`, `@${EVERYONE_UUID}`];
/** The type of AuthZEN resource that covers every object, by id. */
const ANY_TYPE = 'object';

/** The names of a world's principals and objects. */
export function createNames(records: Records): Partial<Names> {
  const { hierarchy } = records;
  return {
    subjectOf: (typed) => findSubject(records, typed) ?? typed,
    subject: (name) => shownSubject(records, name),
    pathOf: (typed) => requireObject(hierarchy, typed).path,
    path(path) {
      const object = hierarchy.at(path);
      return object ? shownObject(hierarchy, object) : path;
    },
    pathOfResource(word, id) {
      if (word === ANY_TYPE) return hierarchy.require(id).path;
      const type = typeNamed(word);
      if (type) return requireOfType(hierarchy, type, id).path;
      const known = [ANY_TYPE, 'path', ...OBJECT_TYPES.map(keywordOf)];
      throw new PermtreeError('unknown-object', describeUnknown('type', word, known));
    },
    resourceAt(word, path) {
      const object = hierarchy.at(path);
      return word === ANY_TYPE || typeNamed(word) === object?.type ? object?.id : undefined;
    },
  };
}

/** The subject for a principal in a change, where a group needs no `@`. Throws if none fits, or several do. */
export function requirePrincipal(records: Records, typed: string): string {
  const { users, groups } = records;
  if (users.has(typed)) return typed;
  if (groups.has(typed)) return `@${typed}`;
  const [user, group] = [findSubject(records, typed), findSubject(records, `@${typed}`)];
  if (user !== undefined && group !== undefined && user !== group) {
    throw new PermtreeError(
      'invalid-argument',
      printable(`'${typed}' could be '${user}' or '${group}'; give one of those`),
    );
  }
  const subject = user ?? group;
  if (subject === undefined) throw unknownPrincipal(records, typed);
  return subject;
}

/** The role for a name or a UUID. */
export function requireRole({ view, identities }: Records, typed: string): string {
  const role = view.roles.has(typed) ? typed : identities.find('role', typed);
  if (role === undefined) throw unknownRole(typed, view.roles.ids());
  return role;
}

/** The user, `@group` or `*` that `typed` means. Throws if it could mean several. */
export function findSubject({ users, groups, identities }: Records, typed: string): string | undefined {
  const isGroup = typed.startsWith('@');
  if (isGroup ? groups.has(typed.slice(1)) : users.has(typed)) return typed;
  if (EVERYONE_NAMES.includes(typed)) return EVERYONE;
  if (!isGroup) return identities.find('user', typed);
  const group = identities.find('group', typed.slice(1));
  return group === undefined ? undefined : `@${group}`;
}

/** The first of a principal's name, id and UUID that is read back as that principal. */
export function shownSubject({ identities, users }: Records, subject: string): string {
  if (subject === EVERYONE) return users.has(EVERYONE_GROUP) ? subject : EVERYONE_GROUP;
  const [kind, mark] = subject.startsWith('@') ? (['group', '@'] as const) : (['user', ''] as const);
  const id = subject.slice(mark.length);
  const { name, uuid } = identities.of(kind, id) ?? {};
  const readsBack = (text: string | undefined): boolean => {
    if (text === undefined || printable(text) !== text) return false;
    if (text === id) return true;
    const [match, other] = identities.matching(kind, text);
    return match === id && other === undefined && !/^@|!/.test(text) && !EVERYONE_NAMES.includes(mark + text);
  };
  return mark + ([name, id, uuid].find(readsBack) ?? id);
}

/** The error for a name that is no user or group. */
export function unknownPrincipal({ users, groups }: Records, principal: string): PermtreeError {
  const known = [EVERYONE_GROUP, ...users.keys(), ...groups.keys()];
  return unknownName('unknown-user', 'user or group', principal, known, [EVERYONE_GROUP]);
}

/** The error for a name that is not among the `known` roles. */
export function unknownRole(role: string, known: Iterable<string>): PermtreeError {
  return unknownName('unknown-role', 'role', role, known, [...PREDEFINED_ROLES.keys()]);
}
