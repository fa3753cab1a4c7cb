// The edits that operations share. Each checks its record, and does all that OpenNebula does with it.

import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { conflict } from '../../../core/index.js';
import { alreadyExists } from '../../../system-api/records.js';
import { ONEADMIN } from '../catalog.js';
import { checkedResource, checkedUser } from '../checks.js';
import { groupAdminRules } from '../default-rules.js';
import { pathOf } from '../paths.js';
import type { Records } from '../records.js';
import { formatRule, parseRule, type Rule } from '../rule.js';
import type { NumberedRule } from '../rule-book.js';
import { labelOf, type NewResource, type ObjectRef, type Resource, type User } from '../world.js';

/** Adds or replaces a user. They are also an object, and so is each of their groups. Leaving a group ends being its admin. */
export function putUser(zone: Records, given: User): void {
  const user = checkedUser(given);
  const left = zone.users.get(user.id)?.groups.filter((id) => !user.groups.includes(id)) ?? [];
  for (const { id } of left.flatMap((group) => adminRules(zone, user.id, group))) zone.rules.delete(id);
  zone.users.set(user.id, user);
  putObject(zone, { type: 'USER', id: user.id });
  for (const id of user.groups) if (!zone.object({ type: 'GROUP', id })) putObject(zone, { type: 'GROUP', id });
}

/** Adds or replaces an object, with its defaults filled in. */
export function putObject(zone: Records, given: NewResource): void {
  zone.setObject(checkedResource(given, zone.settings, zone.users));
}

/** Throws if there is such an object. */
export function requireFree(zone: Records, ref: ObjectRef): void {
  if (zone.object(ref)) throw alreadyExists(labelOf(ref));
}

/** Adds those of the stored forms that the zone lacks. */
export function addMissingRules(zone: Records, stored: readonly string[]): void {
  const { ruleBook, nextIds, settings } = zone;
  for (const text of stored.filter((each) => ruleBook.idOf(each) === undefined)) {
    zone.addRule({ ...parseRule(text, settings.zone), id: nextIds.of('ACL') });
  }
}

/** The stored form of `rule`, unless the zone has it. */
export function requireNewRule({ ruleBook }: Records, rule: Rule): string {
  const stored = formatRule(rule);
  const id = ruleBook.idOf(stored);
  if (id === undefined) return stored;
  throw new PermtreeError('already-exists', `rule ${quote(stored)} already exists, with id ${id}`);
}

/** Throws unless the zone has a rule with this id. */
export function existingRule({ rules }: Records, id: number): NumberedRule {
  const rule = rules.get(id);
  if (!rule) throw new PermtreeError('unknown-object', `unknown rule ${quote(id)}`);
  return rule;
}

/** Throws unless the zone has a user with this id. */
export function existingUser({ users }: Records, id: number): User {
  const user = users.get(id);
  if (!user) throw new PermtreeError('unknown-user', `unknown user ${quote(id)}`);
  return user;
}

/** Throws unless the user is in the group. */
export function requireMember(zone: Records, user: number, group: number): void {
  if (!existingUser(zone, user).groups.includes(group)) throw conflict(`user ${user} is not in group ${quote(group)}`);
}

/** The rules of `user` as an admin of `group`. The rule for virtual routers names no group, so alone it is not one. */
export function adminRules(zone: Records, user: number, group: number): NumberedRule[] {
  const held = groupAdminRules(user, group)
    .flatMap((stored) => zone.ruleBook.idOf(stored) ?? [])
    .map((id) => existingRule(zone, id));
  return held.every(({ objects }) => objects.sign === '*') ? [] : held;
}

/** Removes an object, and the rules that OpenNebula drops with it. */
export function removeObject(zone: Records, object: ObjectRef): void {
  const obstacle = obstacleToRemoving(zone, object);
  if (obstacle) throw conflict(`${labelOf(object)} cannot be removed: ${obstacle}`);
  for (const { id } of rulesGoingWith(zone, object)) zone.rules.delete(id);
  zone.objects.delete(pathOf(object));
  if (object.type === 'USER') zone.users.delete(object.id);
}

function obstacleToRemoving(zone: Records, { type, id }: ObjectRef): string | undefined {
  if ((type === 'USER' || type === 'GROUP') && id === ONEADMIN) return 'it is oneadmin';
  if (type === 'ZONE' && id === zone.settings.zone) return 'it is the local zone';
  const [member] = type === 'GROUP' ? zone.usersByGroup.get(id) : [];
  if (member !== undefined) return `user ${member} is in it`;
  const [content] = type === 'CLUSTER' ? zone.objectsByCluster.get(id) : [];
  return content && `${labelOf(zone.objects.get(content) as Resource)} is in it`;
}

/** A `#` rule that lists other types too stays. */
function rulesGoingWith({ ruleBook }: Records, object: ObjectRef): NumberedRule[] {
  const { type, id } = object;
  const given = type === 'USER' || type === 'GROUP' ? ruleBook.givenTo({ sign: type === 'USER' ? '#' : '@', id }) : [];
  const goes = ({ types, objects, zone }: Rule): boolean =>
    types.length === 1 || objects.sign !== '#' || (type === 'ZONE' && zone.sign === '#' && zone.id === id);
  return [...given, ...ruleBook.naming(object).filter(goes)];
}
