// Each kind of record is checked here by itself, whether it comes from a world or from a change.

import { PermtreeError, within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import {
  type Field,
  flag,
  isRecord,
  list,
  natural,
  oneOf,
  optional,
  record,
  shapeCheck,
  text,
  texts,
} from '../../base/shape.js';
import { isSegment } from '../../engine/path.js';
import { parseConditions } from '../../engine/policies/conditions.js';
import { expand, permissionsOfShare } from './permissions.js';
import { parseResourcePattern } from './resources.js';
import {
  type Policy,
  type Records,
  type Role,
  type Settings,
  type Token,
  tokenId,
  type User,
  type Vm,
} from './world.js';

/** Short enough that the engine's names, which join up to three, stay within its own limit. */
const LONGEST_NAME = 64;

const hostAcl: Field = {
  expected: "a list of hosts or 'all'",
  accepts: (value) => value === 'all' || texts.accepts(value),
};
const shares: Field = {
  expected: 'an object that gives each user a named set or a list of permissions',
  accepts: (value) =>
    isRecord(value) &&
    // A Map has no fields, and would pass for an ACL that narrows nothing.
    Object.prototype.toString.call(value) === '[object Object]' &&
    Object.values(value).every((share) => text.accepts(share) || texts.accepts(share)),
};
/** To the engine 0 means never, and so in effect would a time in milliseconds. */
const moment: Field = {
  expected: 'a time in Unix seconds',
  accepts: (value) => natural.accepts(value) && (value as number) > 0 && (value as number) < 1e11,
};

const checkSettings = shapeCheck('invalid-config', {
  emptyHostAcl: optional(oneOf('allow-all', 'deny-all')),
  isolateTenants: optional(flag),
  timeZone: optional(text),
});
const checkRole = shapeCheck('invalid-config', {
  name: text,
  desc: optional(text),
  permissions: texts,
  deletedAt: optional(moment),
});
const checkUser = shapeCheck('invalid-config', {
  name: text,
  role: text,
  additionalRoles: optional(texts),
  hosts: optional(hostAcl),
  enabled: optional(flag),
});
const checkVm = shapeCheck('invalid-config', {
  name: text,
  host: text,
  owner: optional(text),
  shares: optional(shares),
});
const checkPolicy = shapeCheck('invalid-policy', {
  name: optional(text),
  effect: oneOf('allow', 'deny'),
  actions: texts,
  resources: texts,
  conditions: optional(record),
  users: optional(texts),
  roles: optional(texts),
});
const checkToken = shapeCheck('invalid-config', {
  user: text,
  name: text,
  expires: moment,
  snapshot: optional(record),
});
const checkSnapshot = shapeCheck('invalid-config', { held: texts, roles: list, policies: list });

export function emptyRecords(): Records {
  const [roles, users, vms, policies, tokens] = [new Map(), new Map(), new Map(), new Map(), new Map()];
  return { settings: {}, hosts: new Set(), roles, users, vms, policies, tokens };
}

export function putSettings(records: Records, settings: Settings): void {
  checkSettings(settings);
  if (settings.timeZone !== undefined) parseConditions({ time: { hour: [0, 24], zone: settings.timeZone } });
  records.settings = copy(settings);
}

export function addHost({ hosts }: Records, name: string): void {
  requireNewName(hosts, 'host', name);
  hosts.add(name);
}

export function addRole({ roles }: Records, role: Role): void {
  checkRole(role);
  if (roles.get(role.name)?.deletedAt !== undefined) {
    throw new PermtreeError('conflict', `role ${quote(role.name)} is deleted; restore it or purge it first`);
  }
  requireNewName(roles, 'role', role.name);
  expand(role.permissions);
  roles.set(role.name, copy(role));
}

export function addUser({ users }: Records, user: User): void {
  checkUser(user);
  requireNewName(users, 'user', user.name);
  users.set(user.name, copy(user));
}

export function addVm({ vms }: Records, vm: Vm): void {
  checkVm(vm);
  requireNewName(vms, 'VM', vm.name);
  for (const [user, share] of Object.entries(vm.shares ?? {})) {
    within(`share for ${quote(user)}`, () => permissionsOfShare(share));
  }
  vms.set(vm.name, copy(vm));
}

export function addPolicy({ policies }: Records, policy: Policy): void {
  checkPolicy(policy);
  const name = policy.name ?? freePolicyName(policies);
  requireNewName(policies, 'policy', name);
  if (!policy.users && !policy.roles) throw invalidPolicy("it is attached to nobody; add 'users' or 'roles' to it");
  if (expand(policy.actions).length === 0) throw invalidPolicy("'actions' is empty; all of them is '*:*'");
  if (policy.resources.length === 0) throw invalidPolicy("'resources' is empty; all of them is '*'");
  for (const resource of policy.resources) if (resource !== '*') parseResourcePattern(resource);
  parseConditions(policy.conditions ?? {});
  policies.set(name, copy({ ...policy, name }));
}

export function addToken({ tokens }: Records, token: Token): void {
  checkToken(token);
  requireName('token', token.name);
  if (tokens.has(tokenId(token))) throw alreadyExists('token', tokenId(token));
  const { snapshot } = token;
  if (snapshot === undefined) {
    tokens.set(tokenId(token), copy(token));
    return;
  }
  const frozen = emptyRecords();
  within('snapshot', () => {
    checkSnapshot(snapshot);
    for (const role of snapshot.roles) addRole(frozen, role);
    for (const policy of snapshot.policies) addPolicy(frozen, policy);
  });
  tokens.set(tokenId(token), copy({ ...token, snapshot: { ...snapshot, policies: [...frozen.policies.values()] } }));
}

export function copy<T>(data: T): T {
  return JSON.parse(JSON.stringify(data));
}

function freePolicyName(policies: Records['policies']): string {
  let number = 1;
  while (policies.has(`policy-${number}`)) number++;
  return `policy-${number}`;
}

function requireNewName(taken: { has(name: string): boolean }, kind: string, name: string): void {
  requireName(kind, name);
  if (taken.has(name)) throw alreadyExists(kind, name);
}

function requireName(kind: string, name: string): void {
  const problem = nameProblem(kind, name);
  if (problem !== undefined) throw new PermtreeError('invalid-name', `invalid ${kind} name ${quote(name)}: ${problem}`);
}

function nameProblem(kind: string, name: unknown): string | undefined {
  if (typeof name !== 'string') return 'it must be a string';
  if (name === '' || name.length > LONGEST_NAME) return `use 1 to ${LONGEST_NAME} characters`;
  if (kind === 'host' || kind === 'VM') {
    return isSegment(name) ? undefined : "use only A-Z a-z 0-9 . _ -, and not '.' or '..'";
  }
  if (/[\p{Cc}\p{Cs}]|^\s|\s$/u.test(name)) return 'it holds a control character, or starts or ends with a space';
  if ((kind === 'user' || kind === 'token') && name.includes('!')) return "'!' separates a token from its user";
  return kind === 'user' && /^@|^\*$/.test(name) ? 'it would be read as a group' : undefined;
}

function alreadyExists(kind: string, name: string): PermtreeError {
  return new PermtreeError('already-exists', `${kind} ${quote(name)} already exists`);
}

function invalidPolicy(message: string): PermtreeError {
  return new PermtreeError('invalid-policy', message);
}
