import { type Entry, EVERYONE, type Link, type Policy } from '../../core/index.js';
import { OBJECT_TYPES, type ObjectType, ONEADMIN, stoppedBy } from './catalog.js';
import { formatDigit } from './mode.js';
import { pathOf, RESERVATION, selectedPath, toSubject } from './paths.js';
import type { Records } from './records.js';
import { holdsIn, type Rule, type Selector } from './rule.js';
import type { Resource } from './world.js';

/** What lets `subject` do and create anything. */
export function administratorEntries(subject: string): Entry[] {
  const creation = [...OBJECT_TYPES].map((type) => creationEntry(type, subject));
  return [{ path: '/acl', subject, role: 'oneadmin' }, ...creation];
}

/** Whether `entry` is one of the administrators' own, which no rule gives or takes. */
export function isBuiltIn({ path, subject, role }: Entry): boolean {
  if (subject !== `${ONEADMIN}` && subject !== `@${ONEADMIN}`) return false;
  return role === 'oneadmin' ? path === '/acl' : role === 'CREATE' && OBJECT_TYPES.has(path.slice(1) as ObjectType);
}

/** The links by which rules and the administrators' entry reach an object. */
export function objectLinks(object: Resource): Link[] {
  const { type, group, clusters, reservation } = object;
  const parents = [
    selectedPath(reservation ? RESERVATION : type, { sign: '@', id: group }),
    ...(reservation ? [] : clusters.map((id) => selectedPath(type, { sign: '%', id }))),
  ];
  return parents.map((parent) => ({ path: pathOf(object), parent }));
}

/** The subject of each digit of the mode. */
export function modeSubjects({ owner, group }: Resource): string[] {
  return [`${owner}`, `@${group}`, EVERYONE];
}

/** The entries for an object's mode. They have roles of their own, so no rule produces the same entry. */
export function modeEntries(object: Resource, { users }: Records): Entry[] {
  return modeSubjects(object).flatMap((subject, place) => {
    const digit = Number(object.mode[place]);
    if (digit === 0 || (place === 0 && !users.has(object.owner))) return [];
    return { path: pathOf(object), subject, role: formatDigit(digit), propagate: false };
  });
}

/** The deny that a lock becomes, if there is one. */
export function lockPolicies(object: Resource): Policy[] {
  if (object.lock === null) return [];
  const id = `${object.lock} lock on ${object.type} ${object.id}`;
  return [{ id, effect: 'deny', subjects: [EVERYONE], privileges: stoppedBy(object.lock), paths: [pathOf(object)] }];
}

const LOCK_POLICY = /^(USE|MANAGE|ADMIN) lock on ([A-Z]+) (\d+)$/;

/** Whether `id` is that of a lock's policy. */
export function isLockPolicy(id: string): boolean {
  return LOCK_POLICY.test(id);
}

/** The object whose lock is the policy `id`. */
export function findLocked(id: string, { objects }: Records): Resource | undefined {
  const [, level, type, number] = LOCK_POLICY.exec(id) ?? [];
  const object = objects.get(`/${type}/${number}`);
  return object?.lock === level ? object : undefined;
}

/** The entries for a rule, as far as its user and objects exist. Another rule may produce some of the same. */
export function ruleEntries(rule: Rule, zone: Records): Entry[] {
  if (!holdsIn(rule, zone.settings.zone)) return [];
  if (rule.subject.sign === '#' && !zone.users.has(rule.subject.id)) return [];
  const subject = toSubject(rule.subject);
  const roles = rule.rights.filter((right) => right !== 'CREATE');
  const creators = rule.rights.includes('CREATE') ? findCreators(rule, zone) : [];
  return rule.types.flatMap((type) => [
    ...selectedPaths(type, rule.objects, zone).flatMap((path) => roles.map((role) => ({ path, subject, role }))),
    ...creators.map((creator) => creationEntry(type, creator)),
  ]);
}

/** What lets `subject` create objects of a type. */
export function creationEntry(type: ObjectType, subject: string): Entry {
  return { path: `/${type}`, subject, role: 'CREATE', propagate: false };
}

function selectedPaths(type: ObjectType, selector: Selector, { objects }: Records): string[] {
  const path = selectedPath(type, selector);
  if (selector.sign === '#') return objects.has(path) ? [path] : [];
  return selector.sign === '@' && type === 'NET' ? [path, selectedPath(RESERVATION, selector)] : [path];
}

/** A new object has no id and no cluster, and is in its creator's primary group. So `@` narrows the subject. */
function findCreators({ subject, objects }: Rule, { users, usersByGroup }: Records): string[] {
  if (objects.sign === '*') return [toSubject(subject)];
  if (objects.sign !== '@') return [];
  return (subject.sign === '#' ? [subject.id] : [...usersByGroup.get(objects.id)])
    .filter((id) => users.get(id)?.groups[0] === objects.id)
    .filter((id) => subject.sign !== '@' || usersByGroup.get(subject.id).has(id))
    .map(String);
}
