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
import type { NumberedRule } from '../rules.js';
import { describeObject, type NewResource, type ObjectRef, type Resource, type User } from '../world.js';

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
  if (zone.object(ref)) throw alreadyExists(describeObject(ref));
}

/** Adds those of the stored forms that the zone lacks. */
export function addMissingRules(zone: Records, stored: readonly string[]): void {
  const { rules, nextIds, settings } = zone;
  for (const text of stored.filter((each) => rules.idOf(each) === undefined)) {
    zone.addRule({ ...parseRule(text, settings.zone), id: nextIds.of('ACL') });
  }
}

/** The stored form of `rule`, unless the zone has it. */
export function requireNewRule({ rules }: Records, rule: Rule): string {
  const stored = formatRule(rule);
  const id = rules.idOf(stored);
  if (id === undefined) return stored;
  throw new PermtreeError('already-exists', `rule ${quote(stored)} already exists, with id ${id}`);
}

/** Throws unless the zone has a rule with this id. */
export function requireRule({ rules }: Records, id: number): NumberedRule {
  const rule = rules.get(id);
  if (!rule) throw new PermtreeError('unknown-object', `unknown rule ${quote(id)}`);
  return rule;
}

/** Throws unless the zone has a user with this id. */
export function requireUser({ users }: Records, id: number): User {
  const user = users.get(id);
  if (!user) throw new PermtreeError('unknown-user', `unknown user ${quote(id)}`);
  return user;
}

/** Throws unless the user is in the group. */
export function requireMember(zone: Records, user: number, group: number): void {
  if (!requireUser(zone, user).groups.includes(group)) throw conflict(`user ${user} is not in group ${quote(group)}`);
}

/** The rules of `user` as an admin of `group`. The rule for virtual routers names no group, so alone it is not one. */
export function adminRules(zone: Records, user: number, group: number): NumberedRule[] {
  const held = groupAdminRules(user, group)
    .flatMap((stored) => zone.rules.idOf(stored) ?? [])
    .map((id) => requireRule(zone, id));
  return held.every(({ objects }) => objects.sign === '*') ? [] : held;
}

/** Removes an object, and the rules that OpenNebula drops with it. */
export function removeObject(zone: Records, object: ObjectRef): void {
  const obstacle = whyNotRemovable(zone, object);
  if (obstacle) throw conflict(`${describeObject(object)} cannot be removed: ${obstacle}`);
  for (const { id } of rulesRemovedWith(zone, object)) zone.rules.delete(id);
  zone.objects.delete(pathOf(object));
  if (object.type === 'USER') zone.users.delete(object.id);
}

function whyNotRemovable(zone: Records, { type, id }: ObjectRef): string | undefined {
  if ((type === 'USER' || type === 'GROUP') && id === ONEADMIN) return 'it is oneadmin';
  if (type === 'ZONE' && id === zone.settings.zone) return 'it is the local zone';
  const [member] = type === 'GROUP' ? zone.usersByGroup.get(id) : [];
  if (member !== undefined) return `user ${member} is in it`;
  const [content] = type === 'CLUSTER' ? zone.objectsByCluster.get(id) : [];
  return content && `${describeObject(zone.objects.get(content) as Resource)} is in it`;
}

/** The rules that OpenNebula drops with an object. It keeps a `#` rule that also lists other types. */
function rulesRemovedWith({ rules }: Records, object: ObjectRef): NumberedRule[] {
  const { type, id } = object;
  const given = type === 'USER' || type === 'GROUP' ? rules.givenTo({ sign: type === 'USER' ? '#' : '@', id }) : [];
  const goes = ({ types, objects, zone }: Rule): boolean =>
    types.length === 1 || objects.sign !== '#' || (type === 'ZONE' && zone.sign === '#' && zone.id === id);
  return [...given, ...rules.naming(object).filter(goes)];
}
