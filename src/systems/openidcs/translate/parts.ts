// Which parts of the translation a batch may have changed. Naming one too many only costs time.

import { addAll, type Edit, editedKeys, versions } from '../../../system-api/tables.js';
import { aclLabel, aclLabels } from '../host-acl.js';
import { BUILT_IN_ROLES, customRole } from '../permissions.js';
import { type Keys, type Records, SECTIONS } from '../records.js';
import { rolesOf, type User, usersOf, type Vm } from '../world.js';
import { countUses, LIMITED_ROLES } from './roles.js';

/** What is to be translated. A name in `roles` stands for that role's group and permissions, without its entries. */
export interface Parts extends Keys {
  readonly isWhole: boolean;
  /** The roles whose entries on all hosts are included. */
  readonly roleEntries: Set<string>;
  /** The host ACLs whose groups are included, and those whose denies are. */
  readonly aclGroups: Set<string>;
  readonly acls: Set<string>;
}

/** Every part of a world. */
export function allParts(records: Records): Parts {
  const keys = Object.fromEntries(SECTIONS.map((section) => [section, new Set(records[section].keys())])) as Keys;
  addAll(keys.roles, BUILT_IN_ROLES);
  const acls = new Set(records.usersByAcl.keys());
  return { ...keys, isWhole: true, roleEntries: keys.roles, aclGroups: acls, acls };
}

/** It reads the indexes as they are after the edits. Whatever has left one is in an edited record, and is found there. */
export function findTouched(records: Records): Parts {
  const parts: Parts = {
    ...editedKeys(records, ...SECTIONS),
    isWhole: false,
    roleEntries: new Set(),
    aclGroups: new Set(),
    acls: new Set(),
  };
  if (records.settingsTable.edits.size > 0) addEverything(records, parts);
  if (parts.hosts.size > 0) {
    addAll(parts.acls, records.usersByAcl.keys());
    addAll(parts.policies, records.policies.keys());
    for (const user of records.frozenByUser.keys()) addAll(parts.tokens, records.frozenByUser.get(user));
  }
  for (const [name, { before, wasDeleted }] of records.roles.edits) {
    const wasLive = before !== undefined && before.deletedAt === undefined;
    if (!wasDeleted && wasLive === (customRole(records.roles, name) !== undefined)) continue;
    if (LIMITED_ROLES.includes(name)) addAll(parts.vms, records.vms.keys());
    parts.roleEntries.add(name);
    addAll(parts.policies, records.policiesByRole.get(name));
  }
  for (const [name, edit] of records.users.edits) addUser(records, parts, name, edit);
  const used = [
    ...[...records.users.edits.values()].flatMap((edit) => differing(edit, rolesOf)),
    ...[...records.policies.edits.values()].flatMap((edit) => differing(edit, ({ roles = [] }) => roles)),
  ];
  for (const role of new Set(used)) addUse(records, parts, role);
  for (const edit of records.vms.edits.values()) for (const vm of versions(edit)) addFrozenOn(records, parts, vm);
  for (const token of [...records.tokens.edits.values()].flatMap(versions)) {
    if (token.snapshot) addAll(parts.vms, records.vmsByUser.get(token.user));
  }
  addGroups(records, parts);
  return parts;
}

function addEverything(records: Records, parts: Parts): void {
  const all = allParts(records);
  for (const part of ['roleEntries', 'vms', 'policies', 'tokens', 'acls'] as const) addAll(parts[part], all[part]);
}

function addUser(records: Records, parts: Parts, name: string, edit: Edit<User>): void {
  addAll(parts.tokens, records.frozenByUser.get(name));
  if (differing(edit, rolesOf).some((role) => LIMITED_ROLES.includes(role)))
    addAll(parts.vms, records.vmsByUser.get(name));
  for (const label of differing(edit, aclLabels)) {
    if (records.usersByAcl.get(label).size <= records.users.edits.size) parts.acls.add(label);
  }
  // A label that names its user in place of the hosts stays the same when they change.
  const label = edit.after && aclLabel(edit.after);
  if (label?.endsWith(` ${name})`)) parts.acls.add(label);
}

/** A role has entries only while it is in use. With more uses than the batch has edits, it was in use before too. */
function addUse(records: Records, parts: Parts, role: string): void {
  if (countUses(records, role) > records.users.edits.size + records.policies.edits.size) return;
  parts.roleEntries.add(role);
  if (role !== 'user') return;
  for (const host of records.ownerlessByHost.keys()) addAll(parts.vms, records.ownerlessByHost.get(host));
}

/** The frozen tokens that may have an entry on `vm`. */
function addFrozenOn({ usersByHost, frozenByUser, tokens }: Records, parts: Parts, vm: Vm): void {
  const users = vm.owner === undefined ? [...usersByHost.get(vm.host), ...usersByHost.get('')] : usersOf(vm);
  for (const id of users.flatMap((user) => [...frozenByUser.get(user)])) {
    if (tokens.get(id)?.snapshot?.held.some((role) => LIMITED_ROLES.includes(role))) parts.tokens.add(id);
  }
}

/** The groups that the users and tokens among `parts` are in, or were. */
function addGroups({ users, tokens }: Records, parts: Parts): void {
  const owners = [...tokens.values(parts.tokens), ...[...tokens.edits.values()].flatMap(versions)];
  const edited = [...users.edits.values()].flatMap(versions);
  for (const user of edited) addAll(parts.roles, rolesOf(user));
  for (const user of [...edited, ...users.values(owners.map(({ user }) => user))]) {
    addAll(parts.aclGroups, aclLabels(user));
  }
}

/** The names that only one of the two versions has. */
function differing<T>({ before, after }: Edit<T>, namesOf: (record: T) => readonly string[]): string[] {
  const [old, now] = [new Set(before && namesOf(before)), new Set(after && namesOf(after))];
  return [...old, ...now].filter((name) => old.has(name) !== now.has(name));
}
