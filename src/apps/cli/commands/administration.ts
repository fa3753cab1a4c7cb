// The commands of `pveum`, each over one operation.

import type { Command } from 'commander';
import { listRealms } from '../../proxmox-api/realms.js';
import { deleteAcl, listAcl, modifyAcl } from '../../verbs/acl.js';
import { addGroup, deleteGroup, listGroups, modifyGroup } from '../../verbs/groups.js';
import { addPool, deletePool, listPools, modifyPool } from '../../verbs/pools.js';
import { addRole, deleteRole, listRoles, modifyRole } from '../../verbs/roles.js';
import { addToken, deleteToken, listTokens, modifyToken } from '../../verbs/tokens.js';
import { addUser, deleteUser, listUsers, modifyUser, setPassword } from '../../verbs/users.js';
import type { Invocation } from '../invocation.js';
import { addOperation, type CommandSpec } from './operation.js';

const USER_COLUMNS =
  'userid comment email enable expire firstname groups keys lastname realm-type tfa-locked-until tokens totp-locked';

const USER: readonly CommandSpec[] = [
  ['add <userid>', 'add a user', addUser],
  ['modify <userid>', 'change a user', modifyUser],
  ['delete <userid>', 'delete a user, with their tokens and entries', deleteUser],
  ['list', 'list the users', listUsers, USER_COLUMNS],
];
const TOKEN: readonly CommandSpec[] = [
  ['add <userid> <tokenid>', 'add a token, and show its secret this once', addToken, 'key value'],
  ['modify <userid> <tokenid>', 'change a token, or give it a new secret', modifyToken, 'key value'],
  ['delete|remove <userid> <tokenid>', 'delete a token, with its entries', deleteToken, ''],
  ['list <userid>', "list a user's tokens", listTokens, 'tokenid comment expire privsep'],
];
const GROUP: readonly CommandSpec[] = [
  ['add <groupid>', 'add a group', addGroup],
  ['modify <groupid>', 'change a group', modifyGroup],
  ['delete <groupid>', 'delete a group, with its entries', deleteGroup],
  ['list', 'list the groups', listGroups, 'groupid comment users'],
];
const ROLE: readonly CommandSpec[] = [
  ['add <roleid>', 'add a role', addRole],
  ['modify <roleid>', "set or extend a role's privileges", modifyRole],
  ['delete <roleid>', 'delete a role, with its entries', deleteRole],
  ['list', 'list the roles', listRoles, 'roleid privs special'],
];
const POOL: readonly CommandSpec[] = [
  ['add <poolid>', 'add a pool', addPool],
  ['modify <poolid>', 'change a pool or its members', modifyPool],
  ['delete <poolid>', 'delete an empty pool, with its entries', deletePool],
  ['list', 'list the pools', listPools, 'poolid comment members'],
];
const REALM: readonly CommandSpec[] = [['list', 'list the realms', listRealms, 'realm type comment tfa']];
const ACL: readonly CommandSpec[] = [
  ['modify <path>', 'grant roles on a path', modifyAcl],
  ['delete <path>', 'revoke roles on a path', deleteAcl],
  ['list', 'list the entries', listAcl, 'path roleid type ugid propagate expire?'],
];

/** Returns the two groups that take further commands. */
export function addAdministration(program: Command, invocation: Invocation): { user: Command; token: Command } {
  const add = (parent: Command, name: string, description: string, forms: readonly CommandSpec[]): Command => {
    const group = parent.command(name).description(description);
    for (const form of forms) addOperation(group, form, invocation);
    return group;
  };
  const user = add(program, 'user', 'users, their tokens and their permissions', USER);
  const token = add(user, 'token', 'API tokens', TOKEN);
  add(program, 'group', 'groups of users', GROUP);
  add(program, 'role', 'named sets of privileges', ROLE);
  add(program, 'pool', 'sets of guests and storages', POOL);
  add(program, 'acl', 'who has which role where', ACL);
  add(program, 'realm', 'the built-in realms; managing realms is out of scope', REALM);
  addOperation(program, ['passwd <userid>', "set a user's password", setPassword], invocation);
  return { user, token };
}
