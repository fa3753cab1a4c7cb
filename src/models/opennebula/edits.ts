// Checks a change to a zone, and works out all that follows from it.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { conflict } from '../../engine/changes/require.js';
import { LARGEST_ID, ONEADMIN } from './catalog.js';
import { checkedResource, checkedUser } from './checks.js';
import { groupAdminRules } from './default-rules.js';
import { formatRule, parseRule, type Rule, selects } from './rule.js';
import { pathOf } from './translate.js';
import { type NewResource, nameOf, type ObjectRef, type Resource, type User } from './world.js';
import { Edit, type Zone } from './zone.js';

/** A user is also an object, and so is each of their groups. Who leaves a group is no longer its admin. */
export function putUser(zone: Zone, edit: Edit, given: User): void {
  const user = checkedUser(given);
  edit.users.set(user.id, user);
  putObject(zone, edit, { type: 'USER', id: user.id }, new Map([[user.id, user]]));
  for (const id of user.groups) {
    const group = { type: 'GROUP', id } as const;
    if (!zone.objects.has(pathOf(group)) && !edit.objects.has(pathOf(group))) putObject(zone, edit, group);
  }
  const left = zone.users.get(user.id)?.groups.filter((id) => !user.groups.includes(id)) ?? [];
  for (const id of left.flatMap((group) => adminRuleIds(zone, user.id, group))) edit.rules.set(id, undefined);
}

/** Adds an object to `edit`, and returns it with its defaults filled in. */
export function putObject(zone: Zone, edit: Edit, given: NewResource, users = zone.users): Resource {
  const object = checkedResource(given, zone.settings, users);
  edit.objects.set(pathOf(object), object);
  return object;
}

/** The edit that adds those of the stored forms that the zone lacks. */
export function addingRules(zone: Zone, texts: readonly string[]): Edit {
  const edit = new Edit();
  for (const text of texts.filter((each) => !zone.ruleIds.has(each))) {
    edit.rules.set(freeRuleId(zone.nextRuleId + edit.rules.size), parseRule(text, zone.settings.zone));
  }
  return edit;
}

/** The edit that removes these rules. */
export function removingRules(ids: readonly number[]): Edit {
  const edit = new Edit();
  for (const id of ids) edit.rules.set(id, undefined);
  return edit;
}

/** The rules of `user` as an admin of `group`. That for virtual routers names no group, so alone it does not count. */
export function adminRuleIds({ ruleIds }: Zone, user: number, group: number): number[] {
  const held = groupAdminRules(user, group).filter((rule) => ruleIds.has(rule));
  return held.every((rule) => rule.includes('VROUTER/*')) ? [] : held.flatMap((rule) => ruleIds.get(rule) ?? []);
}

/** `next`, unless the ids have run out. */
export function freeRuleId(next: number): number {
  if (next > LARGEST_ID) throw new PermtreeError('limit-exceeded', `rule ids end at ${LARGEST_ID}`);
  return next;
}

/** The stored form of `rule`, unless that is among `taken`. */
export function requireNewRule(rule: Rule, taken: ReadonlyMap<string, number>): string {
  const stored = formatRule(rule);
  const id = taken.get(stored);
  if (id !== undefined)
    throw new PermtreeError('already-exists', `rule ${quote(stored)} already exists, with id ${id}`);
  return stored;
}

/** The edit that removes an object, and the rules that OpenNebula drops with it. */
export function removing(zone: Zone, object: ObjectRef): Edit {
  const obstacle = obstacleToRemoving(zone, object);
  if (obstacle) throw conflict(`${nameOf(object)} cannot be removed: ${obstacle}`);
  const edit = new Edit();
  edit.objects.set(pathOf(object), undefined);
  if (object.type === 'USER') edit.users.set(object.id, undefined);
  for (const [id, rule] of zone.rules) if (goesWith(rule, object)) edit.rules.set(id, undefined);
  return edit;
}

function obstacleToRemoving(zone: Zone, { type, id }: ObjectRef): string | undefined {
  if ((type === 'USER' || type === 'GROUP') && id === ONEADMIN) return 'it is oneadmin';
  if (type === 'ZONE' && id === zone.settings.zone) return 'it is the local zone';
  const member = type === 'GROUP' && [...zone.users.values()].find(({ groups }) => groups.includes(id));
  if (member) return `user ${member.id} is in it`;
  const content = type === 'CLUSTER' && [...zone.objects.values()].find(({ clusters }) => clusters.includes(id));
  return content ? `${nameOf(content)} is in it` : undefined;
}

function goesWith({ subject, types, objects, zone }: Rule, { type, id }: ObjectRef): boolean {
  if (type === 'USER' && selects(subject, '#', id)) return true;
  if (type === 'GROUP' && (selects(subject, '@', id) || selects(objects, '@', id))) return true;
  if (type === 'ZONE' && selects(zone, '#', id)) return true;
  if (type === 'CLUSTER' && selects(objects, '%', id)) return true;
  return types.length === 1 && types[0] === type && selects(objects, '#', id);
}
