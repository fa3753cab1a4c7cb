// The fields of each of OpenNebula's own changes, and what makes it.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { type Field, flag, listOf, oneOf, optional, text } from '../../base/shape.js';
import { conflict } from '../../core/index.js';
import { givenFields } from '../../system-api/records.js';
import { type Handlers, shaped } from '../../system-api/world-change.js';
import { CLUSTERED, LEVELS, type ObjectType, ONEADMIN, typeOf, USERS } from './catalog.js';
import type { ObjectFields, OpenNebulaChange, Reference } from './change.js';
import { groupAdminRules, groupRules } from './default-rules.js';
import {
  addMissingRules,
  adminRules,
  existingRule,
  existingUser,
  putObject,
  putUser,
  removeObject,
  requireFree,
  requireMember,
  requireNewRule,
} from './edits.js';
import { idOf, objectAt, ruleWithNames, writtenId } from './lookup.js';
import { fixedOwnership, octal } from './mode.js';
import { formatRule } from './rule.js';
import { identifier, type Resource } from './world.js';
import { type Cloud, eraseRule } from './write.js';
import type { Zone } from './zone.js';

const reference: Field = {
  expected: 'an id or a name',
  accepts: (value) => text.accepts(value) || identifier.accepts(value),
};
const references = optional(listOf(reference, 'a list of ids or names'));
const NEW = { id: optional(identifier), name: optional(text) };
const USER = { name: optional(text), groups: references, enabled: optional(flag), umask: optional(octal) };
const ADMIN = { user: reference, group: reference };
const OBJECT = {
  name: optional(text),
  owner: optional(reference),
  group: optional(reference),
  mode: optional(octal),
  clusters: references,
  lock: optional(oneOf(...LEVELS, null)),
  lockOwner: optional({ ...reference, accepts: (value) => value === null || reference.accepts(value) }),
  reservation: optional(flag),
};

/** `ALL` is `USE`. */
export const lockLevel: Field = oneOf(...LEVELS, 'ALL');

export const HANDLERS: Handlers<Cloud, OpenNebulaChange> = {
  addRule: shaped({ rule: text }, (cloud, { rule }) => {
    addMissingRules(cloud, [requireNewRule(cloud.zone, ruleWithNames(cloud.zone, rule))]);
  }),
  removeRule: shaped({ rule: { ...reference, expected: 'an id or a rule' } }, (cloud, { rule }) => {
    eraseRule(cloud, existingRule(cloud.zone, typeof rule === 'number' ? rule : ruleIdOf(cloud.zone, rule)));
  }),

  addUser: shaped({ ...NEW, ...USER }, (cloud, { groups = [USERS], ...fields }) => {
    const id = fields.id ?? idForNamed(cloud.zone, 'USER', fields.name);
    if (cloud.zone.users.has(id)) throw new PermtreeError('already-exists', `user ${id} already exists`);
    putUser(cloud, { id, groups: idsOf(cloud.zone, 'GROUP', groups), ...fields });
  }),
  updateUser: shaped({ user: reference, ...USER }, (cloud, { user, groups, ...fields }) => {
    const before = existingUser(cloud.zone, idOf(cloud.zone, 'USER', user));
    putUser(cloud, { ...before, ...fields, groups: idsOf(cloud.zone, 'GROUP', groups ?? before.groups) });
  }),

  addGroup: shaped(NEW, (cloud, { name, id = idForNamed(cloud.zone, 'GROUP', name) }) => {
    requireFree(cloud.zone, { type: 'GROUP', id });
    putObject(cloud, { type: 'GROUP', id, name });
    addMissingRules(cloud, groupRules(id));
  }),
  addGroupAdmin: shaped(ADMIN, (cloud, fields) => {
    const [user, group] = [idOf(cloud.zone, 'USER', fields.user), idOf(cloud.zone, 'GROUP', fields.group)];
    requireMember(cloud.zone, user, group);
    addMissingRules(cloud, groupAdminRules(user, group));
  }),
  removeGroupAdmin: shaped(ADMIN, (cloud, fields) => {
    const [user, group] = [idOf(cloud.zone, 'USER', fields.user), idOf(cloud.zone, 'GROUP', fields.group)];
    const rules = adminRules(cloud.zone, user, group);
    if (rules.length === 0) throw conflict(`user ${user} is not an admin of group ${group}`);
    for (const rule of rules) eraseRule(cloud, rule);
  }),

  addObject: shaped({ type: text, ...NEW, ...OBJECT }, (cloud, { type: typed, id: given, ...rest }) => {
    const { zone } = cloud;
    const [type, fields] = [typeOf(typed), withIds(zone, rest)];
    const id = given ?? zone.nextIds.of(type);
    requireFree(zone, { type, id });
    const owner = fields.owner === undefined || fixedOwnership(type, id) ? undefined : zone.users.get(fields.owner);
    putObject(cloud, { type, id, group: owner?.groups[0], clusters: CLUSTERED.includes(type) ? [0] : [], ...fields });
  }),
  updateObject: shaped({ object: text, ...OBJECT }, update),
  chmod: shaped({ object: text, mode: octal }, update),
  chown: shaped({ object: text, owner: reference, group: optional(reference) }, update),
  lock: shaped({ object: text, level: optional(lockLevel), by: optional(reference) }, (cloud, fields) => {
    const { object, level = 'USE', by = ONEADMIN } = fields;
    update(cloud, { object, lock: level === 'ALL' ? 'USE' : level, lockOwner: by });
  }),
  unlock: shaped({ object: text }, (cloud, { object }) => update(cloud, { object, lock: null })),
  remove: shaped({ object: text }, (cloud, { object }) => removeObject(cloud, objectAt(cloud.zone, object))),
};

function update(cloud: Cloud, { object, ...fields }: ObjectFields & { readonly object: string }): void {
  putObject(cloud, { ...objectAt(cloud.zone, object), ...withIds(cloud.zone, fields) });
}

function withIds(zone: Zone, { owner, group, clusters, lockOwner, ...rest }: ObjectFields): Partial<Resource> {
  return givenFields({
    ...rest,
    owner: owner === undefined ? owner : idOf(zone, 'USER', owner),
    group: group === undefined ? group : idOf(zone, 'GROUP', group),
    clusters: clusters && idsOf(zone, 'CLUSTER', clusters),
    lockOwner: typeof lockOwner === 'string' ? idOf(zone, 'USER', lockOwner) : lockOwner,
  });
}

function idsOf(zone: Zone, type: ObjectType, references: readonly Reference[]): number[] {
  return references.map((each) => idOf(zone, type, each));
}

/** The next id, for a user or group that goes by its name alone. */
function idForNamed(zone: Zone, type: 'USER' | 'GROUP', name: string | undefined): number {
  if (!name) throw new PermtreeError('invalid-change', "it needs an 'id' or a 'name'");
  if (zone.idsNamed(type, name).size === 0) return zone.nextIds.of(type);
  throw new PermtreeError('already-exists', `${type.toLowerCase()} ${quote(name)} already exists`);
}

function ruleIdOf(zone: Zone, typed: string): number {
  const id = writtenId(typed) ?? zone.rules.idOf(formatRule(ruleWithNames(zone, typed)));
  if (id === undefined) throw new PermtreeError('unknown-object', `unknown rule ${quote(typed)}`);
  return id;
}
