import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { type Field, flag, listOf, oneOf, optional, text } from '../../../base/shape.js';
import { conflict } from '../../../core/index.js';
import { alreadyExists, givenFields } from '../../../system-api/records.js';
import { type Operations, operation } from '../../../system-api/world-change.js';
import { CLUSTERED, LEVELS, type ObjectType, ONEADMIN, parseType, USERS } from '../catalog.js';
import { groupAdminRules, groupRules } from '../default-rules.js';
import { parseId, parseRuleWithNames, requireObject, resolveId } from '../lookup.js';
import { fixedOwnership, octal } from '../mode.js';
import type { Records } from '../records.js';
import { formatRule } from '../rule.js';
import { identifier, type Resource } from '../world.js';
import type { ObjectFields, OpenNebulaChange, Reference } from './change.js';
import {
  addMissingRules,
  adminRules,
  putObject,
  putUser,
  removeObject,
  requireFree,
  requireMember,
  requireNewRule,
  requireRule,
  requireUser,
} from './edits.js';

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

/** The fields of each of OpenNebula's own changes, and what makes it. */
export const OPERATIONS: Operations<Records, OpenNebulaChange> = {
  addRule: operation({ rule: text }, (zone, { rule }) => {
    addMissingRules(zone, [requireNewRule(zone, parseRuleWithNames(zone, rule))]);
  }),
  removeRule: operation({ rule: { ...reference, expected: 'an id or a rule' } }, (zone, { rule }) => {
    zone.rules.delete(requireRule(zone, typeof rule === 'number' ? rule : resolveRule(zone, rule)).id);
  }),

  addUser: operation({ ...NEW, ...USER }, (zone, { groups = [USERS], ...fields }) => {
    const id = fields.id ?? nextIdForName(zone, 'USER', fields.name);
    if (zone.users.has(id)) throw alreadyExists(`user ${id}`);
    putUser(zone, { id, groups: resolveIds(zone, 'GROUP', groups), ...fields });
  }),
  updateUser: operation({ user: reference, ...USER }, (zone, { user, groups, ...fields }) => {
    const before = requireUser(zone, resolveId(zone, 'USER', user));
    putUser(zone, { ...before, ...fields, groups: resolveIds(zone, 'GROUP', groups ?? before.groups) });
  }),

  addGroup: operation(NEW, (zone, { name, id = nextIdForName(zone, 'GROUP', name) }) => {
    requireFree(zone, { type: 'GROUP', id });
    putObject(zone, { type: 'GROUP', id, name });
    addMissingRules(zone, groupRules(id));
  }),
  addGroupAdmin: operation(ADMIN, (zone, fields) => {
    const [user, group] = [resolveId(zone, 'USER', fields.user), resolveId(zone, 'GROUP', fields.group)];
    requireMember(zone, user, group);
    addMissingRules(zone, groupAdminRules(user, group));
  }),
  removeGroupAdmin: operation(ADMIN, (zone, fields) => {
    const [user, group] = [resolveId(zone, 'USER', fields.user), resolveId(zone, 'GROUP', fields.group)];
    const rules = adminRules(zone, user, group);
    if (rules.length === 0) throw conflict(`user ${user} is not an admin of group ${group}`);
    for (const { id } of rules) zone.rules.delete(id);
  }),

  addObject: operation({ type: text, ...NEW, ...OBJECT }, (zone, { type: typed, id: given, ...rest }) => {
    const [type, fields] = [parseType(typed), resolveReferences(zone, rest)];
    const id = given ?? zone.nextIds.of(type);
    requireFree(zone, { type, id });
    const owner = fields.owner === undefined || fixedOwnership(type, id) ? undefined : zone.users.get(fields.owner);
    putObject(zone, { type, id, group: owner?.groups[0], clusters: CLUSTERED.includes(type) ? [0] : [], ...fields });
  }),
  updateObject: operation({ object: text, ...OBJECT }, update),
  chmod: operation({ object: text, mode: octal }, update),
  chown: operation({ object: text, owner: reference, group: optional(reference) }, update),
  lock: operation({ object: text, level: optional(lockLevel), by: optional(reference) }, (zone, fields) => {
    const { object, level = 'USE', by = ONEADMIN } = fields;
    update(zone, { object, lock: level === 'ALL' ? 'USE' : level, lockOwner: by });
  }),
  unlock: operation({ object: text }, (zone, { object }) => update(zone, { object, lock: null })),
  remove: operation({ object: text }, (zone, { object }) => removeObject(zone, requireObject(zone, object))),
};

function update(zone: Records, { object, ...fields }: ObjectFields & { readonly object: string }): void {
  putObject(zone, { ...requireObject(zone, object), ...resolveReferences(zone, fields) });
}

function resolveReferences(
  zone: Records,
  { owner, group, clusters, lockOwner, ...rest }: ObjectFields,
): Partial<Resource> {
  return givenFields({
    ...rest,
    owner: owner === undefined ? owner : resolveId(zone, 'USER', owner),
    group: group === undefined ? group : resolveId(zone, 'GROUP', group),
    clusters: clusters && resolveIds(zone, 'CLUSTER', clusters),
    lockOwner: typeof lockOwner === 'string' ? resolveId(zone, 'USER', lockOwner) : lockOwner,
  });
}

function resolveIds(zone: Records, type: ObjectType, references: readonly Reference[]): number[] {
  return references.map((each) => resolveId(zone, type, each));
}

/** The next id, for a user or group that goes by its name alone. */
function nextIdForName(zone: Records, type: 'USER' | 'GROUP', name: string | undefined): number {
  if (!name) throw new PermtreeError('invalid-change', "it needs an 'id' or a 'name'");
  if (zone.idsNamed(type, name).length === 0) return zone.nextIds.of(type);
  throw alreadyExists(`${type.toLowerCase()} ${quote(name)}`);
}

function resolveRule(zone: Records, typed: string): number {
  const id = parseId(typed) ?? zone.rules.idOf(formatRule(parseRuleWithNames(zone, typed)));
  if (id === undefined) throw new PermtreeError('unknown-object', `unknown rule ${quote(typed)}`);
  return id;
}
