// What the engine's changes, and so the command line's verbs, mean to OpenIDCS.

import { quote } from '../../base/quote.js';
import { conflict, type EngineView, type Entry } from '../../core/index.js';
import type { Verbs } from '../../system-api/requests.js';
import type { Change } from './change.js';
import { escapes, outlasts } from './frozen-limits.js';
import { isAclGroup, isMadeUpPolicy } from './made-up.js';
import { customRole, isBuiltIn } from './permissions.js';
import { requireAll, requireRecord, roleNames } from './references.js';
import { vmAt } from './resources.js';
import type { Records } from './tables.js';
import { rolesOf } from './world.js';

/** OpenIDCS wants a primary role, and this one gives nothing until its holder owns a VM. */
const FIRST_ROLE = 'guest';

const NO_GROUPS = 'OpenIDCS has roles in place of groups: use `role add`, and `user modify --groups role:NAME`';
const NO_POOLS = own('OpenIDCS has hosts and VMs in place of pools and links', 'addHost', 'addVm', 'updateVm');

export function verbsOf(view: EngineView, records: Records, isMadeUp: (policy: string) => boolean): Verbs {
  const { users, tokens, frozenByUser } = records;
  const revoked = (id: string): Change[] | undefined => {
    const token = tokens.get(id);
    return token && [{ op: 'revokeToken', user: token.user, name: token.name }];
  };
  const requireUnissued = (id: string): void => {
    if (tokens.has(id)) refuse(own(`OpenIDCS cannot change the token ${quote(id)}`, 'revokeToken', 'issueToken'));
  };
  const regrouped = (user: string, join: readonly string[], leave: readonly string[]): Change[] => {
    requireUnissued(user);
    requireAll(roleNames(records.roles), 'role', [...join, ...leave]);
    const held = rolesOf(requireRecord(users, 'user', user));
    const [role, ...additionalRoles] = new Set([...held.filter((each) => !leave.includes(each)), ...join]);
    if (role !== undefined) return [{ op: 'updateUser', name: user, role, additionalRoles }];
    return refuse(
      `in OpenIDCS a user needs a primary role; give ${quote(user)} another, such as 'role:guest', or disable them`,
    );
  };
  const requireAssignment = ({ path, subject }: Entry): void => {
    if (path === '/' && !subject.startsWith('@') && subject !== '*') return;
    const problem = "OpenIDCS gives a role to a user as a whole, on '/'; only shares and host ACLs narrow it";
    refuse(own(problem, 'share', 'unshare', 'updateUser'));
  };
  const noGroups = (): never => refuse(NO_GROUPS);
  const noPools = (): never => refuse(NO_POOLS);

  return {
    addUser({ id, enabled, groups }): Change[] {
      const [role = FIRST_ROLE, ...others] = new Set(groups.map(roleOfGroup));
      return [{ op: 'addUser', name: id, role, ...(others.length > 0 && { additionalRoles: others }), enabled }];
    },
    removeUser: ({ id }): Change[] => (tokens.get(id)?.snapshot && revoked(id)) || [{ op: 'removeUser', name: id }],
    enable({ id, enabled }): Change[] {
      requireUnissued(id);
      return [{ op: 'updateUser', name: id, enabled }];
    },
    expire({ id, expires }) {
      requireUnissued(id);
      const token = [...frozenByUser.get(id)].find((each) => outlasts(view, each, expires));
      if (token !== undefined) refuse(`the frozen token ${quote(token)} would outlast its user; delete it first`);
      return undefined;
    },
    // A list of groups sets a user's roles, and is not meant to lift their host ACL.
    regroup: ({ member, join, leave }) =>
      regrouped(member, join.map(roleOfGroup), leave.filter((group) => !isAclGroup(group)).map(roleOfGroup)),
    grant(entry) {
      requireAssignment(entry);
      if (entry.propagate === false) refuse('in OpenIDCS a role always counts on the hosts and VMs too');
      return regrouped(entry.subject, [roleOf(records, entry.role)], []);
    },
    revoke(entry) {
      requireAssignment(entry);
      return regrouped(entry.subject, [], [roleOf(records, entry.role)]);
    },

    updateToken({ id, privsep, expires }) {
      if (privsep !== undefined || expires !== undefined || tokens.get(id)?.snapshot) requireUnissued(id);
      return undefined;
    },
    removeToken: ({ id }) => revoked(id),

    addRole({ id, privileges }): Change[] {
      if (isBuiltIn(id))
        refuse(own(`role ${quote(id)} is built in, and one of that name would override it`, 'addRole'));
      return [{ op: 'addRole', name: id, permissions: privileges }];
    },
    updateRole: ({ id, privileges }): Change[] => [
      { op: 'updateRole', name: roleOf(records, id), permissions: privileges },
    ],
    removeRole: ({ id }): Change[] => [{ op: 'deleteRole', name: roleOf(records, id) }],

    addPolicy(policy) {
      if (isMadeUpPolicy(policy.id)) refuse(`the name ${quote(policy.id)} is kept for the rules of OpenIDCS itself`);
      if (policy.subjects?.some((subject) => isAclGroup(subject.slice(1)) && subject[0] === '@')) {
        refuse("a host ACL's group lasts only while someone has just those hosts; name users or '@role:NAME'");
      }
      const frozen = [...frozenByUser.keys()].flatMap((user) => [...frozenByUser.get(user)]);
      const token = frozen.find((each) => escapes(view, each, policy));
      if (token === undefined) return undefined;
      return refuse(`the frozen token ${quote(token)} would get round it; name it among the subjects, or delete it`);
    },
    removePolicy({ id }): Change[] | undefined {
      if (view.policies.table.has(id) && !isMadeUp(id)) return undefined;
      const name = isMadeUp(id)
        ? /^policy:(.*)$/s.exec(id)?.[1]
        : [id, id.replace(/^policy:/, '')].find((each) => records.policies.has(each));
      if (name !== undefined) return [{ op: 'removePolicy', name }];
      if (id.startsWith('share:') && isMadeUp(id))
        refuse(own(`that is ${view.wording.policy(id)}`, 'share', 'unshare'));
      if (id.startsWith('host-acl:') && isMadeUp(id)) refuse(own(`that is ${view.wording.policy(id)}`, 'updateUser'));
      return undefined;
    },

    removeTree({ path }): Change[] {
      const vm = vmAt(records, view.rules.paths.stored(path));
      return vm ? [{ op: 'removeVm', name: vm.name }] : refuse(own('that is no VM', 'removeVm', 'removeHost'));
    },
    move: () => refuse(own("in OpenIDCS a VM keeps its name, and moves by its 'host'", 'updateVm')),

    addGroup: noGroups,
    removeGroup: noGroups,
    addPool: noPools,
    updatePool: noPools,
    removePool: noPools,
    addToPool: noPools,
    removeFromPool: noPools,
    link: noPools,
    unlink: noPools,
  };
}

function roleOfGroup(group: string): string {
  if (isAclGroup(group)) refuse(own("a host ACL is a user's 'hosts'", 'updateUser'));
  return /^role:(.*)$/s.exec(group)?.[1] ?? refuse(`${quote(group)} is no role's group. ${NO_GROUPS}`);
}

/** Takes the engine's id, or the role's name. */
function roleOf({ roles }: Records, id: string): string {
  const name = id.replace(/^custom:/, '');
  return customRole(roles, name) ? name : id;
}

/** `problem`, with the changes of OpenIDCS that come nearest. */
function own(problem: string, ...ops: Change['op'][]): string {
  return `${problem}; see ${ops.map(quote).join(', ')} in \`permtree apply\``;
}

function refuse(message: string): never {
  throw conflict(message);
}
