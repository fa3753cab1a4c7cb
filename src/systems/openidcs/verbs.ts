// What the engine's changes, and so the command line's verbs, mean to OpenIDCS.

import { quote } from '../../base/quote.js';
import { conflict, type Entry } from '../../core/index.js';
import { forPools, refusing, type Verbs } from '../../system-api/define-world.js';
import type { Change } from './changes/change.js';
import { evadesDeny, outlasts } from './frozen-limits.js';
import { customRole, isBuiltIn } from './permissions.js';
import type { Records } from './records.js';
import { requireAll, requireRecord, roleNames } from './references.js';
import { findVm } from './resources.js';
import { isAclGroup, isDerivedPolicy } from './translate/acls.js';
import { rolesOf } from './world.js';

/** OpenIDCS wants a primary role, and this one gives nothing until its holder owns a VM. */
const FIRST_ROLE = 'guest';

const NO_GROUPS = 'OpenIDCS has roles in place of groups: use `role add`, and `user modify --groups role:NAME`';
const noPools = refusing(
  withAdvice('OpenIDCS has hosts and VMs in place of pools and links', 'addHost', 'addVm', 'updateVm'),
);

/** The changes of OpenIDCS for each request. */
export const VERBS: Verbs<Records, Change> = {
  addUser(_, { id, enabled, groups }) {
    const [role = FIRST_ROLE, ...others] = new Set(groups.map(requireRoleGroup));
    return [{ op: 'addUser', name: id, role, ...(others.length > 0 && { additionalRoles: others }), enabled }];
  },
  removeUser: (records, { id }) =>
    records.tokens.get(id)?.snapshot ? revokeToken(records, id) : [{ op: 'removeUser', name: id }],
  enable(records, { id, enabled }) {
    refuseIfIssued(records, id);
    return [{ op: 'updateUser', name: id, enabled }];
  },
  expire(records, { id, expires }) {
    refuseIfIssued(records, id);
    const token = [...records.frozenByUser.get(id)].find((each) => outlasts(records.view, each, expires));
    if (token !== undefined) refuse(`the frozen token ${quote(token)} would outlast its user; delete it first`);
    return undefined;
  },
  // A list of groups sets a user's roles, and is not meant to lift their host ACL.
  regroup: (records, { member, join, leave }) =>
    setRoles(
      records,
      member,
      join.map(requireRoleGroup),
      leave.filter((group) => !isAclGroup(group)).map(requireRoleGroup),
    ),
  grant(records, entry) {
    requireAssignment(entry);
    if (entry.propagate === false) refuse('in OpenIDCS a role always counts on the hosts and VMs too');
    return setRoles(records, entry.subject, [toRoleName(records, entry.role)], []);
  },
  revoke(records, entry) {
    requireAssignment(entry);
    return setRoles(records, entry.subject, [], [toRoleName(records, entry.role)]);
  },

  updateToken(records, { id, privsep, expires }) {
    if (privsep !== undefined || expires !== undefined || records.tokens.get(id)?.snapshot) refuseIfIssued(records, id);
    return undefined;
  },
  removeToken: (records, { id }) => revokeToken(records, id),

  addRole(_, { id, privileges }) {
    if (isBuiltIn(id))
      refuse(withAdvice(`role ${quote(id)} is built in, and one of that name would override it`, 'addRole'));
    return [{ op: 'addRole', name: id, permissions: privileges }];
  },
  updateRole: (records, { id, privileges }) => [
    { op: 'updateRole', name: toRoleName(records, id), permissions: privileges },
  ],
  removeRole: (records, { id }) => [{ op: 'deleteRole', name: toRoleName(records, id) }],

  addPolicy({ view, frozenByUser }, policy) {
    if (isDerivedPolicy(policy.id)) refuse(`the name ${quote(policy.id)} is kept for the rules of OpenIDCS itself`);
    if (policy.subjects?.some((subject) => isAclGroup(subject.slice(1)) && subject[0] === '@')) {
      refuse("a host ACL's group lasts only while someone has just those hosts; name users or '@role:NAME'");
    }
    const frozen = [...frozenByUser.keys()].flatMap((user) => [...frozenByUser.get(user)]);
    const token = frozen.find((each) => evadesDeny(view, each, policy));
    if (token === undefined) return undefined;
    return refuse(`the frozen token ${quote(token)} would get round it; name it among the subjects, or delete it`);
  },
  removePolicy({ view, policies, derivedPolicies }, { id }) {
    if (!derivedPolicies.has(id)) {
      const name = [id, id.replace(/^policy:/, '')].find((each) => policies.has(each));
      return name === undefined || view.policies.table.has(id) ? undefined : [{ op: 'removePolicy', name }];
    }
    if (id.startsWith('share:')) refuse(withAdvice(`that is ${view.wording.policy(id)}`, 'share', 'unshare'));
    if (id.startsWith('host-acl:')) refuse(withAdvice(`that is ${view.wording.policy(id)}`, 'updateUser'));
    return id.startsWith('policy:') ? [{ op: 'removePolicy', name: id.slice('policy:'.length) }] : undefined;
  },

  removeTree(records, { path }) {
    const vm = findVm(records, records.view.rules.paths.stored(path));
    return vm ? [{ op: 'removeVm', name: vm.name }] : refuse(withAdvice('that is no VM', 'removeVm', 'removeHost'));
  },
  move: refusing(withAdvice("in OpenIDCS a VM keeps its name, and moves by its 'host'", 'updateVm')),

  addGroup: refusing(NO_GROUPS),
  removeGroup: refusing(NO_GROUPS),
  ...forPools(noPools),
  link: noPools,
  unlink: noPools,
};

/** Undefined for a token that an operator has added. */
function revokeToken({ tokens }: Records, id: string): Change[] | undefined {
  const token = tokens.get(id);
  return token && [{ op: 'revokeToken', user: token.user, name: token.name }];
}

function refuseIfIssued({ tokens }: Records, id: string): void {
  if (tokens.has(id)) refuse(withAdvice(`OpenIDCS cannot change the token ${quote(id)}`, 'revokeToken', 'issueToken'));
}

function setRoles(records: Records, user: string, join: readonly string[], leave: readonly string[]): Change[] {
  refuseIfIssued(records, user);
  requireAll(roleNames(records.roles), 'role', [...join, ...leave]);
  const held = rolesOf(requireRecord(records.users, 'user', user));
  const [role, ...additionalRoles] = new Set([...held.filter((each) => !leave.includes(each)), ...join]);
  if (role !== undefined) return [{ op: 'updateUser', name: user, role, additionalRoles }];
  return refuse(
    `in OpenIDCS a user needs a primary role; give ${quote(user)} another, such as 'role:guest', or disable them`,
  );
}

function requireAssignment({ path, subject }: Entry): void {
  if (path === '/' && !subject.startsWith('@') && subject !== '*') return;
  const problem = "OpenIDCS gives a role to a user as a whole, on '/'; only shares and host ACLs narrow it";
  refuse(withAdvice(problem, 'share', 'unshare', 'updateUser'));
}

function requireRoleGroup(group: string): string {
  if (isAclGroup(group)) refuse(withAdvice("a host ACL is a user's 'hosts'", 'updateUser'));
  return /^role:(.*)$/s.exec(group)?.[1] ?? refuse(`${quote(group)} is no role's group. ${NO_GROUPS}`);
}

/** Takes the engine's id, or the role's name. */
function toRoleName({ roles }: Records, id: string): string {
  const name = id.replace(/^custom:/, '');
  return customRole(roles, name) ? name : id;
}

/** `problem`, with the changes of OpenIDCS that come nearest. */
function withAdvice(problem: string, ...ops: Change['op'][]): string {
  return `${problem}; see ${ops.map(quote).join(', ')} in \`permtree apply\``;
}

function refuse(message: string): never {
  throw conflict(message);
}
