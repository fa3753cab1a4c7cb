// OpenNebula's terms in the engine's.
//
//   /TYPE                    where CREATE is asked; nothing propagates from it
//   /TYPE/ID                 an object: its mode, its `#` rules and its lock
//   /acl                     the administrators
//   /acl/TYPE                `*` rules
//   /acl/TYPE/group/ID       `@` rules
//   /acl/TYPE/cluster/ID     `%` rules
//
// An object reaches `/acl` through links alone, so no rule allows anything on an object that is not known.

import type { Entry, Link } from '../../engine/config.js';
import { EVERYONE } from '../../engine/names.js';
import type { Policy } from '../../engine/policies/policy.js';
import { LEVELS, OBJECT_TYPES, type ObjectType, type RuleType } from './catalog.js';
import { lettersOf } from './mode.js';
import { formatSelector, type Rule, type Selector } from './rule.js';
import type { ObjectRef, Resource, User } from './world.js';

/** Reservations link to this in place of NET, which keeps them out of reach of `*` rules. */
const RESERVATION = 'RESERVATION';

/** What exists. Only that gets entries. */
interface Known {
  readonly users: ReadonlyMap<number, User>;
  /** By path. */
  readonly objects: ReadonlyMap<string, Resource>;
}

/** The path of an object that is checked already. */
export function pathOf({ type, id }: ObjectRef): string {
  return `/${type}/${id}`;
}

const groupPath = (kind: ObjectType | typeof RESERVATION, id: number): string => `/acl/${kind}/group/${id}`;
const clusterPath = (type: ObjectType, id: number): string => `/acl/${type}/cluster/${id}`;

/** What lets `subject` do and create anything. */
export function administratorEntries(subject: string): Entry[] {
  const creation = [...OBJECT_TYPES].map((type) => creationEntry(type, subject));
  return [{ path: '/acl', subject, role: 'oneadmin' }, ...creation];
}

/** What brings an object within reach of rules and administrators. */
export function linksOf(object: Resource): Link[] {
  const { type, group, clusters } = object;
  const parents = object.reservation
    ? [groupPath(RESERVATION, group)]
    : [groupPath(type, group), ...clusters.map((cluster) => clusterPath(type, cluster))];
  return parents.map((parent) => ({ path: pathOf(object), parent }));
}

/** Their roles are not those of rules, so no rule shares one of these entries. */
export function modeEntries(object: Resource, { users }: Known): Entry[] {
  const subjects = [users.has(object.owner) ? `${object.owner}` : undefined, `@${object.group}`, EVERYONE];
  return subjects.flatMap((subject, place) => {
    const digit = Number(object.mode[place]);
    if (subject === undefined || digit === 0) return [];
    return { path: pathOf(object), subject, role: lettersOf(digit), propagate: false };
  });
}

/** The deny that a lock becomes, if there is one. */
export function lockPolicies(object: Resource): Policy[] {
  if (object.lock === null) return [];
  const id = `${object.lock} lock on ${object.type} ${object.id}`;
  const privileges = LEVELS.slice(LEVELS.indexOf(object.lock));
  return [{ id, effect: 'deny', subjects: [EVERYONE], privileges, paths: [pathOf(object)] }];
}

/** Another rule may produce some of the same. */
export function ruleEntries(rule: Rule, zone: number, known: Known): Entry[] {
  if (rule.zone.sign === '#' && rule.zone.id !== zone) return [];
  if (rule.subject.sign === '#' && !known.users.has(rule.subject.id)) return [];
  const subject = subjectOf(rule.subject);
  const roles = rule.rights.filter((right) => right !== 'CREATE');
  const creators = rule.rights.includes('CREATE') ? creatorsOf(rule, known) : [];
  return rule.types.flatMap((type) => [
    ...selectedPaths(type, rule.objects, known).flatMap((path) => roles.map((role) => ({ path, subject, role }))),
    ...creators.map((creator) => creationEntry(type, creator)),
  ]);
}

/** Whether the entries of `rule` may change when one of these users or objects does. */
export function dependsOn(
  rule: Rule,
  users: ReadonlyMap<number, unknown>,
  objects: ReadonlyMap<string, unknown>,
): boolean {
  const {
    subject,
    types,
    objects: { sign, id },
  } = rule;
  if (sign === '#' && objects.size > 0 && types.some((type) => objects.has(pathOf({ type, id })))) return true;
  if (subject.sign === '#') return users.has(subject.id);
  return users.size > 0 && sign === '@' && rule.rights.includes('CREATE');
}

function subjectOf(subject: Selector): string {
  return subject.sign === '#' ? `${subject.id}` : formatSelector(subject);
}

function creationEntry(type: ObjectType, subject: string): Entry {
  return { path: `/${type}`, subject, role: 'CREATE', propagate: false };
}

function selectedPaths(type: RuleType, { sign, id }: Selector, { objects }: Known): string[] {
  switch (sign) {
    case '*':
      return [`/acl/${type}`];
    case '@':
      return type === 'NET' ? [groupPath(type, id), groupPath(RESERVATION, id)] : [groupPath(type, id)];
    case '%':
      return [clusterPath(type, id)];
    case '#':
      return [pathOf({ type, id })].filter((path) => objects.has(path));
  }
}

/** A new object has no id and no cluster, and is in its creator's primary group. So `@` narrows the subject. */
function creatorsOf({ subject, objects }: Rule, { users }: Known): string[] {
  if (objects.sign === '*') return [subjectOf(subject)];
  if (objects.sign !== '@') return [];
  const candidates = subject.sign === '#' ? [users.get(subject.id) as User] : [...users.values()];
  return candidates
    .filter(({ groups }) => groups[0] === objects.id && (subject.sign !== '@' || groups.includes(subject.id)))
    .map(({ id }) => `${id}`);
}
