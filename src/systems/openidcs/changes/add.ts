// Checks a record by itself and adds it, whether it comes from a world or from a change.

import { PermtreeError, within } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { conflict, parseConditions, requireFree } from '../../../core/index.js';
import { checkPolicy, checkRole, checkSettings, checkSnapshot, checkToken, checkUser, checkVm } from '../checks.js';
import { expandPermissions, permissionsOfShare } from '../permissions.js';
import { Records } from '../records.js';
import { parseResourcePattern } from '../resources.js';
import { type Policy, type Role, type Settings, type Token, tokenId, type User, type Vm } from '../world.js';
import { policyNamer, requireName, requireNewName } from './valid-names.js';

/** Whether the record's name must be free, or the record takes the place of the one that has it. */
type Mode = 'add' | 'replace';

/** Replaces all settings. */
export function putSettings(records: Records, settings: Settings): void {
  checkSettings(settings);
  if (settings.timeZone !== undefined) parseConditions({ time: { hour: [0, 24], zone: settings.timeZone } });
  records.settingsTable.set('settings', copy(settings));
}

/** Adds a host. */
export function addHost({ hosts }: Records, name: string): void {
  requireNewName(hosts, 'host', name);
  hosts.set(name, name);
}

/** Adds a custom role. A deleted one still holds its name. */
export function addRole({ roles }: Records, role: Role, mode: Mode = 'add'): void {
  checkRole(role);
  if (roles.get(role.name)?.deletedAt !== undefined) {
    throw conflict(`role ${quote(role.name)} is deleted; restore it or purge it first`);
  }
  if (mode === 'add') requireNewName(roles, 'role', role.name);
  expandPermissions(role.permissions);
  roles.set(role.name, copy(role));
}

/** Adds a user. */
export function addUser({ users }: Records, user: User, mode: Mode = 'add'): void {
  checkUser(user);
  if (mode === 'add') requireNewName(users, 'user', user.name);
  users.set(user.name, copy(user));
}

/** Adds a VM with its shares. */
export function addVm({ vms }: Records, vm: Vm, mode: Mode = 'add'): void {
  checkVm(vm);
  if (mode === 'add') requireNewName(vms, 'VM', vm.name);
  for (const [user, share] of Object.entries(vm.shares ?? {})) {
    within(`share for ${quote(user)}`, () => permissionsOfShare(share));
  }
  vms.set(vm.name, copy(vm));
}

/** Adds a policy, and names it if it has no name. */
export function addPolicy({ policies }: Records, policy: Policy, mode: Mode = 'add'): void {
  checkPolicy(policy);
  const name = policy.name ?? policyNamer(policies)();
  if (mode === 'add') requireNewName(policies, 'policy', name);
  if (!policy.users && !policy.roles) throw invalidPolicy("it is attached to nobody; add 'users' or 'roles' to it");
  if (expandPermissions(policy.actions).length === 0) throw invalidPolicy("'actions' is empty; all of them is '*:*'");
  if (policy.resources.length === 0) throw invalidPolicy("'resources' is empty; all of them is '*'");
  for (const resource of policy.resources) if (resource !== '*') parseResourcePattern(resource);
  parseConditions(policy.conditions ?? {});
  policies.set(name, copy({ ...policy, name }));
}

/** Adds a token. The records of its snapshot meet the same checks as any others. */
export function addToken({ tokens }: Records, token: Token): void {
  checkToken(token);
  requireName('token', token.name);
  requireFree(tokens, 'token', tokenId(token));
  const { snapshot } = token;
  if (snapshot === undefined) {
    tokens.set(tokenId(token), copy(token));
    return;
  }
  const frozen = new Records();
  within('snapshot', () => {
    checkSnapshot(snapshot);
    for (const role of snapshot.roles) addRole(frozen, role);
    for (const policy of snapshot.policies) addPolicy(frozen, policy);
  });
  tokens.set(tokenId(token), copy({ ...token, snapshot: { ...snapshot, policies: [...frozen.policies.values()] } }));
}

/** A deep copy, without the fields that are `undefined`. */
export function copy<T>(data: T): T {
  return JSON.parse(JSON.stringify(data));
}

function invalidPolicy(message: string): PermtreeError {
  return new PermtreeError('invalid-policy', message);
}
