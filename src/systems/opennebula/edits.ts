// Checks a change to a zone, and makes it with all that follows from it.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { conflict } from '../../core/index.js';
import { ONEADMIN } from './catalog.js';
import { checkedResource, checkedUser } from './checks.js';
import { groupAdminRules } from './default-rules.js';
import { formatRule, parseRule, type Rule } from './rule.js';
import type { NumberedRule } from './rule-book.js';
import { labelOf, type NewResource, type ObjectRef, type Resource, type User } from './world.js';
import { type Cloud, eraseRule, eraseUser, writeObject, writeRule, writeUser } from './write.js';
import type { Zone } from './zone.js';

/** Who leaves a group is no longer its admin. */
export function putUser(cloud: Cloud, given: User): void {
  const user = checkedUser(given);
  const left = cloud.zone.users.get(user.id)?.groups.filter((id) => !user.groups.includes(id)) ?? [];
  for (const rule of new Set(left.flatMap((group) => adminRules(cloud.zone, user.id, group)))) eraseRule(cloud, rule);
  writeUser(cloud, user);
  for (const object of impliedObjects(cloud.zone, user)) writeObject(cloud, object, object);
}

/** A user of the zone is also an object, and so is each of their groups that is not one yet. */
export function impliedObjects(zone: Zone, { id, groups }: User): Resource[] {
  const missing = groups.map((group): ObjectRef => ({ type: 'GROUP', id: group })).filter((ref) => !zone.object(ref));
  return [{ type: 'USER', id } as const, ...missing].map((ref) => checkedResource(ref, zone.settings, zone.users));
}

/** Sets an object, with its defaults filled in. */
export function putObject(cloud: Cloud, given: NewResource): void {
  writeObject(cloud, given, checkedResource(given, cloud.zone.settings, cloud.zone.users));
}

/** Throws if there is such an object. */
export function requireFree(zone: Zone, ref: ObjectRef): void {
  if (zone.object(ref)) throw new PermtreeError('already-exists', `${labelOf(ref)} already exists`);
}

/** Adds those of the stored forms that the zone lacks. */
export function addMissingRules(cloud: Cloud, stored: readonly string[]): void {
  const { rules, nextIds, settings } = cloud.zone;
  for (const text of stored.filter((each) => rules.idOf(each) === undefined)) {
    writeRule(cloud, { ...parseRule(text, settings.zone), id: nextIds.of('ACL') });
  }
}

/** The stored form of `rule`, unless the zone has it. */
export function requireNewRule({ rules }: Zone, rule: Rule): string {
  const stored = formatRule(rule);
  const id = rules.idOf(stored);
  if (id === undefined) return stored;
  throw new PermtreeError('already-exists', `rule ${quote(stored)} already exists, with id ${id}`);
}

/** Throws unless the zone has a rule with this id. */
export function existingRule({ rules }: Zone, id: number): NumberedRule {
  const rule = rules.get(id);
  if (!rule) throw new PermtreeError('unknown-object', `unknown rule ${quote(id)}`);
  return rule;
}

/** Throws unless the zone has a user with this id. */
export function existingUser({ users }: Zone, id: number): User {
  const user = users.get(id);
  if (!user) throw new PermtreeError('unknown-user', `unknown user ${quote(id)}`);
  return user;
}

/** Throws unless the user is in the group. */
export function requireMember(zone: Zone, user: number, group: number): void {
  if (!existingUser(zone, user).groups.includes(group)) throw conflict(`user ${user} is not in group ${quote(group)}`);
}

/** The rules of `user` as an admin of `group`. That for virtual routers names no group, so alone it does not count. */
export function adminRules(zone: Zone, user: number, group: number): NumberedRule[] {
  const held = groupAdminRules(user, group)
    .flatMap((stored) => zone.rules.idOf(stored) ?? [])
    .map((id) => existingRule(zone, id));
  return held.every(({ objects }) => objects.sign === '*') ? [] : held;
}

/** Removes an object, and the rules that OpenNebula drops with it. */
export function removeObject(cloud: Cloud, object: ObjectRef): void {
  const obstacle = obstacleToRemoving(cloud.zone, object);
  if (obstacle) throw conflict(`${labelOf(object)} cannot be removed: ${obstacle}`);
  for (const rule of new Set(rulesGoingWith(cloud.zone, object))) eraseRule(cloud, rule);
  writeObject(cloud, object, undefined);
  if (object.type === 'USER' && cloud.zone.users.has(object.id)) eraseUser(cloud, object.id);
}

function obstacleToRemoving(zone: Zone, { type, id }: ObjectRef): string | undefined {
  if ((type === 'USER' || type === 'GROUP') && id === ONEADMIN) return 'it is oneadmin';
  if (type === 'ZONE' && id === zone.settings.zone) return 'it is the local zone';
  const [member] = type === 'GROUP' ? zone.members.get(id) : [];
  if (member !== undefined) return `user ${member} is in it`;
  const [content] = type === 'CLUSTER' ? zone.clustered.get(id) : [];
  return content && `${labelOf(zone.objects.get(content) as Resource)} is in it`;
}

/** A `#` rule that lists other types too stays. */
function rulesGoingWith({ rules }: Zone, object: ObjectRef): NumberedRule[] {
  const { type, id } = object;
  const given = type === 'USER' || type === 'GROUP' ? rules.givenTo({ sign: type === 'USER' ? '#' : '@', id }) : [];
  const goes = ({ types, objects, zone }: Rule): boolean =>
    types.length === 1 || objects.sign !== '#' || (type === 'ZONE' && zone.sign === '#' && zone.id === id);
  return [...given, ...rules.naming(object).filter(goes)];
}
